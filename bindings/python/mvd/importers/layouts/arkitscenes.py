# SPDX-License-Identifier: LGPL-2.1-or-later
"""ARKitScenes. Each colour picture has a .pincam, and a .traj leads from the world to the camera."""
from __future__ import annotations

import os
from decimal import Decimal

import numpy as np

from ..poses import pose_of_axis
from ..scene import Layout, Scene
from ..source import SECOND
from ..stated import checked_lens, usable
from ..trajectories import nearest_in_time

# The makers' loader looks so far for a frame's pose. Theirs has ten a second, so most frames have none.
_FARTHEST = SECOND // 200


def _describe(scene: Scene) -> None:
    colour = scene.streams.get("color")
    camera = os.path.basename(os.path.dirname(colour.entries[0].name)) if colour else "lowres_wide"
    # The names of a picture and its lens may differ by a millisecond.
    files = {round(Decimal(name[:-7].rpartition("_")[2]) * 1000): name
             for name in scene.near(rf"{camera}_intrinsics/\d+_\d+\.\d+\.pincam")}
    for entry in scene.entries("depth", "color"):
        time = round((entry.time_ns or 0) / 10**6)
        if name := files.get(time) or files.get(time - 1) or files.get(time + 1):
            with scene.reading(name, "lenses"):
                width, height, fx, fy, cx, cy = scene.table(name).figures()
                entry.camera = checked_lens(fx, fy, cx, cy, (width, height))
    for name in scene.near(r"[^/]*\.traj")[:1]:
        with scene.reading(name, "poses"):
            rows = scene.table(name).rows
            to_camera = [usable(pose_of_axis([*map(float, row[4:7])], [*map(float, row[1:4])])) for row in rows]
            nearest = nearest_in_time([int(Decimal(row[0]) * SECOND) for row in rows],
                                      [None if pose is None else np.linalg.inv(pose) for pose in to_camera], _FARTHEST)
            for entry in scene.entries():
                entry.pose = nearest(entry.time_ns)


LAYOUT = Layout("arkitscenes", "ARKitScenes", lambda tree: tree.matching(r"(low|high)res_depth/\d+_\d+\.\d+\.png"),
                _describe, {"depth": [r"lowres_depth/[^/]*", r"highres_depth/[^/]*"],
                            "color": [r"lowres_wide/[^/]*", r"(wide|color)/[^/]*", r"vga_wide/[^/]*"]}, scale=1000)
