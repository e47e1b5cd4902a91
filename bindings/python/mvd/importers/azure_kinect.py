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
from .pairing import captures
from .source import PICTURES, SECOND, Recording, Request, Shot, begins_with, check_size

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
    attached = file.tags.get(b"K4A_CALIBRATION_FILE", b"calibration.json")
    data, name = file.attachments.get(attached), attached.decode(errors="replace")
    if not data or not request.wants("lenses"):
        return {}
    sizes = {kind: (track.width, track.height) for kind, track in tracks.items()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calibration.json")
        path.write_bytes(data)
        try:
            colour, depth, _ = calibrated([path], sizes["depth"], sizes.get("color"))
        except ValueError as error:
            request.account.refuse(name, str(error).replace(folder + "/", ""))
            return {}
    request.account.use(name, "lenses")
    cameras = {"color": colour, "depth": depth if "color" in tracks else dataclasses.replace(depth, pose=None)}
    for kind, camera in cameras.items():
        if kind in sizes and camera.size != sizes[kind]:
            request.tell("camera-mode-missing", "{}x{} is none of the camera's modes, so its lens may be wrong."
                         .format(*sizes[kind]), "{calibration} gives another.")
    return cameras


def read(path: Path, request: Request) -> Recording:
    file = Matroska(path)
    found: dict[str, Track] = {}
    for track in (track for track in file.tracks if track.blocks):
        name = track.name.decode(errors="replace")
        found[name if name and name not in found else f"{name} track {track.number}".strip()] = track
    video = {name: track for name, track in found.items() if track.fourcc in (*_RAW, b"MJPG") and track.width}
    kinds = {name: kind_named(name) or ("depth" if track.fourcc in _GREY else "color") for name, track in video.items()}
    chosen = choose_streams({kind: [name for name in kinds if kinds[name] == kind] for kind in PICTURES},
                            found, request)
    tracks = {kind: found[name] for kind, name in chosen.items()}
    for track in tracks.values():
        check_size(track.width, track.height)
    request.account.add(found, "track")
    request.account.add((name.decode(errors="replace") for name in file.attachments), "attachment")
    for kind, name in chosen.items():
        request.account.use(name, kind, "times")
    if file.cut:
        request.tell_gap(f"{path} is cut off. Every whole picture before the cut is kept.")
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
    return Recording(captures({kind: shots(kind) for kind in tracks}, request), tracks["depth"].blocks,
                     path.stat().st_size, Fraction(max(round(SECOND / period), 1)) if period else None,
                     {"depth_scale": 1000}, layout="an Azure Kinect recording")
