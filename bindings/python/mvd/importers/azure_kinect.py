# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Matroska files of the Azure Kinect's recorder, and of the cameras that follow it."""
from __future__ import annotations

import dataclasses
import functools
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Iterator

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from . import matroska, pictures
from .calibration import calibrated
from .choice import choose_streams, kind_named
from .matroska import Block, Matroska, Track
from .pairing import Shot, captures
from .source import PICTURES, SECOND, Recording, Request, begins_with, check_size, listed

_GREY = {b"b16g": ">u2", b"\x10\x001Y": ">u2", b"Y16 ": "<u2", b"Y1\x00\x10": "<u2"}
# Bytes for two pixels. No code at all is BGRA.
_RAW = {**dict.fromkeys(_GREY, 4), b"NV12": 3, b"YUY2": 4, b"BGRA": 8, b"\0\0\0\0": 8}


def recognises(path: Path) -> bool:
    return begins_with(path, matroska.MAGIC) and any(track.fourcc in _GREY for track in Matroska(path, False).tracks)


def _load(file: Matroska, track: Track, block: Block, kind: str) -> Array:
    data, code, (width, height) = file.read(block), track.fourcc, (track.width, track.height)
    if code == b"MJPG":
        return pictures.read(data, kind)
    if code not in _RAW:
        raise Error(f"Pictures of the format {code!r} cannot be read.")
    if 2 * len(data) != width * height * _RAW[code]:
        raise Error(f"Its {len(data)} bytes are no picture of {width}x{height}.")
    if code in _GREY:
        return pictures.as_kind(np.frombuffer(data, _GREY[code]).reshape(height, width), kind)
    samples = np.frombuffer(data, np.uint8)
    if code == b"NV12":
        rows = samples.reshape(-1, width)
        return pictures.rgb_of_yuv(rows[:height], rows[height:, 0::2], rows[height:, 1::2])
    rows = samples.reshape(height, -1)
    if code == b"YUY2":
        return pictures.rgb_of_yuv(rows[:, 0::2], rows[:, 1::4], rows[:, 3::4])
    return rows.reshape(height, width, 4)[..., 2::-1]


def _cameras(file: Matroska, tracks: dict[str, Track], request: Request) -> dict[str, Camera]:
    data = file.attachments.get(file.tags.get(b"K4A_CALIBRATION_FILE", b"calibration.json"))
    if not data or not request.wants_cameras:
        return {}
    sizes = {kind: (track.width, track.height) for kind, track in tracks.items()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calibration.json")
        path.write_bytes(data)
        try:
            colour, depth, _ = calibrated([path], sizes["depth"], sizes.get("color"))
        except ValueError as error:
            raise Error(f"{file.path}: {str(error).replace(folder + '/', 'its ')} Give --calibration.") from None
    cameras = {"color": colour, "depth": depth if "color" in tracks else dataclasses.replace(depth, pose=None)}
    for kind, camera in cameras.items():
        if kind in sizes and camera.size != sizes[kind]:
            request.note("{}x{} is none of the camera's modes, so its lens may be wrong. --calibration gives another."
                         .format(*sizes[kind]))
    return cameras


def read(path: Path, request: Request) -> Recording:
    file = Matroska(path)
    found = {track.name.decode(errors="replace") or f"track {track.number}": track
             for track in file.tracks if track.blocks}
    video = {name: track for name, track in found.items() if track.fourcc in (*_RAW, b"MJPG") and track.width}
    kinds = {name: kind_named(name) or ("depth" if track.fourcc in _GREY else "color") for name, track in video.items()}
    chosen = choose_streams({kind: [name for name in kinds if kinds[name] == kind] for kind in PICTURES},
                            found, request)
    tracks = {kind: found[name] for kind, name in chosen.items()}
    for track in tracks.values():
        check_size(track.width, track.height)
    if left_out := [name for name in found if name not in chosen.values()]:
        request.note(f"Left out {listed(left_out)}.")
    if file.cut:
        request.note(f"{path} is cut off. Every whole picture before the cut is kept.")
    cameras = _cameras(file, tracks, request)
    # The device's clock at the file's start, and how long after the colour the depth was set to be taken.
    start, delay = (int(file.tags.get(name, 0)) for name in (b"K4A_START_OFFSET_NS", b"K4A_DEPTH_DELAY_NS"))

    def shots(kind: str) -> Iterator[Shot]:
        for block in file.blocks(tracks[kind]):
            yield Shot(f"{path}, {chosen[kind]} at {block.time_ns / SECOND:.3f} s",
                       block.time_ns + (delay if kind == "color" else 0),
                       functools.partial(_load, file, tracks[kind], block, kind),
                       start + block.time_ns, cameras.get(kind))

    period = tracks["depth"].period_ns
    return Recording(captures({kind: shots(kind) for kind in tracks}, request.note), tracks["depth"].blocks,
                     path.stat().st_size, Fraction(max(round(SECOND / period), 1)) if period else None,
                     {"depth_scale": 1000})
