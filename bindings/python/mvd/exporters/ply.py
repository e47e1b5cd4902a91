# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder with a point cloud for each frame that has new depth: in metres, in the world, coloured if it can be."""
from __future__ import annotations

from pathlib import Path
from typing import Callable, Iterable

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..clip import Clip
from ..errors import Error
from ..frame import Frame, View


def _moved(points: Array, pose: Array | None) -> Array:
    return points if pose is None else points @ pose[:3, :3].T + pose[:3, 3]


def _pixels(points: Array, camera: Camera) -> tuple[Array, Array]:
    """Where the camera sees points of its own frame. Thin-prism and tilt terms move a colour too little to matter."""
    assert camera.intrinsics
    fx, fy, cx, cy = camera.intrinsics
    k = [*camera.distortion, *[0.] * 8]
    x, y = points[:, 0] / points[:, 2], points[:, 1] / points[:, 2]
    r2 = x * x + y * y
    if camera.fisheye:
        angle = np.arctan(np.sqrt(r2))
        stretch = angle * np.polyval([*k[3::-1], 1], angle**2) / np.sqrt(r2).clip(1e-9)
        x, y = x * stretch, y * stretch
    else:
        radial = np.polyval([k[4], k[1], k[0], 1], r2) / np.polyval([k[7], k[6], k[5], 1], r2)
        x, y = (x * radial + 2 * k[2] * x * y + k[3] * (r2 + 2 * x * x),
                y * radial + 2 * k[3] * x * y + k[2] * (r2 + 2 * y * y))
    return np.rint(fx * x + camera.skew * y + cx), np.rint(fy * y + cy)


def _vertices(view: View, coloured: bool) -> Array:
    points = view.points().reshape(-1, 3)
    points = _moved(points[np.isfinite(points).all(1)], view.depth_camera.pose)
    vertices = np.zeros(len(points), [("place", "<f4", 3)] + [("colour", "u1", 3)] * coloured)
    vertices["place"] = points
    picture, pose = view.color, view.pose
    if picture is not None:
        seen = _moved(points, None if pose is None else np.linalg.inv(pose))
        with np.errstate(all="ignore"):
            x, y = _pixels(seen, view.camera)
        inside = (seen[:, 2] > 0) & (x >= 0) & (x < picture.shape[1]) & (y >= 0) & (y < picture.shape[0])
        vertices["colour"][inside] = picture[y[inside].astype(int), x[inside].astype(int)]
    return vertices


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[str], None]) -> None:
    path.mkdir()
    placed = set()
    for frame in frames:
        views = [view for view in frame.views if view.depth_format]
        if not views or not all(view.depth_intrinsics for view in views):
            raise Error("Points need depth and a lens, and the recording lacks one. Pack it with --calibration or "
                        "--intrinsics.")
        if frame.index and all(view.is_repeat() for view in views):
            continue
        placed |= {view.depth_camera.pose is not None for view in views}
        if len(placed) > 1:
            note("Some frames have no pose. Their points are in their camera's frame, and not in the world's.")
        coloured = any(view.color is not None for view in views)
        vertices = np.concatenate([_vertices(view, coloured) for view in views])
        properties = [f"float {axis}" for axis in "xyz"] + ["uchar red", "uchar green", "uchar blue"] * coloured
        header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}",
                  *(f"property {each}" for each in properties), "end_header", ""]
        (path / f"{frame.index:06}.ply").write_bytes("\n".join(header).encode() + vertices.tobytes())
