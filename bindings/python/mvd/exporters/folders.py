# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the folders of pictures share: saving on all cores, TUM's lists, and Open3D's camera file."""
from __future__ import annotations

import collections
import contextlib
import json
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any, Callable, Iterator, Optional

from ..arguments import Array
from ..camera import Camera
from ..importers.pairing import WORKERS
from ..importers.pictures import pillow
from ..importers.poses import quaternion_of
from ..importers.source import SECOND

FOLDERS = {"depth": "depth", "color": "rgb", "infrared": "infrared", "confidence": "confidence"}
Save = Callable[[Array, Path], None]


def _seconds(time_ns: int) -> str:
    whole, part = divmod(abs(time_ns), SECOND)
    return f"{'-' * (time_ns < 0)}{whole}." + (f"{part:09}" if part % 1000 else f"{part // 1000:06}")


def _save(picture: Array, path: Path) -> None:
    options: dict[str, Any]
    options = {"compression": "tiff_adobe_deflate"} if picture.dtype.kind == "f" else {"compress_level": 2}
    pillow().fromarray(picture).save(path, **options)


@contextlib.contextmanager
def saving() -> Iterator[Save]:
    with ThreadPoolExecutor(WORKERS) as pool:
        pending: collections.deque[Future[None]] = collections.deque()

        def save(picture: Array, to: Path) -> None:
            to.parent.mkdir(exist_ok=True)
            pending.append(pool.submit(_save, picture, to))
            if len(pending) > 2 * WORKERS:
                pending.popleft().result()

        yield save
        for saved in pending:
            saved.result()


def write_open3d_camera(folder: Path, camera: Camera, scale: Optional[float]) -> None:
    if camera.intrinsics and camera.size:
        fx, fy, cx, cy = camera.intrinsics
        values = {"width": camera.size[0], "height": camera.size[1],
                  "intrinsic_matrix": [fx, 0, 0, 0, fy, 0, cx, cy, 1], **({"depth_scale": scale} if scale else {})}
        (folder / "intrinsic.json").write_text(json.dumps(values, indent=1) + "\n")


class Lists:
    """Of one view. `latest` has the last line of each kind of picture."""

    def __init__(self, folder: Path, files: contextlib.ExitStack) -> None:
        self._folder, self._files = folder, files
        self._lists: dict[str, IO[str]] = {}
        self.latest: dict[str, str] = {}
        folder.mkdir(exist_ok=True)

    def _add(self, name: str, line: str) -> None:
        if name not in self._lists:
            self._lists[name] = self._files.enter_context((self._folder / name).open("w", encoding="ascii"))
            # ORB-SLAM skips three lines of these lists, and none of the associations.
            if name != "associations.txt":
                columns = "tx ty tz qx qy qz qw" if name == "groundtruth.txt" else "filename"
                self._lists[name].write(f"# {name[:-4]}\n# written by mvd unpack\n# timestamp {columns}\n")
        self._lists[name].write(line + "\n")

    def add_picture(self, kind: str, time_ns: int, name: str, is_lent: bool = False) -> None:
        self.latest[kind] = f"{_seconds(time_ns)} {name}"
        if not is_lent:
            self._add(f"{FOLDERS[kind]}.txt", self.latest[kind])

    def add_frame(self, pose: Optional[Array]) -> None:
        """After the pictures of a frame with new depth."""
        if "color" in self.latest:
            self._add("associations.txt", f"{self.latest['color']} {self.latest['depth']}")
        if pose is not None:
            figures = " ".join(f"{figure:.9f}" for figure in (*pose[:3, 3], *quaternion_of(pose)))
            self._add("groundtruth.txt", f"{self.latest['depth'].split()[0]} {figures}")
