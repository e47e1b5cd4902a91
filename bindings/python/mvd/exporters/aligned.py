# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder as Open3D and most SLAM programs need it: for each depth map one colour picture of its size and name, both
as the colour camera would see them with no distortion, and depth as distances in 16 bits."""
from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Callable, Iterable

import numpy as np

from ..arguments import Array
from ..clip import Clip
from ..errors import Error, Note
from ..frame import Frame, View
from .folders import FOLDERS, Lists, Save, saving, write_open3d_camera
from .repeats import Repeats

_MILLIMETRES, _HIGHEST = 1000, 65534


class _ViewFolder:
    """The first frame's unit and lens are those of intrinsic.json."""

    def __init__(self, folder: Path, first: View, files: contextlib.ExitStack, note: Callable[[Note], None]) -> None:
        self._folder, self._note, self._lists = folder, note, Lists(folder, files)
        self._lens = first.camera.intrinsics
        kept = first.depth is not None and first.depth.dtype == np.uint16 and \
            first.depth_format is not None and first.depth_format.kind == "metric"
        self._scale = (kept and first.depth_scale) or _MILLIMETRES
        write_open3d_camera(folder, first.camera, self._scale)
        note(Note(f"The depth has {self._scale:g} units to the metre, which is Open3D's depth_scale.", "export-unit"))

    def _depth(self, view: View) -> Array:
        units = np.rint(np.nan_to_num(view.metres().astype(float)) * self._scale)
        if (too_far := units > _HIGHEST).any():
            self._note(Note(f"Distances past {_HIGHEST / self._scale:.4g} m do not fit 16 bits, and are written as no "
                            "reading.", "export-converted"))
        return np.where(too_far, 0, units).astype(np.uint16)

    def write(self, frame: Frame, view: View, save: Save) -> None:
        if view.camera.intrinsics != self._lens:
            self._note(Note("The lens changes, and intrinsic.json has only the first frame's.", "export-misleads"))
        for kind, picture in (("depth", self._depth(view)), ("color", view.color)):
            if picture is not None:
                name = f"{FOLDERS[kind]}/{frame.index:06}.png"
                save(picture, self._folder / name)
                # Both stand for the depth's instant.
                self._lists.add_picture(kind, frame.pts_ns if view.time_ns is None else view.time_ns, name)
        self._lists.add_frame(view.pose)


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[Note], None]) -> None:
    path.mkdir()
    folders: dict[int, _ViewFolder] = {}
    with contextlib.ExitStack() as files, saving() as save:
        repeats = Repeats(clip)
        for frame in frames:
            for index, view in enumerate(frame.views):
                new = repeats.new_kinds(frame, index)
                if "depth" not in new or {"infrared", "confidence"} & set(new):
                    note(Note("Left out infrared, confidence, and colour that is nearest to no depth map, where there "
                              "is any.", "left-out"))
                if "depth" in new:
                    seen = view.aligned(to="color")
                    if index not in folders:
                        folders[index] = _ViewFolder(path / f"view{index}" if len(frame.views) > 1 else path, seen,
                                                     files, note)
                    folders[index].write(frame, seen, save)
    if not folders:
        raise Error("The recording holds no depth to align.")
