# SPDX-License-Identifier: LGPL-2.1-or-later
"""The outlines of objects in a depth map, and the edges of a colour picture."""
from __future__ import annotations

import dataclasses

import cv2
import numpy as np

from ..arguments import Array

# A step of this part of the distance is an outline. Holes at it may be so many pixels wide.
_LEAST_STEP, _WIDEST_GAP = 0.03, 24
_MOST_POINTS = 2500


@dataclasses.dataclass
class Outlines:
    """points are on the near side, in the depth camera's frame. normals lie in the picture, and point outward."""
    points: Array
    normals: Array

    def part(self, chosen: Array) -> Outlines:
        return Outlines(self.points[chosen], self.normals[chosen])


def _gradient(picture: Array) -> tuple[Array, Array]:
    return cv2.Sobel(picture, cv2.CV_32F, 1, 0, scale=1 / 8), cv2.Sobel(picture, cv2.CV_32F, 0, 1, scale=1 / 8)


def outlines_of(points: Array) -> Outlines:
    """Of View.points(). Where a hole lies at an outline, as a projector's shadow does, the object ends at its last
    reading."""
    known = np.isfinite(points).all(2)
    if not known.any():
        return Outlines(np.zeros((0, 3)), np.zeros((0, 2)))
    gap, labels = cv2.distanceTransformWithLabels((~known).astype("u1"), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)
    nearest = np.flatnonzero(known)[labels - 1]
    level = cv2.medianBlur(-np.log(points[..., 2].ravel()[nearest]), 3)
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    drop, rise = level - cv2.erode(level, cross), cv2.dilate(level, cross) - level
    chosen = np.flatnonzero((drop > _LEAST_STEP) & (drop > 2 * rise) & (gap < _WIDEST_GAP / 2))
    chosen = chosen[::max(len(chosen) // _MOST_POINTS, 1)]
    inward = np.stack(_gradient(cv2.GaussianBlur(level, (0, 0), 3)), 2).reshape(-1, 2)[chosen]
    normals = -inward / np.linalg.norm(inward, axis=1, keepdims=True).clip(1e-9)
    return Outlines(points.reshape(-1, 3)[nearest.ravel()[chosen]].astype(float), normals)


def doubled(normals: Array) -> Array:
    """Directions at twice their angle, so that opposite ones are the same and crossing ones cancel."""
    x, y = normals[..., 0], normals[..., 1]
    return np.stack([x * x - y * y, 2 * x * y], -1)


def edge_field(color: Array) -> Array:
    """Height x width x 2: each edge's doubled direction. It is long where an edge stands out from its surroundings,
    and never longer than 1, so that faint outlines count beside bold patterns."""
    noise = 2
    x, y = _gradient(cv2.GaussianBlur(color.astype("f4"), (0, 0), 0.8))
    energy = (x * x + y * y).mean(2)
    field = np.stack([np.mean(x * x - y * y, 2), 2 * (x * y).mean(2)], 2)
    return np.asarray(field / (energy + 2 * cv2.GaussianBlur(energy, (0, 0), 5) + noise**2)[..., None])
