# SPDX-License-Identifier: LGPL-2.1-or-later
"""What calibration files say, before any frame is written."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Optional, Sequence

import numpy as np

from .. import _native
from .._native import Role
from ..camera import KINDS, Camera, DepthFormat, Size, get_camera

# No file states this scale, so a frame that keeps it was given none.
_UNSTATED = 123.456


def calibrated(paths: Sequence[Path], depth_size: Size = (4, 4), colour_size: Optional[Size] = None,
               cameras: Optional[str] = None) -> tuple[Camera, Camera, Optional[DepthFormat]]:
    """The colour camera, the depth camera and the depth's meaning, for the first view. Raises ValueError."""
    frame = _native.Frame(1)
    frame.set_picture(0, Role.DEPTH, np.zeros(depth_size[::-1], np.uint16))
    if colour_size:
        frame.set_picture(0, Role.TEXTURE, np.zeros((*colour_size[::-1], 3), np.uint8))
    frame.set_depth_format(0, 0, _UNSTATED, 1, 2, False)
    _native.Calibration(b",".join(map(os.fsencode, paths)), cameras or "").apply(frame, 0)
    kind, scale, z_near, z_far, world_z = frame.depth_format(0)
    meaning = None if scale == _UNSTATED else DepthFormat(KINDS[kind], scale, z_near, z_far, world_z)
    return get_camera(frame, 0, Role.TEXTURE), get_camera(frame, 0, Role.DEPTH), meaning
