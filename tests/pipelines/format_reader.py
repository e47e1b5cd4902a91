# SPDX-License-Identifier: LGPL-2.1-or-later
"""A reader of the stream format that follows docs/format.md, and shares no code with the plugin."""
import re
import struct
import zlib
from dataclasses import dataclass, field
from fractions import Fraction

DESCRIPTION, GEOMETRY, BASE_PICTURE, PICTURE, TEXTURE, DEPTH, PICTURE_CHECK = range(7)
PADDING, CAPTURE_TIMES, REPEATS, INFRARED, CONFIDENCE, EXACT_TEXTURE, FULL_SCALE_MARKS, INDEX, BOUND = range(7, 16)
UUID = bytes.fromhex("6d76649c41e74b52a31f8e27d560bb94")


class Reader:
    def __init__(self, data):
        self.data, self.at = data, 0

    def left(self):
        return len(self.data) - self.at

    def take(self, count):
        assert count <= self.left()
        self.at += count
        return self.data[self.at - count:self.at]

    def byte(self):
        return self.take(1)[0]

    def varint(self):
        byte = self.byte()
        return byte & 127 | self.varint() << 7 if byte & 128 else byte

    def signed(self):
        value = self.varint()
        return ~(value >> 1) if value & 1 else value >> 1

    def real(self):
        return struct.unpack(">d", self.varint().to_bytes(8, "little"))[0]

    def block(self):
        return self.take(self.varint())

    def pair(self):
        return self.varint(), self.varint()


def bit(flags, index):
    return bool(flags >> index & 1)


@dataclass
class AccessUnit:
    key: bool
    number: int
    pts: int
    duration: int | None
    #: Payloads by type, view and layer.
    units: dict
    depth_key: bool = False
    size: int = field(default=0, compare=False)

    def times(self, rate):
        """In nanoseconds."""
        period = 10**9 / rate if rate else 0
        return self.number * period // 1 + self.pts, period // 1 + (self.duration or 0)


def read_access_unit(stream):
    start = stream.at
    assert stream.take(2) == b"\xd7\x4d"
    flags, size = stream.byte(), stream.varint()
    assert flags >> 3 == 1 << 1
    assert zlib.crc32(stream.data[start:stream.at]) & 255 == stream.byte()
    body = Reader(stream.take(size))
    assert zlib.crc32(stream.data[start:stream.at]) == int.from_bytes(stream.take(4), "little")
    unit = AccessUnit(bit(flags, 0), body.varint(), body.signed(), body.signed() if bit(flags, 1) else None, {},
                      bit(flags, 2), stream.at - start)
    while body.left():
        tag = body.byte()
        view, layer = body.take(2) if bit(tag, 6) else (0, 0)
        assert tag & 63 <= PICTURE_CHECK or tag & 63 == REPEATS or bit(tag, 7)
        assert (tag & 63, view, layer) not in unit.units
        unit.units[tag & 63, view, layer] = body.block()
    return unit


def read_mvd(data):
    stream = Reader(data)
    while stream.left():
        yield read_access_unit(stream)


def read_description(payload):
    fields = Reader(payload)
    rate, codec, version, flags = Fraction(*fields.pair()), fields.varint(), fields.varint(), fields.varint()
    description = {"rate": rate, "codec": codec, "version": version, "base": flags & 3, "flags": flags, "views": [],
                   "delay": fields.varint() if bit(flags, 6) else 0,
                   "pixel": fields.pair() if bit(flags, 7) else (1, 1)}
    if bit(flags, 8):
        description["base view"], description["hidden views"] = fields.pair()
    size, colorimetry = None, (6, 6, 6, 0)
    for _ in range(fields.varint()):
        has, view = fields.varint(), {}
        size = fields.pair() if bit(has, 3) else size
        colorimetry = tuple(fields.take(4)) if bit(has, 5) else colorimetry
        if bit(has, 0):
            view |= {"texture": size, "colorimetry": colorimetry}
        size = fields.pair() if bit(has, 4) else size
        if bit(has, 1):
            view |= {"depth": size, "bits": 32 if bit(has, 6) else 8 if bit(has, 2) else 16}
        description["views"].append(view)
    return description | {"parameters": fields.take(fields.left())}


def read_geometry(payload, views):
    fields = Reader(payload)
    last = {"format": [1000, 0.5, 10], "intrinsics": [0] * 19, "pose": [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1]}

    def group(kind):
        changed = fields.varint()
        last[kind] = [fields.real() if bit(changed, index) else old for index, old in enumerate(last[kind])]
        return last[kind]

    def camera(flags):
        lens = {"intrinsics": group("intrinsics"), "size": fields.pair()} if bit(flags, 0) else {}
        return lens | ({"pose": group("pose")} if bit(flags, 1) else {})

    geometry = []
    for _ in range(views):
        flags = fields.varint()
        geometry.append({"kind": ("metric", "inverse", "disparity", "kinect-raw")[flags & 3], "world_z": bit(flags, 2),
                         "format": group("format"), "texture": camera(flags >> 3), "depth": camera(flags >> 5)})
    assert not fields.left()
    return geometry


def read_capture_times(payload):
    """By view and role."""
    fields, time, times = Reader(payload), 0, {}
    while fields.left():
        address = fields.byte()
        time = time + fields.signed() if times else int.from_bytes(fields.take(8), "little")
        times[address // 4, address % 4] = time
    return times


def read_extra_plane(payload):
    """Its size, its bits, and its lossless unit."""
    fields = Reader(payload)
    size, bits, plane = fields.pair(), fields.byte(), fields.block()
    assert len(payload) == max(fields.at, size[0] * size[1] // 2048)
    return size, bits, plane


def read_exact_texture(payload):
    """The format's number, and each component's lossless unit."""
    fields = Reader(payload)
    number, planes = fields.varint(), []
    while fields.left():
        planes.append(fields.block())
    return number, planes


def read_index(payload):
    """Each frame's size, key flag, time and duration; and the size of the access unit that holds them."""
    fields, frames, pts, duration = Reader(payload), [], 0, 0
    for _ in range(fields.varint()):
        sized = fields.varint()
        pts += duration + fields.signed()
        duration += fields.signed()
        frames.append((sized >> 1, bit(sized, 0), pts, duration))
    assert fields.left() == 4
    return frames, int.from_bytes(fields.take(4), "little")


def read_bound(payload):
    fields = Reader(payload)
    bound = fields.real(), fields.real()
    assert not fields.left()
    return bound


def sei_messages(body):
    fields = Reader(body.replace(b"\0\0\3", b"\0\0"))

    def number():
        byte = fields.byte()
        return byte + number() if byte == 255 else byte
    while fields.left() > 1:
        yield number(), fields.take(number())


def read_carried(data, h265):
    """Of an Annex B stream whose pictures have one slice each."""
    unit = None
    for nal in (nal.rstrip(b"\0") for nal in re.split(b"\0\0\1", data)[1:]):
        kind = nal[0] >> 1 & 63 if h265 else nal[0] & 31
        if kind == (39 if h265 else 6):
            for message_type, message in sei_messages(nal[1 + h265:]):
                if message_type == 5 and message.startswith(UUID):
                    unit = read_access_unit(Reader(message[16:]))
        elif kind < 32 if h265 else 1 <= kind <= 5:
            check = unit.units.get((PICTURE_CHECK, 0, 0))
            assert check is None or int.from_bytes(check, "little") == zlib.crc32(nal)
            yield unit
            unit = None
