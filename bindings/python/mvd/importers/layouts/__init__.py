# SPDX-License-Identifier: LGPL-2.1-or-later
"""The table of layouts. Each is a module with a LAYOUT; the first that recognises a folder reads it."""
from __future__ import annotations

from typing import Optional

from ...errors import Error
from ..scene import Layout
from ..tree import Tree
from . import (arkitscenes, bop, clip_json, icl_nuim, kitti, libfreenect, nerfstudio, polycam, record3d, replica,
               rlbench, rs_convert, scannet, seven_scenes, stray_scanner, sun3d, tum)

# Those that state the most come first, and those with only a habit of naming last.
LAYOUTS = {layout.name: layout for layout in (
    clip_json.LAYOUT,
    bop.LAYOUT,
    record3d.LAYOUT,
    polycam.LAYOUT,
    stray_scanner.LAYOUT,
    arkitscenes.LAYOUT,
    nerfstudio.LAYOUT,
    rlbench.LAYOUT,
    kitti.LAYOUT,
    icl_nuim.LAYOUT,
    replica.LAYOUT,
    sun3d.LAYOUT,
    scannet.LAYOUT,
    seven_scenes.LAYOUT,
    libfreenect.LAYOUT,
    rs_convert.LAYOUT,
    tum.LAYOUT,
    Layout("generic", "pictures of no known layout", lambda _: True),
)}


def layout_of(tree: Tree, name: Optional[str]) -> Layout:
    if name and name not in LAYOUTS:
        raise Error(f"There is no layout {name}. There are {', '.join(LAYOUTS)}.")
    return LAYOUTS[name] if name else next(layout for layout in LAYOUTS.values() if layout.recognises(tree))
