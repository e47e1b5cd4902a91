# SPDX-License-Identifier: LGPL-2.1-or-later
"""What ROS 1 bags and MCAP files share: messages in chunks, each of which is followed by its own index."""
from __future__ import annotations

import bz2
import collections
import dataclasses
import gzip
import io
import zlib
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

from ...errors import Error
from ..archives import zstd_reader
from ..source import library

# Recorders close a chunk after a megabyte or a message, and an 8K picture has half of this.
MOST_BYTES = 1 << 28
_STEP = 1 << 20
# The streams are read side by side, so a few chunks at hand spare unpacking each once for every stream.
_KEPT_BYTES = 1 << 24

_OPENERS: dict[str, Callable[[io.BytesIO], Any]] = {
    "bz2": bz2.open, "gzip": gzip.open, "zstd": zstd_reader,
    "lz4": lambda file: library("lz4.frame", "A bag in LZ4", "lz4").open(file)}


def unpacked(kind: str, data: bytes) -> bytes:
    if kind not in _OPENERS:
        raise Error(f"The bag is compressed by {kind!r}, which mvd does not know.")
    parts, size = [], 0
    with _OPENERS[kind](io.BytesIO(data)) as stream:
        while size <= MOST_BYTES:
            parts.append(stream.read(_STEP))
            size += len(parts[-1])
            if not parts[-1]:
                return b"".join(parts)
    raise Error(f"A chunk of the bag unpacks past the limit of {MOST_BYTES >> 20} MiB. If the bag is sound, "
                "decompress it first, with rosbag decompress, ros2 bag convert or mcap decompress.")


@dataclasses.dataclass
class Topic:
    """type is spelt as in ROS 1, such as sensor_msgs/Image. encoding is that of its messages, such as cdr."""
    name: str
    type: str
    encoding: str
    count: int = 0

    def __post_init__(self) -> None:
        self.type = self.type.replace("/msg/", "/")


class Storage:
    """One file of a bag. `gap` says what of it could not be read; `extras` are its parts that are no topics."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name, self.gap = path, name, ""
        self.channels: dict[int, Topic] = {}
        self.extras: list[str] = []

    def messages(self, topic: str) -> Iterator[tuple[int, bytes]]:
        """In the file's order, each after the time at which it was recorded."""
        raise NotImplementedError

    def damaged(self, how: str) -> Error:
        return Error(f"{self.name} is damaged: {how}.")


@dataclasses.dataclass
class Chunk:
    """counts are by channel. A checksum of 0 is none. One that is `cut` may end inside a record."""
    start: int
    size: int
    compression: str = ""
    checksum: int = 0
    cut: bool = False
    counts: dict[int, int] = dataclasses.field(default_factory=dict)


class ChunkedStorage(Storage):
    """It goes through the file from its start, so it needs no index at the end, which a crash does not leave."""

    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self.chunks: list[Chunk] = []
        self._loose: Optional[Chunk] = None
        self._kept: collections.OrderedDict[int, bytes] = collections.OrderedDict()

    def records(self, data: bytes) -> Iterator[tuple[int, int, memoryview]]:
        """The channel, time and bytes of each message. It enters the channels that it meets. Raises EOFError."""
        raise NotImplementedError

    def add_loose(self, start: int, end: int) -> None:
        """A record outside any chunk. Runs of these are read as one."""
        if not self._loose or self._loose.start + self._loose.size != start or self._loose.size > _STEP:
            self._loose = Chunk(start, 0)
            self.chunks.append(self._loose)
        self._loose.size = end - self._loose.start

    def add_count(self, channel: int, count: int) -> None:
        if not self.chunks or self.chunks[-1] is self._loose:
            raise self.damaged("it has an index of a chunk that is not there")
        if count:
            self.chunks[-1].counts[channel] = count

    def count(self, closed: bool) -> None:
        """Opens only the chunks that have no whole index, or that bring a new channel."""
        for chunk in self.chunks:
            if not chunk.counts or not set(chunk.counts) <= set(self.channels) or \
                    (not closed and chunk is self.chunks[-1]):
                listed, chunk.counts = chunk.counts, collections.Counter(each[0] for each in self._messages(chunk))
                if not set(chunk.counts) <= set(self.channels) or \
                        any(chunk.counts.get(channel) != count for channel, count in listed.items()):
                    raise self.damaged(f"the chunk at byte {chunk.start} does not hold the messages that it should")
            for channel, count in chunk.counts.items():
                self.channels[channel].count += count

    def _content(self, chunk: Chunk) -> bytes:
        if chunk.start not in self._kept:
            with self.path.open("rb") as file:
                file.seek(chunk.start)
                data = file.read(chunk.size)
            try:
                data = unpacked(chunk.compression, data) if chunk.compression else data
            except (Error, MemoryError):
                raise
            except Exception as error:  # Each decompressor has its own kind.
                raise self.damaged(f"the chunk at byte {chunk.start} cannot be unpacked ({error})") from None
            if chunk.checksum and zlib.crc32(data) != chunk.checksum:
                raise self.damaged(f"the chunk at byte {chunk.start} fails its checksum")
            while len(self._kept) > 3 and sum(map(len, self._kept.values())) > _KEPT_BYTES:
                self._kept.popitem(last=False)
            self._kept[chunk.start] = data
        return self._kept[chunk.start]

    def _messages(self, chunk: Chunk) -> Iterator[tuple[int, int, memoryview]]:
        try:
            yield from self.records(self._content(chunk))
        except EOFError:
            if not chunk.cut:
                raise self.damaged(f"the chunk at byte {chunk.start} ends inside a record") from None

    def messages(self, topic: str) -> Iterator[tuple[int, bytes]]:
        own = {number for number, channel in self.channels.items() if channel.name == topic}
        for chunk in self.chunks:
            missing = sum(chunk.counts.get(number, 0) for number in own)
            for channel, time, data in self._messages(chunk) if missing else ():
                if channel in own:
                    missing -= 1
                    yield time, bytes(data)
            if missing:
                raise self.damaged(f"the chunk at byte {chunk.start} does not hold the messages that it lists")
