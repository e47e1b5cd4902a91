# SPDX-License-Identifier: LGPL-2.1-or-later
"""As much of Matroska as it takes to find a track's blocks, with the file's tags and attachments."""
from __future__ import annotations

import dataclasses
import os
import zlib
from pathlib import Path
from typing import BinaryIO, Iterator

from ..errors import Error

MAGIC = b"\x1a\x45\xdf\xa3"
_CLUSTER, _CLUSTER_TIME, _TIME_SCALE, _TRACK, _BLOCKS = 0x1F43B675, 0xE7, 0x2AD7B1, 0xAE, (0xA3, 0xA1)
_TAG_NAME, _TAG_VALUE, _FILE_NAME, _FILE_DATA = 0x45A3, 0x4487, 0x466E, 0x465C
# The segment, its information, tracks, video, clusters, block groups, tags and attachments.
_PARENTS = {0x18538067, 0x1549A966, 0x1654AE6B, _TRACK, 0xE0, _CLUSTER, 0xA0, 0x1254C367, 0x7373, 0x67C8, 0x1941A469,
            0x61A7}
# The header, the two indices and the chapters: all else that has an ID of four bytes.
_PASSED_OVER = {int.from_bytes(MAGIC, "big"), 0x114D9B74, 0x1C53BB6B, 0x1043A770}
_TRACK_NUMBERS = {0xD7: "number", 0xB0: "width", 0xBA: "height", 0x23E383: "period_ns"}
_TRACK_BYTES = {0x536E: "name", 0x86: "codec", 0x63A2: "private", 0x2EB524: "colour_space"}
_CHECKSUM, _LACED = 0xBF, 0x06
_LARGEST_VALUE = 1 << 20


@dataclasses.dataclass
class Track:
    number: int = 0
    width: int = 0
    height: int = 0
    period_ns: int = 0
    name: bytes = b""
    codec: bytes = b""
    private: bytes = b""
    colour_space: bytes = b""
    blocks: int = 0

    @property
    def fourcc(self) -> bytes:
        return b"MJPG" if self.codec == b"V_MJPEG" else self.colour_space or self.private[16:20]


@dataclasses.dataclass
class Block:
    time_ns: int
    offset: int
    size: int
    #: Why it cannot be read.
    fault: str = ""


def _number(file: BinaryIO, keep_mark: bool = False) -> int:
    first = file.read(1)
    if first == b"\0":
        raise Error(f"{file.name} is damaged at byte {file.tell() - 1}.")
    length = 9 - first[0].bit_length() if first else 2
    data = first + file.read(length - 1)
    if len(data) < length:
        raise EOFError
    return int.from_bytes(data, "big") - (0 if keep_mark else 1 << 7 * length)


class Matroska:
    """With `whole`, it goes through the file, and otherwise only as far as the first cluster."""

    def __init__(self, path: Path, whole: bool = True) -> None:
        self.path, self.cut, self._scale = path, False, 1_000_000
        self.tracks: list[Track] = []
        self.tags: dict[bytes, bytes] = {}
        self.attachments: dict[bytes, bytes] = {}
        # By where a cluster's checksum ends.
        self._sound: dict[int, bool] = {}
        name = b""
        for file, kind, size in self._elements():
            if kind == _CLUSTER and not whole:
                return
            if kind >> 24 and kind not in _PARENTS and kind not in _PASSED_OVER and whole:
                raise Error(f"{path} is damaged before byte {file.tell()}.")
            if kind == _TRACK:
                self.tracks.append(Track())
            elif kind in _BLOCKS:
                number = _number(file)
                for track in self.tracks:
                    track.blocks += track.number == number
            elif kind not in _PARENTS and size <= _LARGEST_VALUE:
                name = self._keep(kind, file.read(size), name)

    def _keep(self, kind: int, value: bytes, name: bytes) -> bytes:
        """Gives the name that the next value belongs to."""
        if kind in _TRACK_NUMBERS and self.tracks:
            setattr(self.tracks[-1], _TRACK_NUMBERS[kind], int.from_bytes(value, "big"))
        elif kind in _TRACK_BYTES and self.tracks:
            setattr(self.tracks[-1], _TRACK_BYTES[kind], value)
        elif kind == _TIME_SCALE:
            self._scale = int.from_bytes(value, "big")
        elif kind in (_TAG_VALUE, _FILE_DATA):
            (self.tags if kind == _TAG_VALUE else self.attachments)[name] = value.rstrip(b"\0")
        return value if kind in (_TAG_NAME, _FILE_NAME) else name

    def _elements(self) -> Iterator[tuple[BinaryIO, int, int]]:
        """Parents are entered whatever size they claim, which a recorder that was stopped has not filled in."""
        with self.path.open("rb") as file:
            end, claimed = os.fstat(file.fileno()).st_size, 0
            try:
                while file.tell() < end:
                    kind, size = _number(file, keep_mark=True), _number(file)
                    following = file.tell() + (0 if kind in _PARENTS else size)
                    if following > end:
                        raise EOFError
                    if size & (size + 1):  # All ones is no size.
                        claimed = max(claimed, file.tell() + size)
                    yield file, kind, size
                    file.seek(following)
                self.cut = claimed > end
            except EOFError:
                self.cut = True

    def _checksum_holds(self, file: BinaryIO, cluster_end: int) -> bool:
        """`file` stands at the checksum's value. A cluster that is cut off cannot be checked."""
        claimed, start = int.from_bytes(file.read(4), "little"), file.tell()
        if start not in self._sound and cluster_end <= os.fstat(file.fileno()).st_size:
            found = 0
            for at in range(start, cluster_end, _LARGEST_VALUE):
                found = zlib.crc32(file.read(min(_LARGEST_VALUE, cluster_end - at)), found)
            self._sound[start] = found == claimed
        return self._sound.get(start, True)

    def blocks(self, track: Track) -> Iterator[Block]:
        """A cluster that fails its checksum may have held any track's, and gives one block that cannot be read."""
        cluster_time = cluster_end = damaged_until = before = 0
        for file, kind, size in self._elements():
            if file.tell() <= damaged_until:
                continue
            if kind == _CLUSTER:
                cluster_end = file.tell() + size
            elif (before, kind) == (_CLUSTER, _CHECKSUM) and not self._checksum_holds(file, cluster_end):
                damaged_until = cluster_end
                yield Block(cluster_time * self._scale, 0, 0, "The cluster that follows fails its checksum.")
            elif kind == _CLUSTER_TIME:
                cluster_time = int.from_bytes(file.read(min(size, 8)), "big")
            elif kind in _BLOCKS:
                end, number, head = file.tell() + size, _number(file), file.read(3)
                if number == track.number:
                    time = (cluster_time + int.from_bytes(head[:2], "big", signed=True)) * self._scale
                    plain = end >= file.tell() and len(head) == 3 and not head[2] & _LACED
                    yield Block(time, file.tell(), end - file.tell(),
                                "" if plain else "The block is damaged, or holds several pictures.")
            before = kind

    def read(self, block: Block) -> bytes:
        if block.fault:
            raise Error(block.fault)
        with self.path.open("rb") as file:
            file.seek(block.offset)
            return file.read(block.size)
