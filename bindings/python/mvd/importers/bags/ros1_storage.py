# SPDX-License-Identifier: LGPL-2.1-or-later
"""The files of ROS 1 bags, version 2.0."""
from __future__ import annotations

import io
import struct
from pathlib import Path
from typing import BinaryIO, Iterator

from .chunks import Chunk, ChunkedStorage, Topic

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _HEADER, _INDEX, _CHUNK, _CONNECTION = (bytes([code]) for code in (2, 3, 4, 5, 7))
_LONGEST_HEADER = 1 << 16


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, at = {}, 0
    while at < len(data):
        end = at + 4 + _number(data[at:at + 4])
        name, _, value = data[at + 4:end].partition(b"=")
        fields[name], at = value, end
    return fields


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _head(file: BinaryIO) -> tuple[dict[bytes, bytes], int]:
    """A record's fields, and the size of the data that follows."""
    length = _number(file.read(4))
    head = file.read(length + 4) if length <= _LONGEST_HEADER else b""
    if len(head) < length + 4 or b"op" not in (fields := _fields(head[:-4])):
        raise EOFError
    return fields, _number(head[-4:])


class Ros1Storage(ChunkedStorage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        size = path.stat().st_size
        with path.open("rb") as file:
            file.seek(len(MAGIC))
            try:
                header, padding = _head(file)
            except EOFError:
                raise self.damaged("its header is not whole") from None
            if header[b"op"] != _HEADER or b"encryptor" in header:
                raise self.damaged("its header is wrong, or it is encrypted")
            index = _number(header[b"index_pos"])
            closed = 0 < index <= size
            end = self._scan(file, file.tell() + padding, index if closed else size)
        if closed and (end != index or len(self.chunks) < _number(header[b"chunk_count"])):
            raise self.damaged(f"it cannot be followed past byte {end}")
        if not closed and (index or end != size):
            self.gap = f"{name} is cut off. Every whole message before the cut is kept."
        self.count(closed)

    def _scan(self, file: BinaryIO, at: int, end: int) -> int:
        """Gives how far the records are whole."""
        while at < end:
            file.seek(at)
            try:
                fields, size = _head(file)
            except EOFError:
                break
            start, kind = file.tell(), fields[b"op"]
            compression = fields.get(b"compression", b"none").decode("latin-1").replace("none", "")
            # A chunk that was still open says that it is empty. Unless it is compressed, its records follow loose.
            if start + size > end or (kind == _CHUNK and compression and not size):
                if kind == _CHUNK and not compression:
                    self.chunks.append(Chunk(start, end - start, cut=True))
                break
            if kind == _CHUNK and size:
                self.chunks.append(Chunk(start, size, compression))
            elif kind == _INDEX:
                self.add_count(_number(fields[b"conn"]), _number(fields[b"count"]))
            elif kind in (_MESSAGE, _CONNECTION):
                self.add_loose(at, start + size)
            at = start + size
        return at

    def records(self, data: bytes) -> Iterator[tuple[int, int, memoryview]]:
        file, view = io.BytesIO(data), memoryview(data)
        while file.tell() < len(data):
            fields, size = _head(file)
            body = view[file.tell():file.seek(size, io.SEEK_CUR)]
            if len(body) < size:
                raise EOFError
            if fields[b"op"] == _CONNECTION:
                self.channels.setdefault(_number(fields[b"conn"]), Topic(
                    fields[b"topic"].decode(errors="replace"), _fields(bytes(body))[b"type"].decode("latin-1"), "ros1"))
            elif fields[b"op"] == _MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                yield _number(fields[b"conn"]), seconds * 10**9 + nanoseconds, body
