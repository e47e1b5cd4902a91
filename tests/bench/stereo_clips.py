# SPDX-License-Identifier: LGPL-2.1-or-later
"""Rectified stereo video, with the disparity that a matcher finds in it."""
from pathlib import Path

import cv2
import numpy as np

from .footage import Footage, i420_of, without_holes
from .material import Material, whole_blocks

CREDITS = {"kitti": "KITTI (Geiger et al.)", "tartanair": "TartanAir (CMU AirLab)"}
#: In pixels of the halved pictures.
FARTHEST_SHIFT = 48
UNITS_PER_PIXEL = 4


def _halved(path: Path) -> np.ndarray:
    rgb = cv2.cvtColor(cv2.imread(str(path)), cv2.COLOR_BGR2RGB)
    return whole_blocks(cv2.resize(rgb, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))


def _disparity(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Of the left picture, with no holes."""
    side = 5
    matcher = cv2.StereoSGBM_create(numDisparities=FARTHEST_SHIFT, blockSize=side, P1=8 * side**2, P2=32 * side**2,
                                    uniquenessRatio=10, speckleWindowSize=50, speckleRange=1)
    # The matcher leaves out as many columns as it searches.
    widened = [cv2.copyMakeBorder(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), 0, 0, FARTHEST_SHIFT, 0,
                                  cv2.BORDER_REPLICATE) for picture in (left, right)]
    sixteenths = matcher.compute(*widened)[:, FARTHEST_SHIFT:]
    found = np.maximum(sixteenths * UNITS_PER_PIXEL / 16, 0).round().astype(np.uint8)
    return cv2.medianBlur(without_holes(found), side)


def stereo_clips(material: Material, frames: int) -> list[Footage]:
    """Those of the data's stereo/NAME/left and right, at half size; none if it has no such folders."""
    clips = []
    folders = sorted(left.parent for left in material.data.glob("stereo/*/left/")) if material.data else []
    for folder in folders[:1 if material.quick else None]:
        material.credits.add(CREDITS.get(folder.name, folder.name))
        views = [[_halved(path) for path in sorted((folder / side).iterdir())[:frames]] for side in ("left", "right")]
        depths = {0: np.stack([_disparity(*pair) for pair in zip(*views)]),
                  1: np.stack([_disparity(right[:, ::-1], left[:, ::-1])[:, ::-1] for left, right in zip(*views)])}
        textures = {view: np.stack([i420_of(rgb) for rgb in pictures]) for view, pictures in enumerate(views)}
        clips.append(Footage(folder.name, textures, depths, f"depth-format=disparity depth-scale={UNITS_PER_PIXEL}"))
    return clips
