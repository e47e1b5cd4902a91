# SPDX-License-Identifier: LGPL-2.1-or-later
"""MCAP files, of any profile."""
from __future__ import annotations

import struct
from pathlib import Path
from typing import Iterator

from .chunks import Chunk, ChunkedStorage, Topic

MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _INDEX, _ATTACHMENT, _STATISTICS, _METADATA, _DATA_END = \
    2, 3, 4, 5, 6, 7, 9, 11, 12, 15
# A record's kind and length. A message's channel, sequence number, and times of recording and publishing.
_RECORD, _MESSAGE_HEAD = struct.Struct("<BQ"), struct.Struct("<HIQQ")
_INDEX_ENTRY_BYTES, _HEAD_BYTES = 16, 512


def _text(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + struct.unpack_from("<I", data, at)[0]
    return data[at + 4:end].decode(errors="replace"), end


class McapStorage(ChunkedStorage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._schemas: dict[int, str] = {}
        size, at, closed, stated = path.stat().st_size, len(MAGIC), False, None
        with path.open("rb") as file:
            while at + _RECORD.size <= size:
                file.seek(at)
                kind, length = _RECORD.unpack(file.read(_RECORD.size))
                start, head = at + _RECORD.size, file.read(min(length, _HEAD_BYTES))
                if kind == _CHUNK and not closed and len(head) >= min(length, _HEAD_BYTES):
                    self._add_chunk(head, start, length, size)
                if not kind or start + length > size:
                    break
                if kind == _STATISTICS:
                    stated = int.from_bytes(head[:8], "little")
                elif not closed:
                    self._add(kind, head, at, start + length)
                closed, at = closed or kind in (_DATA_END, _FOOTER), start + length
            file.seek(max(size - len(MAGIC), 0))
            if not closed and size > len(MAGIC) and file.read() == MAGIC:
                raise self.damaged(f"it cannot be followed past byte {at}")
        if not closed:
            self.gap = f"{name} is cut off. Every whole message before the cut is kept."
        self.count(closed)
        if stated and stated != (found := sum(channel.count for channel in self.channels.values())):
            raise self.damaged(f"it has {found} messages, and says that it has {stated}")

    def _add_chunk(self, head: bytes, start: int, length: int, file_size: int) -> None:
        (checksum,), (compression, at) = struct.unpack_from("<I", head, 24), _text(head, 28)
        size, records = struct.unpack_from("<Q", head, at)[0], start + at + 8
        if start + length <= file_size:
            self.chunks.append(Chunk(records, min(size, start + length - records), compression, checksum))
        elif not compression:
            self.chunks.append(Chunk(records, file_size - records, cut=True))

    def _add(self, kind: int, head: bytes, start: int, end: int) -> None:
        if kind in (_SCHEMA, _CHANNEL, _MESSAGE):
            self.add_loose(start, end)
        elif kind == _INDEX:
            channel, size = struct.unpack_from("<HI", head)
            self.add_count(channel, size // _INDEX_ENTRY_BYTES)
        elif kind == _ATTACHMENT:
            self.extras.append(f"the attachment {_text(head, 16)[0]}")
        elif kind == _METADATA and (name := _text(head, 0)[0]) != "rosbag2":
            self.extras.append(f"the metadata {name}")

    def records(self, data: bytes) -> Iterator[tuple[int, int, memoryview]]:
        at, view = 0, memoryview(data)
        while at < len(data):
            if at + _RECORD.size > len(data):
                raise EOFError
            kind, length = _RECORD.unpack_from(data, at)
            start, at = at + _RECORD.size, at + _RECORD.size + length
            if at > len(data):
                raise EOFError
            if kind == _SCHEMA:
                self._schemas[struct.unpack_from("<H", data, start)[0]] = _text(data, start + 2)[0]
            elif kind == _CHANNEL:
                (number, schema), (topic, after) = struct.unpack_from("<HH", data, start), _text(data, start + 4)
                self.channels.setdefault(number, Topic(topic, self._schemas.get(schema, ""), _text(data, after)[0]))
            elif kind == _MESSAGE:
                channel, _, time, _ = _MESSAGE_HEAD.unpack_from(data, start)
                yield channel, time, view[start + _MESSAGE_HEAD.size:at]
