# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our own recordings, on their way to another codec or container."""
from __future__ import annotations

import dataclasses
import itertools
from pathlib import Path
from typing import Collection, Iterator, Optional

import numpy as np

from .. import salvage
from ..errors import Error, Note
from ..frame import Frame, View
from ..writer import Capture
from .source import PICTURES, Recording, Request, begins_with, put_picture


def recognises(path: Path) -> bool:
    named = path.suffix.lower() in (".mp4", ".mov", ".m4v", ".mkv", ".mvd", ".ts", ".m2ts")
    return (named and path.is_file()) or begins_with(path, b"ftyp", 4)


def capture_of(view: View, kinds: Collection[str] = PICTURES) -> Capture:
    """All that a view holds, to be written again."""
    pictures = {kind: picture for kind in kinds if (picture := getattr(view, kind)) is not None}
    colour, depth = view.camera, view.depth_camera
    if colour.pose is not None and depth.pose is not None and np.array_equal(colour.pose, depth.pose):
        depth = dataclasses.replace(depth, pose=None)
    seen = colour.scaled(depth.size) if depth.size else colour
    if dataclasses.astuple(seen)[:-1] == dataclasses.astuple(depth)[:-1]:
        depth = dataclasses.replace(depth, intrinsics=None)
    capture = Capture(repeats=[kind for kind in pictures if view.is_repeat(kind)], intrinsics=colour,
                      depth_intrinsics=depth, depth_format=view.depth_format)
    for kind, picture in pictures.items():
        put_picture(capture, kind, picture, view.time_of(kind))
    return capture


def spacing_of(frame: Frame) -> Optional[int]:
    """When the frame is shown, if it has no capture time to say that."""
    timed = any(view.time_of(kind) is not None for view in frame.views for kind in PICTURES)
    return None if timed else frame.pts_ns


def read(path: Path, request: Request) -> Recording:
    source = salvage.opened(path, request.salvage, request.note)
    if source.damage:
        request.account.gaps.append(source.damage)
    kinds = [kind for kind in PICTURES if request.streams.get(kind) != "none"]
    readable = salvage.readable(source, kinds, request.salvage, request.note)
    first = next(readable, None)
    if first is None or all(view.depth_format is None for view in first.views):
        raise Error(f"{path} holds no depth.")
    if "color" in kinds and first.color is not None:
        request.note(Note("The colour is coded once more.", "colour-coded-again",
                          "{texture-exact} keeps it as it decodes now."))
    every = itertools.chain([first], readable)

    def frames() -> Iterator[list[Capture]]:
        with source:
            for frame in every:
                views = [capture_of(view, kinds) for view in frame.views]
                views[0].pts_ns = spacing_of(frame)
                yield views

    return Recording(frames(), len(source), path.stat().st_size, source.fps)
