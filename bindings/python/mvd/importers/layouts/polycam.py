# SPDX-License-Identifier: LGPL-2.1-or-later
"""Polycam's raw data. A name is a time in microseconds, and each frame has a camera with ARKit's axes."""
from __future__ import annotations

import os

from ..poses import OPENGL
from ..scene import Layout, Scene
from ..stated import checked_lens, usable


def _describe(scene: Scene) -> None:
    folder = os.path.join(scene.home, "cameras")
    # The corrected cameras belong to the corrected pictures.
    if "corrected" in scene.patterns.get("color", "corrected") and scene.near(r"corrected_cameras/\d+\.json"):
        folder = os.path.join(scene.home, "corrected_cameras")
    for entry in scene.entries():
        if entry.stem.isdigit() and len(entry.stem) < 16:
            entry.time_ns, entry.guessed_unit = int(entry.stem) * 1000, None
        if scene.tree.has(name := f"{folder}/{entry.stem}.json"):
            with scene.reading(name, "lenses", "poses"):
                values = scene.json(name)
                entry.camera = checked_lens(values["fx"], values["fy"], values["cx"], values["cy"],
                                            (values["width"], values["height"]))
                pose = usable([values[f"t_{row}{column}"] for row in range(3) for column in range(4)])
                entry.pose = None if pose is None else pose @ OPENGL


LAYOUT = Layout("polycam", "Polycam", lambda tree: tree.matching(r"(corrected_)?cameras/\d+\.json") and
                (tree.title == "keyframes" or tree.matching(r"keyframes/depth/\d+\.png")), _describe,
                {"depth": [r"depth/\*\.png"], "color": [r"corrected_images/[^/]*", r"images/[^/]*"]}, scale=1000)
