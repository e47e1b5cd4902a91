# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder with a point cloud for each frame that has new depth: in metres, in the world, coloured if it can be."""
from __future__ import annotations

from pathlib import Path
from typing import Callable, Iterable

import numpy as np

from ..arguments import Array
from ..clip import Clip
from ..errors import Error, Note
from ..frame import Frame, View
from .repeats import Repeats


def _vertices(view: View, coloured: bool) -> Array:
    """A point that the colour camera could not see is black."""
    points = view.points(world=True)
    measured = np.isfinite(points).all(2)
    vertices = np.zeros(measured.sum(), [("place", "<f4", 3)] + [("colour", "u1", 3)] * coloured)
    vertices["place"] = points[measured]
    if view.color is not None:
        vertices["colour"] = view.point_colors()[measured][:, :3]
    return vertices


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[Note], None]) -> None:
    path.mkdir()
    placed, repeats = set(), Repeats(clip)
    for frame in frames:
        views = [view for view in frame.views if view.depth_format]
        if not views or not all(view.depth_intrinsics for view in views):
            raise Error("Points need depth and a lens, and the recording lacks one. Pack it with --calibration or "
                        "--intrinsics.")
        if not any("depth" in repeats.new_kinds(frame, index) for index in range(len(frame.views))):
            continue
        placed |= {view.depth_camera.pose is not None for view in views}
        if len(placed) > 1:
            note(Note("Some frames have no pose. Their points are in their camera's frame, and not in the world's.",
                      "points-not-placed"))
        coloured = any(view.color is not None for view in views)
        vertices = np.concatenate([_vertices(view, coloured) for view in views])
        properties = [f"float {axis}" for axis in "xyz"] + ["uchar red", "uchar green", "uchar blue"] * coloured
        header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}",
                  *(f"property {each}" for each in properties), "end_header", ""]
        (path / f"{frame.index:06}.ply").write_bytes("\n".join(header).encode() + vertices.tobytes())
