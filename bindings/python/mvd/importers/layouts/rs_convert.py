# SPDX-License-Identifier: LGPL-2.1-or-later
"""RealSense's rs-convert. Its depth PNGs are colourised; the depth itself is in .raw files, which have no header."""
from __future__ import annotations

import functools
import re
from decimal import Decimal

import numpy as np

from ...arguments import Array
from ...camera import Size
from ...errors import Error
from .. import pictures
from ..listing import Entry
from ..scene import Layout, Scene
from ..source import check_size

_TIME = re.compile(r"_(\d{1,13}\.\d+)$")
# The cameras' modes. No two have the same count of pixels.
_MODES = ((1280, 800), (1280, 720), (1024, 768), (848, 480), (640, 480), (640, 400), (640, 360), (480, 270), (424, 240),
          (320, 240), (256, 144), (848, 100))


def _decode(size: Size, data: bytes, kind: str, entry: Entry) -> Array:
    if not entry.name.endswith(".raw"):
        return pictures.read(data, kind)
    width, height = size
    if kind == "color":
        raise Error("Raw colour does not say its format. Let rs-convert write PNGs too, or give --color none.")
    if len(data) not in ((2 * width * height,) if kind == "depth" else (width * height, 2 * width * height)):
        raise Error(f"Its {len(data)} bytes are no {kind} picture of {width}x{height}. Check --size.")
    return np.frombuffer(data, "<u2" if len(data) > width * height else "u1").reshape(height, width)


def _size(scene: Scene) -> Size:
    """The user's, or that of the map's preview, or else the one mode with so many pixels."""
    name = scene.depths[0].name
    if scene.request.size or not name.endswith(".raw"):
        return scene.request.size or (1, 1)
    if scene.tree.has(preview := name[:-4] + ".png"):
        height, width = pictures.decoded(scene.tree.read(preview)).shape[:2]
        return width, height
    for width, height in _MODES:
        if 2 * width * height == scene.tree.sizes[name]:
            scene.request.tell("size-assumed", f"Took the depth as {width}x{height}, by its length.",
                               "{size} gives another size.")
            return width, height
    raise Error(f"{scene.tree.shown(name)} does not say its size. Give it, as in --size 848x480.")


def _describe(scene: Scene) -> None:
    size = _size(scene)
    check_size(*size)
    scene.decode = functools.partial(_decode, size)
    for entry in scene.entries():
        if milliseconds := _TIME.search(entry.stem):
            entry.time_ns, entry.guessed_unit = int(Decimal(milliseconds[1]) * 10**6), None


LAYOUT = Layout("rs-convert", "rs-convert", lambda tree: tree.matching(r"[^/]*_Depth_\d+(\.\d+)?\.raw"), _describe, {
    "depth": [r"[^/]*_Depth_\*\.raw"], "color": [r"[^/]*_Color_\*\.png"],
    "infrared": [r"[^/]*_Infrared_\*\.png", r"[^/]*_Infrared_\*\.raw"]}, (".raw",))
