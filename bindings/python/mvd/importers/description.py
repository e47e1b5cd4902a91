# SPDX-License-Identifier: LGPL-2.1-or-later
"""The JSON beside a folder's pictures that describes them: Record3D's metadata, or a clip.json."""
from __future__ import annotations

import dataclasses
import json
import os
from fractions import Fraction
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np

from ..camera import Camera
from ..errors import Error
from .listing import Entry
from .poses import PoseOf, by_order, pose_of, usable
from .source import SECOND
from .times import set_times_by_number

# From a camera that looks along -z with y up.
_FROM_OPENGL = np.diag([1., -1, -1, 1])


@dataclasses.dataclass
class Description:
    cameras: dict[str, Camera] = dataclasses.field(default_factory=dict)
    meaning: dict[str, Any] = dataclasses.field(default_factory=dict)
    fps: Optional[Fraction] = None
    poses: Optional[tuple[str, PoseOf]] = None


def _record3d(name: str, values: dict[str, Any], streams: dict[str, list[Entry]]) -> Description:
    k = values["K"]
    camera = Camera((k[0], k[4], k[6], k[7]), size=(int(values["w"]), int(values["h"])))
    set_times_by_number(streams, {number: round(time * SECOND)
                                  for number, time in enumerate(values.get("frameTimestamps", ()))})
    poses = [usable(_FROM_OPENGL @ pose_of(row[4:], row[:4]) @ _FROM_OPENGL) for row in values.get("poses", ())]
    return Description({"color": camera, "depth": camera}, {},
                       Fraction(values["fps"]).limit_denominator(1001) if values.get("fps") else None,
                       (name, by_order(poses, streams["depth"])) if poses else None)


def _clip(values: dict[str, Any]) -> Description:
    description = Description()
    if values.get("units_per_metre"):
        description.meaning = {"depth_scale": float(values["units_per_metre"])}
    elif values.get("invalid") == 2047:
        description.meaning = {"depth_format": "kinect-raw"}
    if values.get("fx_fy_cx_cy"):
        description.cameras["depth"] = Camera(tuple(values["fx_fy_cx_cy"]))  # type: ignore[arg-type]
    if values.get("color_fx_fy_cx_cy"):
        description.cameras["color"] = Camera(tuple(values["color_fx_fy_cx_cy"]))  # type: ignore[arg-type]
    if values.get("color_to_depth_4x4_metres") and len(description.cameras) == 2:
        apart = np.linalg.inv(np.reshape(values["color_to_depth_4x4_metres"], (4, 4)))
        description.cameras = {kind: dataclasses.replace(camera, pose=apart if kind == "depth" else np.eye(4))
                               for kind, camera in description.cameras.items()}
    return description


def description_in(folder: Path, others: Sequence[str], streams: dict[str, list[Entry]]) -> Description:
    """Record3D's also gives the entries their times."""
    for name in others:
        if os.path.basename(name) in ("clip.json", "metadata.json", "metadata"):
            try:
                values = json.loads((folder / name).read_bytes())
                if name.endswith("clip.json"):
                    return _clip(values)
                if {"K", "w", "h"} <= set(values):
                    return _record3d(name, values, streams)
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                raise Error(f"{folder / name} cannot be read: {error}") from None
    return Description()
