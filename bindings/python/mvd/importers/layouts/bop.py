# SPDX-License-Identifier: LGPL-2.1-or-later
"""The BOP challenge. scene_camera.json has each picture's lens, unit and pose, in millimetres."""
from __future__ import annotations

import os

import numpy as np

from ..poses import pose_of_rotation
from ..scene import Layout, Scene
from ..stated import checked_scale, lens_of_matrix, usable


def _describe(scene: Scene) -> None:
    # With several sensors, depth_cam1/ has scene_camera_cam1.json.
    sensor = os.path.basename(os.path.dirname(scene.depths[0].name)).partition("depth")[2]
    if not (name := scene.above(f"scene_camera{sensor}.json")):
        return
    frames = {}
    with scene.reading(name):
        frames = {int(number): values for number, values in scene.json(name).items()}
    if not frames:
        return
    with scene.reading(name, "unit"):
        scales = {number: checked_scale(1000 / float(values["depth_scale"]))
                  for number, values in frames.items()}
        scene.by_numbers("scale", scales)
        scene.meaning = {"depth_scale": next(iter(scales.values()))}
    with scene.reading(name, "lenses"):
        scene.by_numbers("camera", {number: lens_of_matrix(values["cam_K"]) for number, values in frames.items()})
    if placed := {number: values for number, values in frames.items() if "cam_R_w2c" in str(values)}:
        with scene.reading(name, "poses"):
            to_camera = {number: usable(pose_of_rotation(np.divide(values["cam_t_w2c"], 1000), values["cam_R_w2c"]))
                         for number, values in placed.items()}
            scene.by_numbers("pose", {number: np.linalg.inv(pose)
                                      for number, pose in to_camera.items() if pose is not None})


LAYOUT = Layout("bop", "BOP", lambda tree: tree.matching(r"scene_camera(_\w+)?\.json"), _describe,
                {"depth": [r"depth(_\w+)?/[^/]*"], "color": [r"rgb(_\w+)?/[^/]*", r"gray(_\w+)?/[^/]*"]})
