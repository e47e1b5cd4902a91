# SPDX-License-Identifier: LGPL-2.1-or-later
"""ROS 1 bags and MCAP files, record by record.

Every record is kept as it is, indexes too. Only a compressed chunk is opened, and since it comes back at another size,
the offsets and checksums that depend on that size are put right afterwards.
"""
from __future__ import annotations

import bz2
import io
import struct
import zlib
from typing import BinaryIO, Callable, Iterator, NamedTuple, Optional

from ..errors import Error
from ..importers.bags import mcap_storage, ros1_storage
from ..importers.bags.chunks import MOST_BYTES, Topic, unpacked
from ..importers.source import library

Move = Callable[[int], int]
COMPRESSIONS = ("bz2", "lz4", "zstd")
_BLOCK = 1 << 20


class Irregular(Exception):
    """The file is not as its format says, so it can only be kept byte for byte."""


FAULTS = (Irregular, struct.error, LookupError, ValueError)


class Record(NamedTuple):
    """`head` is all before a chunk's records or a message's payload; of other records, it is their framing."""
    start: int
    kind: int
    head: bytes
    size: int

    @property
    def end(self) -> int:
        return self.start + len(self.head) + self.size


def _read(file: BinaryIO, count: int) -> bytes:
    if count > MOST_BYTES or len(data := file.read(count)) != count:
        raise Irregular
    return data


def _number(data: bytes, at: int = 0, size: int = 8) -> int:
    if len(data) < at + size:
        raise Irregular
    return int.from_bytes(data[at:at + size], "little")


def _with(data: bytes, at: int, value: int, size: int = 8) -> bytes:
    return data[:at] + value.to_bytes(size, "little") + data[at + size:]


def body_of(file: BinaryIO, record: Record) -> bytes:
    file.seek(record.start + len(record.head))
    return _read(file, record.size)


def compressed(kind: str, content: bytes) -> bytes:
    if kind == "bz2":
        return bz2.compress(content)
    if kind == "lz4":
        # The only kind of frame that ROS 1 reads.
        frame = library("lz4.frame", "A bag in LZ4", "lz4")
        return bytes(frame.compress(content, block_size=frame.BLOCKSIZE_MAX1MB, block_linked=False,
                                    content_checksum=True, store_size=False))
    return bytes(library("zstandard", "A bag in zstd", "zstandard").ZstdCompressor().compress(content))


class Format:
    """One file's. `topics` are the channels that learn() has met."""
    name: str
    magic: bytes
    closing = b""
    chunk: int
    message: int
    pointing: tuple[int, ...]
    known: range

    def __init__(self) -> None:
        self.topics: dict[int, Topic] = {}

    def record_at(self, file: BinaryIO, start: int) -> Record:
        raise NotImplementedError

    def packing(self, chunk: Record) -> tuple[str, int]:
        """Its compression, and its size without."""
        raise NotImplementedError

    def resized(self, head: bytes, size: int) -> bytes:
        """A chunk's head, for records that take so many bytes."""
        raise NotImplementedError

    def moved(self, kind: int, whole: bytes, move: Move) -> bytes:
        """A pointing record with new offsets, and with no checksum that depends on them."""
        raise NotImplementedError

    def checksums(self, file: BinaryIO) -> Iterator[tuple[int, int]]:
        """Where each one that is in use stands, and what it should be."""
        return iter(())

    def learn(self, record: Record, body: bytes) -> None:
        raise NotImplementedError

    def address(self, message: Record) -> tuple[Optional[Topic], int]:
        """Its topic and its time."""
        raise NotImplementedError

    def records(self, file: BinaryIO, start: int, end: int) -> Iterator[Record]:
        while start < end:
            file.seek(start)
            record = self.record_at(file, start)
            if record.end > end or record.size > MOST_BYTES:
                raise Irregular
            yield record
            start = record.end

    def outer_records(self, file: BinaryIO) -> Iterator[Record]:
        end = file.seek(-len(self.closing), io.SEEK_END)
        if file.read() != self.closing:
            raise Irregular
        return self.records(file, len(self.magic), end)

    def opened(self, chunk: Record, body: bytes) -> Optional[bytes]:
        """The records of a compressed chunk, if they can be had whole."""
        compression, size = self.packing(chunk)
        try:
            content = unpacked(compression, body) if compression in COMPRESSIONS else None
        except MemoryError:
            raise
        except Exception:  # Each decompressor has its own kind.
            return None
        return content if content is not None and len(content) == size else None

    def is_regular(self, file: BinaryIO) -> bool:
        """Whether every record is known, every offset leads to one, and the checksums hold."""
        starts, targets = {0}, set()

        def note(offset: int) -> int:
            targets.add(offset)
            return offset

        try:
            for record in self.outer_records(file):
                if record.kind not in self.known:
                    return False
                starts.update(() if record.kind == self.message else (record.start, record.end))
                if record.kind == self.chunk:
                    self.packing(record)
                if record.kind in self.pointing:
                    self.moved(record.kind, record.head + body_of(file, record), note)
            return targets <= starts and all(file.seek(at) == at and _number(file.read(4), size=4) == value
                                             for at, value in self.checksums(file))
        except FAULTS:
            return False

    def mend(self, file: BinaryIO, move: Move) -> None:
        try:
            sums = [at for at, _ in self.checksums_in_use(file)]
            for record in self.outer_records(file):
                if record.kind in self.pointing:
                    whole = self.moved(record.kind, record.head + body_of(file, record), move)
                    file.seek(record.start)
                    file.write(whole)
            for at in sums:
                file.seek(at)
                file.write(b"\xff" * 4)
            for at, value in self.checksums(file):
                file.seek(at)
                file.write(struct.pack("<I", value))
        except (*FAULTS, OverflowError):
            raise Error("The recording's bag is not as its format says.") from None

    def checksums_in_use(self, file: BinaryIO) -> Iterator[tuple[int, Record]]:
        return iter(())


class Ros1(Format):
    name, magic, chunk, message, pointing, known = "ros1", ros1_storage.MAGIC, 5, 2, (3, 6), range(2, 8)
    _CONNECTION = 7

    @staticmethod
    def _fields(data: bytes, at: int, end: int) -> dict[bytes, tuple[int, bytes]]:
        """Each value after its place."""
        fields = {}
        while at < end:
            after = at + 4 + _number(data, at, 4)
            name, _, value = data[at + 4:after].partition(b"=")
            fields[name], at = (after - len(value), value), after
        if at != end:
            raise Irregular
        return fields

    def _header(self, data: bytes) -> dict[bytes, tuple[int, bytes]]:
        return self._fields(data, 4, 4 + _number(data, size=4))

    def record_at(self, file: BinaryIO, start: int) -> Record:
        head = _read(file, 4)
        head += _read(file, _number(head, size=4) + 4)
        return Record(start, self._header(head)[b"op"][1][0], head, _number(head[-4:], size=4))

    def packing(self, chunk: Record) -> tuple[str, int]:
        fields = self._header(chunk.head)
        return fields[b"compression"][1].decode().replace("none", ""), _number(fields[b"size"][1], size=4)

    def resized(self, head: bytes, size: int) -> bytes:
        return _with(head, len(head) - 4, size, 4)

    def moved(self, kind: int, whole: bytes, move: Move) -> bytes:
        at, value = self._header(whole)[b"index_pos" if kind == self.pointing[0] else b"chunk_pos"]
        return _with(whole, at, move(_number(value)))

    def learn(self, record: Record, body: bytes) -> None:
        if record.kind == self._CONNECTION:
            fields = self._header(record.head)
            self.topics[_number(fields[b"conn"][1], size=4)] = Topic(
                fields[b"topic"][1].decode(), self._fields(body, 0, len(body))[b"type"][1].decode(), "ros1")

    def address(self, message: Record) -> tuple[Optional[Topic], int]:
        fields = self._header(message.head)
        seconds, nanoseconds = struct.unpack("<II", fields[b"time"][1])
        return self.topics.get(_number(fields[b"conn"][1], size=4)), seconds * 10**9 + nanoseconds


class Mcap(Format):
    _FOOTER, _SCHEMA, _CHANNEL, _CHUNK_INDEX, _ATTACHMENT_INDEX, _METADATA_INDEX, _SUMMARY_OFFSET, _DATA_END = \
        2, 3, 4, 8, 10, 13, 14, 15
    name, magic, closing, chunk, message, known = "mcap", mcap_storage.MAGIC, mcap_storage.MAGIC, 6, 5, range(1, 16)
    pointing = (_FOOTER, _CHUNK_INDEX, _ATTACHMENT_INDEX, _METADATA_INDEX, _SUMMARY_OFFSET, _DATA_END)
    # A record's kind and length; a message's fields; a chunk's fields up to the length of its compression's name.
    _FRAMING, _MESSAGE_FIELDS, _CHUNK_FIELDS = 9, 22, 32

    def __init__(self) -> None:
        super().__init__()
        self._schemas: dict[int, str] = {}

    def record_at(self, file: BinaryIO, start: int) -> Record:
        head = _read(file, self._FRAMING)
        if head[0] == self.message:
            head += _read(file, self._MESSAGE_FIELDS)
        elif head[0] == self.chunk:
            head += _read(file, self._CHUNK_FIELDS)
            head += _read(file, _number(head[-4:], size=4) + 8)
        size = _number(head, 1) + self._FRAMING - len(head)
        if size < 0 or (head[0] == self.chunk and size != _number(head[-8:])):
            raise Irregular
        return Record(start, head[0], head, size)

    def packing(self, chunk: Record) -> tuple[str, int]:
        return chunk.head[self._FRAMING + self._CHUNK_FIELDS:-8].decode(), _number(chunk.head, self._FRAMING + 16)

    def resized(self, head: bytes, size: int) -> bytes:
        return _with(_with(head, len(head) - 8, size), 1, len(head) - self._FRAMING + size)

    def moved(self, kind: int, whole: bytes, move: Move) -> bytes:
        body = whole[self._FRAMING:]
        places: dict[int, list[int]] = {self._FOOTER: [0, 8], self._SUMMARY_OFFSET: [1], self._DATA_END: []}
        offsets = places.get(kind, [0])
        if kind == self._CHUNK_INDEX:
            start, length, listed = _number(body, 16), _number(body, 24), _number(body, 32, 4)
            growth = move(start + length) - move(start) - length
            packed_size = 36 + listed + 12 + _number(body, 36 + listed + 8, 4)
            body = _with(_with(body, 24, length + growth), packed_size, _number(body, packed_size) + growth)
            offsets = [16, *range(38, 36 + listed, 10)]
        for at in offsets:
            body = _with(body, at, move(_number(body, at)))
        if kind in (self._FOOTER, self._DATA_END):
            body = _with(body, 16 * (kind == self._FOOTER), 0, 4)
        return whole[:self._FRAMING] + body

    def checksums_in_use(self, file: BinaryIO) -> Iterator[tuple[int, Record]]:
        for record in self.outer_records(file):
            within = 16 * (record.kind == self._FOOTER)
            if record.kind in (self._FOOTER, self._DATA_END) and _number(body_of(file, record), within, 4):
                yield record.start + self._FRAMING + within, record

    def checksums(self, file: BinaryIO) -> Iterator[tuple[int, int]]:
        for at, record in self.checksums_in_use(file):
            start, end = (_number(body_of(file, record)) or record.start, at) if record.kind == self._FOOTER else \
                (0, record.start)
            value = 0
            file.seek(start)
            for block in range(start, end, _BLOCK):
                value = zlib.crc32(file.read(min(_BLOCK, end - block)), value)
            yield at, value

    def learn(self, record: Record, body: bytes) -> None:
        def text(at: int) -> tuple[str, int]:
            end = at + 4 + _number(body, at, 4)
            return body[at + 4:end].decode(), end

        if record.kind == self._SCHEMA:
            self._schemas[_number(body, size=2)] = text(2)[0]
        elif record.kind == self._CHANNEL:
            topic, after = text(4)
            self.topics[_number(body, size=2)] = Topic(topic, self._schemas.get(_number(body, 2, 2), ""),
                                                       text(after)[0])

    def address(self, message: Record) -> tuple[Optional[Topic], int]:
        channel, _, time = struct.unpack_from("<HIq", message.head, self._FRAMING)
        return self.topics.get(channel), time


FORMATS: dict[str, type[Format]] = {Ros1.name: Ros1, Mcap.name: Mcap}
