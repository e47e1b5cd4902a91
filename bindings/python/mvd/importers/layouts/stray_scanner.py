# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Stray Scanner app. Its lenses are those of rgb.mp4, and odometry.csv has a line for each frame."""
from __future__ import annotations

from ..scene import Layout, Scene
from ..stated import checked_lens, lens_of_matrix
from ..times import apply_times
from ..trajectories import apply_poses
from ..tree import Tree

_USUAL_VIDEO = (1920, 1440)


def _recognises(tree: Tree) -> bool:
    return bool(tree.matching(r"odometry\.csv") and tree.matching(r"camera_matrix\.csv"))


def _describe(scene: Scene) -> None:
    size = scene.streams["color"].size if "color" in scene.streams else _USUAL_VIDEO
    # This is the last frame's. Newer releases also give each frame's.
    if name := scene.above("camera_matrix.csv"):
        with scene.reading(name, "lenses"):
            scene.set_lens(lens_of_matrix(scene.table(name).figures(), size))
    if not (name := scene.above("odometry.csv")):
        return
    with scene.reading(name, "times"):
        table = scene.table(name)
        columns, frame = [table.column(figure) for figure in ("fx", "fy", "cx", "cy")], table.column("frame")
        if frame is not None and None not in columns:
            with scene.reading(name, "lenses"):
                fx, fy, cx, cy = (column or 0 for column in columns)
                scene.by_numbers("camera", {
                    int(float(row[frame])): checked_lens(row[fx], row[fy], row[cx], row[cy], size)
                    for row in table.rows})
        with scene.reading(name, "poses"):
            apply_poses(scene, name, table)
        apply_times(scene, name, table)


LAYOUT = Layout("stray-scanner", "Stray Scanner", _recognises, _describe,
                {"depth": [r"depth/\*\.(png|npy)"], "color": [r"rgb\.mp4(/.*)?"]}, scale=1000)
