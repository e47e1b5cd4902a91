# SPDX-License-Identifier: LGPL-2.1-or-later
"""SUN3D. Its depth is millimetres, rotated left by three bits so that a viewer shows something."""
from __future__ import annotations

from ...arguments import Array
from .. import pictures
from ..listing import Entry
from ..scene import Layout, Scene
from ..trajectories import Trajectory, nearest_in_time
from ..tree import Tree

_FRAME = r"\d{7}-\d{12}"


def _recognises(tree: Tree) -> bool:
    """Redwood's scans have the same names, with colour in rgb/ and plain millimetres."""
    return bool(tree.matching(rf"depth/{_FRAME}\.png") and tree.matching(rf"image/{_FRAME}\.jpg")
                and tree.matching(r"intrinsics\.txt|extrinsics/\d+\.txt"))


def _decode(data: bytes, kind: str, _: Entry) -> Array:
    picture = pictures.read(data, kind)
    return picture >> 3 | picture << 13 if kind == "depth" else picture


def _describe(scene: Scene) -> None:
    scene.decode, scene.meaning = _decode, {"depth_scale": 1000}
    scene.request.tell("depth-converted", "SUN3D's depth is rotated by three bits. It is turned back into millimetres.",
                       "{layout=generic} keeps the values as they are.")
    # The latest file is the best, and has a pose for each colour picture.
    for name in scene.near(r"extrinsics/\d+\.txt")[-1:] if "color" in scene.streams else ():
        with scene.reading(name, "poses"):
            colours = scene.streams["color"].entries
            poses = Trajectory(scene.table(name), name, scene.request).of(colours)
            nearest = nearest_in_time([entry.time_ns or 0 for entry in colours], poses)
            for entry in scene.entries():
                entry.pose = nearest(entry.time_ns)


LAYOUT = Layout("sun3d", "SUN3D", _recognises, _describe, {"depth": [r"depth/\*-\*\.png"], "color": [r"image/.*"]})
