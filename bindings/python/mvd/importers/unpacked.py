# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder that unpack wrote. Its manifest has a line of JSON for the recording, and one for each frame.

A frame is a list of views. A view gives what has changed since the frame before: for each picture its file and time,
or null once there is none; its cameras; and its depth format. Without capture times, the first says when it is shown.
"""
from __future__ import annotations

import dataclasses
import json
from fractions import Fraction
from pathlib import Path, PurePosixPath
from typing import Any, Iterator

import numpy as np

from ..camera import Camera, DepthFormat
from ..errors import Error
from ..writer import Capture
from . import pictures
from .listing import files_under
from .source import PICTURES, Recording, Request, listed, put_picture

MANIFEST = "recording.jsonl"
VERSION = 1
CAMERAS = ("intrinsics", "depth_intrinsics")


def recognises(path: Path) -> bool:
    return (path / MANIFEST).is_file()


def _lines(folder: Path) -> Iterator[Any]:
    with (folder / MANIFEST).open(encoding="utf-8-sig") as file:
        for number, line in enumerate(file, 1):
            try:
                yield json.loads(line)
            except ValueError:
                raise Error(f"{folder / MANIFEST} is damaged in line {number}. Without it, the folder is read as any "
                            "other.") from None


def _update(capture: Capture, changes: dict[str, Any], folder: Path, kinds: list[str]) -> Capture:
    capture = dataclasses.replace(capture, repeats=[kind for kind in kinds if kind not in changes],
                                  pts_ns=changes.get("pts_ns"))
    for kind in set(kinds) & set(changes):
        if changes[kind] is None:
            setattr(capture, kind, None)
            continue
        name = PurePosixPath(changes[kind]["file"])
        if name.is_absolute() or ".." in name.parts:
            raise Error(f"{folder / MANIFEST} names {name}, which is outside its folder.")
        try:
            picture = pictures.read((folder / name).read_bytes(), kind)
        except Exception as error:  # Decoders of damaged pictures raise what they like.
            raise Error(f"{folder / name}: {getattr(error, 'strerror', None) or error}") from None
        put_picture(capture, kind, picture, changes[kind]["time_ns"])
    for name_of_camera in set(CAMERAS) & set(changes):
        fields = changes[name_of_camera]
        fields["pose"] = fields["pose"] and np.array(fields["pose"])
        setattr(capture, name_of_camera, Camera(**fields))
    if changes.get("depth_format"):
        capture.depth_format = DepthFormat(**changes["depth_format"])
    return capture


def read(folder: Path, request: Request) -> Recording:
    lines = _lines(folder)
    header: Any = next(lines, None)
    if not isinstance(header, dict) or header.get("version") != VERSION:
        raise Error(f"{folder / MANIFEST} is damaged, or from a later release.")
    kinds = [kind for kind in PICTURES if request.streams.get(kind) != "none"]
    files = {name for name in files_under(folder) if name.endswith(pictures.SUFFIXES)}

    def frames() -> Iterator[list[Capture]]:
        views: list[Capture] = []
        count = 0
        for count, frame in enumerate(lines, 1):
            if views and len(frame) != len(views):
                raise Error(f"{folder / MANIFEST} is damaged in line {count + 1}, which has {len(frame)} views.")
            views = [_update(view, changes, folder, kinds)
                     for view, changes in zip(views or [Capture()] * len(frame), frame)]
            files.difference_update(changes[kind]["file"] for changes in frame
                                    for kind in PICTURES if changes.get(kind))
            yield views
        if count != header["frames"]:
            request.note(f"{MANIFEST} has {count} of its {header['frames']} frames.")
        if files:
            request.note(f"Left out {listed(sorted(files), 3)}, which {MANIFEST} does not list.")

    return Recording(frames(), header["frames"], sum((folder / name).stat().st_size for name in files),
                     Fraction(header["fps"]) if header["fps"] else None)
