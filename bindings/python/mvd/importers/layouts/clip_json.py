# SPDX-License-Identifier: LGPL-2.1-or-later
"""Any folder with a clip.json, which is the plainest way to state its unit and its cameras."""
from __future__ import annotations

import numpy as np

from ..scene import Layout, Scene
from ..stated import as_rig, checked_lens, checked_scale

_KINECT_NO_READING = 2047


def _describe(scene: Scene) -> None:
    if not (name := scene.above("clip.json")):
        return
    with scene.reading(name):
        values = scene.json(name)
        if values.get("units_per_metre") is not None or values.get("invalid") == _KINECT_NO_READING:
            with scene.reading(name, "unit"):
                scene.meaning = {"depth_format": "kinect-raw"} if values.get("units_per_metre") is None else \
                    {"depth_scale": checked_scale(values["units_per_metre"])}
        lenses = {kind: values[key] for kind, key in (("depth", "fx_fy_cx_cy"), ("color", "color_fx_fy_cx_cy"))
                  if values.get(key)}
        if lenses:
            with scene.reading(name, "lenses"):
                apart = values.get("color_to_depth_4x4_metres") if len(lenses) == 2 else None
                cameras = as_rig({kind: checked_lens(fx, fy, cx, cy) for kind, (fx, fy, cx, cy) in lenses.items()},
                                 np.linalg.inv(np.reshape(apart, (4, 4))) if apart else None)
                for kind, camera in cameras.items():
                    scene.set_lens(camera, kind)


LAYOUT = Layout("clip-json", "pictures with a clip.json", lambda tree: tree.matching(r"clip\.json"), _describe)
