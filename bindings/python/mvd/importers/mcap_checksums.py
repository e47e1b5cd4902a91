# SPDX-License-Identifier: LGPL-2.1-or-later
"""The checksums of an MCAP file's chunks, which rosbags does not look at."""
from __future__ import annotations

import struct
import zlib
from pathlib import Path
from typing import Iterable, Iterator, NamedTuple

from ..errors import Error
from .chunks import decompressor
from .source import begins_with

MAGIC = b"\x89MCAP0\r\n"
_CHUNK = 6
# A record's kind and length. Then, of a chunk: its first and last times, its size unpacked, the checksum of that, and
# the length of its compression's name.
_RECORD, _HEAD = struct.Struct("<BQ"), struct.Struct("<3Q2I")


class _Chunk(NamedTuple):
    first_time: int
    path: Path
    start: int
    end: int
    name_length: int
    checksum: int


def _chunks(path: Path) -> Iterator[_Chunk]:
    """Those that have a checksum, up to any cut."""
    size, at = path.stat().st_size, len(MAGIC)
    with path.open("rb") as file:
        while at + _RECORD.size + _HEAD.size <= size:
            file.seek(at)
            kind, length = _RECORD.unpack(file.read(_RECORD.size))
            first_time, _, _, checksum, name_length = _HEAD.unpack(file.read(_HEAD.size))
            at += _RECORD.size + length
            if kind == _CHUNK and checksum and at <= size:
                yield _Chunk(first_time, path, file.tell(), at, name_length, checksum)


class Checksums:
    """Checks each chunk once, when reading has reached its time. Files that are not MCAP have none."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._waiting = sorted((chunk for path in paths if begins_with(path, MAGIC) for chunk in _chunks(path)),
                               reverse=True)

    def check_until(self, time: float) -> None:
        while self._waiting and self._waiting[-1].first_time <= time:
            chunk = self._waiting.pop()
            with chunk.path.open("rb") as file:
                file.seek(chunk.start)
                body = file.read(max(chunk.end - chunk.start, 0))
            compression, (size,) = body[:chunk.name_length].decode(), struct.unpack_from("<Q", body, chunk.name_length)
            records = body[chunk.name_length + 8:][:size]
            if zlib.crc32(decompressor(compression)(records) if compression else records) != chunk.checksum:
                raise Error(f"{chunk.path} is damaged: the chunk at byte {chunk.start} fails its checksum.")
