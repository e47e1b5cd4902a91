# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Record3D app: its export of EXR and JPG files, and its .r3d, which is a zip. Depth is metres."""
from __future__ import annotations

import functools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from ...arguments import Array
from ...errors import Error
from .. import pictures
from ..listing import Entry
from ..poses import OPENGL
from ..scene import Layout, Scene
from ..source import SECOND, library
from ..stated import checked_lens, lens_of_matrix
from ..trajectories import pose_in
from ..tree import Tree

_METADATA = r"metadata(\.json)?"
# LZFSE's marks of a block that is not compressed, and of the end.
_PLAIN, _END = b"bvx-", b"bvx$"


def _recognises(tree: Tree) -> bool:
    return any(tree.sizes[name] and all(key in tree.read(name) for key in (b'"K"', b'"w"', b'"h"'))
               for name in tree.matching(_METADATA)[:1])


def _unpacked(data: bytes) -> bytes:
    size = int.from_bytes(data[4:8], "little")
    if data.startswith(_PLAIN) and data[8 + size:] == _END:
        return data[8:8 + size]
    needed_by = "Unless you export EXR + JPG from the app, Record3D's depth"
    return bytes(library("liblzfse", needed_by, "pyliblzfse").decompress(data))


def _decode(values: dict[str, Any], data: bytes, kind: str, entry: Entry) -> Array:
    if not entry.name.endswith((".depth", ".conf")):
        return pictures.read(data, kind)
    samples = np.frombuffer(_unpacked(data), "<f4" if entry.name.endswith(".depth") else "u1")
    # Older releases do not give the depth's size, whose shape is the colour's.
    width = int(values.get("dw") or round(math.sqrt(len(samples) * values["w"] / values["h"])))
    if not width or len(samples) != width * int(values.get("dh") or len(samples) // width):
        raise Error(f"Its {len(samples)} samples are no picture of the size that the metadata gives.")
    return samples.reshape(-1, width)


def _describe(scene: Scene) -> None:
    values: dict[str, Any] = {}
    name = scene.above("metadata") or scene.above("metadata.json") or ""
    if name:
        with scene.reading(name):
            values = dict(scene.json(name))
    scene.decode = functools.partial(_decode, values)
    if not scene.depths[0].name.endswith(".png"):
        scene.meaning = {"depth_scale": 1}
    if not values:
        return
    with scene.reading(name, "lenses"):
        size = values["w"], values["h"]
        # K is the first frame's.
        scene.set_lens(lens_of_matrix(values["K"], size))
        if each := values.get("perFrameIntrinsicCoeffs"):
            scene.by_numbers("camera", {number: checked_lens(fx, fy, cx, cy, size)
                                        for number, (fx, fy, cx, cy) in enumerate(each)})
    if values.get("frameTimestamps"):
        with scene.reading(name, "times"):
            scene.by_numbers("time_ns", {number: round(float(time) * SECOND)
                                         for number, time in enumerate(values["frameTimestamps"])})
    if values.get("poses"):
        with scene.reading(name, "poses"):
            poses = [pose_in(np.array([*row[4:7], *row[:4]], float).tolist()) for row in values["poses"]]
            scene.by_numbers("pose", {number: OPENGL @ pose @ OPENGL
                                      for number, pose in enumerate(poses) if pose is not None})
    if isinstance(values.get("fps"), (int, float)) and 0 < values["fps"] <= 1000:
        scene.fps = Fraction(values["fps"]).limit_denominator(1001)


LAYOUT = Layout("record3d", "Record3D", _recognises, _describe, {
    "depth": [r"\*\.depth"], "color": [r"rgbd/\*\.jpg"], "confidence": [r"\*\.conf"]}, (".depth", ".conf"))
