# SPDX-License-Identifier: LGPL-2.1-or-later
"""ScanNet's .sens files."""
from __future__ import annotations

import functools
import struct
from pathlib import Path
from typing import Iterator, Optional, Sequence

import numpy as np

from ..arguments import Array
from ..camera import Camera, Size
from ..errors import Error
from . import pictures
from .pairing import captures
from .source import Recording, Request, Shot, begins_with, check_size, inflated
from .stated import checked_lens, checked_scale, usable

# Each camera's lens and extrinsics, the two compressions, the two sizes, the depth scale and the count of frames.
_HEADER = struct.Struct("<64f2i4IfQ")
# A pose, then the times in microseconds and the sizes of the colour and the depth.
_FRAME = struct.Struct("<16f4Q")
_RAW, _ZLIB = 0, 1


def recognises(path: Path) -> bool:
    return path.suffix.lower() == ".sens" and begins_with(path, struct.pack("<I", 4))


def _load(path: Path, offset: int, count: int, kind: str, compression: int, size: Size) -> Array:
    with path.open("rb") as file:
        file.seek(offset)
        data = file.read(count)
    if kind == "color" and compression == _RAW:
        return np.frombuffer(data, np.uint8).reshape(*size[::-1], 3)
    if kind == "color":
        return pictures.read(data, kind)
    if compression == _ZLIB:
        data = inflated(data, 2 * size[0] * size[1])
    return np.frombuffer(data, "<u2").reshape(size[::-1])


def _cameras(header: Sequence[float], request: Request) -> list[Optional[Camera]]:
    """The colour's and the depth's."""
    if not all(np.allclose(header[at:at + 16], np.eye(4).ravel()) for at in (16, 48)):
        request.tell("depth-camera-unplaced", "Left out the cameras' extrinsics, so they are taken to stand in one "
                     "place.", "{calibration} gives a rig.")
    with request.reading("the lenses", "lenses"):
        return [checked_lens(k[0], k[5], k[2], k[6]) for k in (header, header[32:])]
    return [None, None]


def read(path: Path, request: Request) -> Recording:
    end = path.stat().st_size
    with path.open("rb") as file:
        start = 12 + int.from_bytes(file.read(12)[4:], "little") + _HEADER.size
        if start > end:
            raise Error(f"{path} is damaged or cut off in its header.")
        file.seek(start - _HEADER.size)
        header = _HEADER.unpack(file.read(_HEADER.size))
    compressions, sizes, (scale, count) = header[64:66], (header[66:68], header[68:70]), header[70:]
    if compressions[1] not in (_RAW, _ZLIB):
        raise Error(f"{path} has depth in a compression that only its maker reads.")
    account, meaning = request.account, {}
    account.add(("depth", "color"), "track")
    cameras = _cameras(header, request) if request.wants("lenses") else [None, None]
    with request.reading("the depth's unit", "unit"):
        meaning = {"depth_scale": checked_scale(scale)}

    def shots(kind: str, which: int) -> Iterator[Shot]:
        check_size(*sizes[which])
        offset, camera = start, cameras[which]
        with path.open("rb") as file:
            for number in range(count):
                file.seek(offset)
                head = _FRAME.unpack(file.read(_FRAME.size).ljust(_FRAME.size, b"\xff"))
                at, offset = offset + _FRAME.size + which * head[18], offset + _FRAME.size + head[18] + head[19]
                if offset > end:
                    request.tell_gap(f"{path} is cut off after {number} of {count} frames.")
                    return
                load = functools.partial(_load, path, at, head[18 + which], kind, compressions[which], sizes[which])
                yield Shot(f"{path}, frame {number}", number, load, head[16 + which] * 1000 or None, camera,
                           usable(head[:16]))
        if kind == "depth" and end - offset > 8:
            account.add(["the inertial measurements"], "track")
            request.tell("left-out", "Left out the inertial measurements.")

    streams = {"depth": shots("depth", 1)}
    if request.streams.get("color") != "none":
        streams["color"] = shots("color", 0)
    for kind in streams:
        account.use(kind, kind, "times")
    return Recording(captures(streams, request), count, end, meaning=meaning, tracked=True,
                     layout="a ScanNet recording")
