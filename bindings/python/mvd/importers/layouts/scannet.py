# SPDX-License-Identifier: LGPL-2.1-or-later
"""What ScanNet's reader exports from a .sens file. Its poses and lenses are read as in any folder."""
from __future__ import annotations

import numpy as np

from ..scene import Layout, Scene


def _describe(scene: Scene) -> None:
    for name in scene.near(r"extrinsic_(color|depth)\.txt"):
        with scene.reading(name, "lenses"):
            if not np.allclose(scene.table(name).figures(), np.eye(4).ravel()):
                raise ValueError("it is not the identity, and the cameras are taken to stand in one place")


LAYOUT = Layout("scannet", "ScanNet", lambda tree: tree.matching(r"intrinsic/intrinsic_depth\.txt"), _describe,
                {"depth": [r"depth/\*\.png"], "color": [r"color/\*\.\w+"]}, scale=1000)
