# SPDX-License-Identifier: LGPL-2.1-or-later
"""What libfreenect's recorder writes, as in NYU Depth's raw scenes: the Kinect's own readings of 11 bits."""
from __future__ import annotations

from ..scene import Layout, Scene


def _describe(scene: Scene) -> None:
    scene.meaning = {"depth_format": "kinect-raw"}


LAYOUT = Layout("libfreenect", "libfreenect", lambda tree: tree.matching(r"d-\d+\.\d+-\d+\.pgm"), _describe,
                {"depth": [r"d-\*-\*\.pgm"], "color": [r"r-\*-\*\.ppm"]})
