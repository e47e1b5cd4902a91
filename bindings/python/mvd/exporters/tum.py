# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder in the layout of the TUM RGB-D benchmark, with a manifest from which pack makes the same recording."""
from __future__ import annotations

import contextlib
import dataclasses
import json
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator

import numpy as np

from ..camera import Camera
from ..clip import Clip
from ..errors import Note
from ..frame import Frame, View
from ..importers.own import capture_of, spacing_of
from ..importers.source import PICTURES
from ..importers.unpacked import CAMERAS, MANIFEST, VERSION
from .folders import FOLDERS, Lists, Save, saving, write_open3d_camera
from .repeats import Repeats

_ADVICE = "{aligned} writes what such programs need."


def _doubts(view: View) -> Iterator[Note]:
    """How Open3D and its like would misread these pictures."""
    if view.depth is None or not view.depth_format:
        return
    if view.depth_scale not in (None, 5000):
        yield Note(f"The depth has {view.depth_scale:g} units to the metre. Tools made for TUM's data assume 5000.",
                   "export-unit")
    colour, depth = view.camera, view.depth_camera
    apart = colour.pose is not None and depth.pose is not None and not np.allclose(colour.pose, depth.pose)
    for is_so, text in (
            (view.depth.dtype.kind == "f", "The depth is floats, in TIFF, which Open3D does not read."),
            (view.depth_format.kind != "metric",
             f"The depth is {view.depth_format.kind}, and others take it for distances."),
            (any(depth.distortion) or depth.fisheye, "The lens has distortion, which intrinsic.json cannot hold."),
            (view.color is not None and (apart or view.color.shape[:2] != view.depth.shape
                                         or colour.intrinsics != depth.intrinsics),
             "The colour and the depth differ in size or camera, and Open3D takes them to match pixel for pixel.")):
        if is_so:
            yield Note(text, "export-misleads", _ADVICE)


class _ViewFolder:
    def __init__(self, root: Path, index: int, within: str, files: contextlib.ExitStack, save: Save) -> None:
        self._folder, self._index, self._within, self._save = root / within, index, within, save
        self._lists = Lists(self._folder, files)
        self._stated: dict[str, Any] = {}
        self._first_lens: Any = None

    def _write_pictures(self, frame: Frame, view: View, repeats: Repeats, new: list[str]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for kind in PICTURES:
            picture = getattr(view, kind)
            if picture is None and self._lists.latest.pop(kind, ""):
                changes[kind] = None
            if picture is None or (kind not in new and kind in self._lists.latest):
                continue
            # A picture that is lent has the name of its own frame.
            lender = None if frame.index or kind in new else repeats.lender(self._index, kind)
            name = f"{FOLDERS[kind]}/{lender or frame.index:06}.{'tiff' if picture.dtype.kind == 'f' else 'png'}"
            time = view.time_of(kind)
            changes[kind] = {"file": self._within + name, "time_ns": time, **({"repeat": True} if lender else {})}
            if not self._lists.latest.get(kind, "").endswith(" " + name):
                self._save(picture, self._folder / name)
            listed = next(known for known in (time, view.time_ns, frame.pts_ns) if known is not None)
            self._lists.add_picture(kind, listed, name, bool(lender))
        return changes

    def write(self, frame: Frame, repeats: Repeats, note: Callable[[Note], None]) -> dict[str, Any]:
        """Gives the view's part of the manifest."""
        view, new = frame.views[self._index], repeats.new_kinds(frame, self._index)
        camera = view.depth_camera if view.depth_format else view.camera
        if not self._first_lens:
            self._first_lens = camera.intrinsics, view.depth_scale
            write_open3d_camera(self._folder, camera, view.depth_scale)
            for doubt in _doubts(view):
                note(doubt)
        elif self._first_lens != (camera.intrinsics, view.depth_scale):
            note(Note("The lens or the unit changes, and intrinsic.json has only the first frame's.",
                      "export-misleads"))
        changes = self._write_pictures(frame, view, repeats, new)
        if "depth" in new:
            self._lists.add_frame(view.pose)
        if view.depth_format and view.color is not None and ("depth" in new) != ("color" in new):
            note(Note("Some pictures have no partner, so programs that pair the files by their order will pair them "
                      "wrongly. associations.txt has the pairs.", "export-misleads", _ADVICE))
        capture = capture_of(view)
        for name in (*CAMERAS, "depth_format"):
            value = getattr(capture, name)
            fields = value and dataclasses.asdict(value)
            if isinstance(value, Camera):
                fields["pose"] = None if value.pose is None else np.asarray(value.pose).tolist()
            if self._stated.get(name) != fields:
                changes[name] = self._stated[name] = fields
        return changes


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[Note], None]) -> None:
    path.mkdir()
    with contextlib.ExitStack() as files, saving() as save:
        manifest = files.enter_context((path / MANIFEST).open("w", encoding="ascii"))
        print(json.dumps({"version": VERSION, "frames": len(clip), "fps": clip.fps and str(clip.fps)}), file=manifest)
        folders: list[_ViewFolder] = []
        repeats = Repeats(clip)
        for frame in frames:
            count = len(frame.views)
            folders = folders or [_ViewFolder(path, index, f"view{index}/" if count > 1 else "", files, save)
                                  for index in range(count)]
            changes = [folder.write(frame, repeats, note) for folder in folders]
            if (shown := spacing_of(frame)) is not None:
                changes[0]["pts_ns"] = shown
            print(json.dumps(changes), file=manifest)
