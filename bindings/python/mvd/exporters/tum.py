# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder in the layout of the TUM RGB-D benchmark, with a manifest from which pack makes the same recording."""
from __future__ import annotations

import collections
import contextlib
import dataclasses
import json
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any, Callable, Iterable

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..clip import Clip
from ..frame import Frame, View
from ..importers.own import capture_of, spacing_of
from ..importers.pairing import WORKERS
from ..importers.pictures import pillow
from ..importers.poses import quaternion_of
from ..importers.source import PICTURES, SECOND
from ..importers.unpacked import CAMERAS, MANIFEST, VERSION

_FOLDERS = {"depth": "depth", "color": "rgb", "infrared": "infrared", "confidence": "confidence"}


def _seconds(time_ns: int) -> str:
    whole, part = divmod(abs(time_ns), SECOND)
    return f"{'-' * (time_ns < 0)}{whole}." + (f"{part:09}" if part % 1000 else f"{part // 1000:06}")


def _save(picture: Array, path: Path) -> None:
    options: dict[str, Any]
    options = {"compression": "tiff_adobe_deflate"} if picture.dtype.kind == "f" else {"compress_level": 2}
    pillow().fromarray(picture).save(path, **options)


def _open3d_intrinsics(view: View) -> dict[str, Any]:
    camera = view.depth_camera if view.depth_format else view.camera
    if not camera.intrinsics or not camera.size:
        return {}
    fx, fy, cx, cy = camera.intrinsics
    return {"width": camera.size[0], "height": camera.size[1], "intrinsic_matrix": [fx, 0, 0, 0, fy, 0, cx, cy, 1],
            **({"depth_scale": view.depth_scale} if view.depth_scale else {})}


class _ViewFolder:
    def __init__(self, root: Path, within: str, files: contextlib.ExitStack,
                 save: Callable[[Array, Path], None]) -> None:
        self._folder, self._within, self._files, self._save = root / within, within, files, save
        self._lists: dict[str, IO[str]] = {}
        self._latest: dict[str, str] = {}
        self._stated: dict[str, Any] = {}
        self._folder.mkdir(exist_ok=True)

    def _add(self, name: str, line: str) -> None:
        if name not in self._lists:
            self._lists[name] = self._files.enter_context((self._folder / name).open("w", encoding="ascii"))
            # ORB-SLAM skips three lines of these lists, and none of the associations.
            if name != "associations.txt":
                columns = "tx ty tz qx qy qz qw" if name == "groundtruth.txt" else "filename"
                self._lists[name].write(f"# {name[:-4]}\n# written by mvd unpack\n# timestamp {columns}\n")
        self._lists[name].write(line + "\n")

    def write(self, frame: Frame, view: View) -> dict[str, Any]:
        """Gives the view's part of the manifest."""
        capture = capture_of(view)
        changes: dict[str, Any] = {}
        if not self._stated and (intrinsics := _open3d_intrinsics(view)):
            (self._folder / "intrinsic.json").write_text(json.dumps(intrinsics, indent=1) + "\n")
        for kind in PICTURES:
            picture = getattr(capture, kind)
            if picture is None and self._latest.pop(kind, ""):
                changes[kind] = None
            if picture is None or (kind in capture.repeats and kind in self._latest):
                continue
            name = f"{_FOLDERS[kind]}/{frame.index:06}.{'tiff' if picture.dtype.kind == 'f' else 'png'}"
            (self._folder / _FOLDERS[kind]).mkdir(exist_ok=True)
            self._save(picture, self._folder / name)
            time = view.time_of(kind)
            changes[kind] = {"file": self._within + name, "time_ns": time}
            listed = next(known for known in (time, view.time_ns, frame.pts_ns) if known is not None)
            self._latest[kind] = f"{_seconds(listed)} {name}"
            self._add(f"{_FOLDERS[kind]}.txt", self._latest[kind])
        if changes.get("depth") and "color" in self._latest:
            self._add("associations.txt", f"{self._latest['color']} {self._latest['depth']}")
        if changes.get("depth") and view.pose is not None:
            figures = " ".join(f"{figure:.9f}" for figure in (*view.pose[:3, 3], *quaternion_of(view.pose)))
            self._add("groundtruth.txt", f"{self._latest['depth'].split()[0]} {figures}")
        for name in (*CAMERAS, "depth_format"):
            value = getattr(capture, name)
            fields = value and dataclasses.asdict(value)
            if isinstance(value, Camera):
                fields["pose"] = None if value.pose is None else np.asarray(value.pose).tolist()
            if self._stated.get(name) != fields:
                changes[name] = self._stated[name] = fields
        return changes


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[str], None]) -> None:
    path.mkdir()
    if len(clip) and clip[0].depth_scale not in (None, 5000):
        note(f"The depth has {clip[0].depth_scale:g} units to the metre. Tools made for TUM's data assume 5000.")
    with contextlib.ExitStack() as files, ThreadPoolExecutor(WORKERS) as pool:
        saving: collections.deque[Future[None]] = collections.deque()

        def save(picture: Array, to: Path) -> None:
            saving.append(pool.submit(_save, picture, to))
            if len(saving) > 2 * WORKERS:
                saving.popleft().result()

        manifest = files.enter_context((path / MANIFEST).open("w", encoding="ascii"))
        print(json.dumps({"version": VERSION, "frames": len(clip), "fps": clip.fps and str(clip.fps)}), file=manifest)
        folders: list[_ViewFolder] = []
        for frame in frames:
            views = frame.views
            folders = folders or [_ViewFolder(path, f"view{index}/" if len(views) > 1 else "", files, save)
                                  for index in range(len(views))]
            changes = [folder.write(frame, view) for folder, view in zip(folders, views)]
            if (shown := spacing_of(frame)) is not None:
                changes[0]["pts_ns"] = shown
            print(json.dumps(changes), file=manifest)
        for saved in saving:
            saved.result()
