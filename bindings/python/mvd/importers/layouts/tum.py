# SPDX-License-Identifier: LGPL-2.1-or-later
"""The TUM RGB-D benchmark, and the many datasets that follow it. Its lists are read as in any folder."""
from __future__ import annotations

import re

from ...camera import Camera
from ..scene import Layout, Scene
from ..tree import Tree

# The depth is registered to these colour cameras. The makers advise against undistorting it.
_LENSES = {"1": (517.3, 516.5, 318.6, 255.3), "2": (520.9, 521.0, 325.1, 249.7), "3": (535.4, 539.2, 320.1, 247.6)}
_NAME = re.compile(r"rgbd_dataset_freiburg([123])")


def _recognises(tree: Tree) -> bool:
    return bool(tree.matching(r"depth\.txt") and tree.matching(r"rgb\.txt") or _NAME.search(tree.title))


def _describe(scene: Scene) -> None:
    heading = ""
    if (name := scene.above("depth.txt")) and scene.tree.sizes[name]:
        heading = scene.tree.read(name)[:200].decode("latin-1")
    if camera := _NAME.search(f"{scene.home} {scene.tree.title} {heading}"):
        scene.usual_lens = Camera(_LENSES[camera[1]], size=(640, 480))


LAYOUT = Layout("tum", "TUM RGB-D", _recognises, _describe, scale=5000)
