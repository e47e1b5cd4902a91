# SPDX-License-Identifier: LGPL-2.1-or-later
"""Replica, as it was rendered for iMAP and NICE-SLAM."""
from __future__ import annotations

from ...camera import Camera
from ..calibration import first_calibration
from ..scene import Layout, Scene
from ..trajectories import apply_poses
from ..tree import Tree


def _recognises(tree: Tree) -> bool:
    return bool(tree.matching(r"depth\d{6}\.png") and tree.matching(r"frame\d{6}\.jpg")
                and (tree.matching(r"traj\.txt|cam_params\.json") or tree.has("../traj.txt")
                     or tree.has("../cam_params.json")))


def _describe(scene: Scene) -> None:
    scene.usual_lens = Camera((600, 600, 599.5, 339.5), size=(1200, 680))
    if scene.request.wants("lenses") and (name := scene.above("cam_params.json", 2)):
        scene.calibration = first_calibration(scene.tree, [[name]], scene.request)
    if name := scene.above("traj.txt", 1):
        with scene.reading(name, "poses"):
            apply_poses(scene, name, scene.table(name))


LAYOUT = Layout("replica", "Replica", _recognises, _describe,
                {"depth": [r"depth\*\.png"], "color": [r"frame\*\.jpg"]}, scale=6553.5)
