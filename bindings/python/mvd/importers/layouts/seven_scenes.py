# SPDX-License-Identifier: LGPL-2.1-or-later
"""7-Scenes, and 3DMatch and BundleFusion after it. The pose beside each frame is read as in any folder."""
from __future__ import annotations

import re

from ...camera import Camera
from ..scene import Layout, Scene


def _describe(scene: Scene) -> None:
    if re.search(r"seq-\d\d$", scene.home or scene.tree.title):
        scene.usual_lens = Camera((585, 585, 320, 240), size=(640, 480))


LAYOUT = Layout("7-scenes", "7-Scenes", lambda tree: tree.matching(r"frame-\d{6}\.depth\.png"), _describe,
                {"depth": [r"frame-\*\.depth\.png"], "color": [r"frame-\*\.color\.\w+"]}, scale=1000)
