# SPDX-License-Identifier: LGPL-2.1-or-later
"""ICL-NUIM's PNG sequences. Its poses go by the frames' numbers, and are of a camera whose fy is negative."""
from __future__ import annotations

import numpy as np

from ...camera import Camera
from ..scene import Layout, Scene
from ..trajectories import apply_poses

_POSES = r"[^/]*\.gt\.freiburg"
# Turning y over in the camera makes fy positive, and turning it over in the world keeps each pose a rotation.
_Y_DOWN = np.diag([1., -1, 1, 1])


def _describe(scene: Scene) -> None:
    scene.usual_lens = Camera((481.2, 480, 319.5, 239.5), size=(640, 480))
    for name in scene.near(_POSES)[:1]:
        with scene.reading(name, "poses"):
            apply_poses(scene, name, scene.table(name))
            for entry in scene.depths:
                entry.pose = None if entry.pose is None else _Y_DOWN @ entry.pose @ _Y_DOWN


LAYOUT = Layout("icl-nuim", "ICL-NUIM", lambda tree: tree.matching(_POSES), _describe, scale=5000)
