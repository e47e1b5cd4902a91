# SPDX-License-Identifier: LGPL-2.1-or-later
"""Refines the pose of one depth camera against others, by iterating closest points from point to plane."""
from __future__ import annotations

from typing import Sequence

import cv2
import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from .rig import pixels_of, pose_of, rigid, transformed

# Points pair up within these parts of their distance, stage by stage.
_REACHES = np.repeat([0.15, 0.08, 0.04, 0.02, 0.01], 6)
_POINTS_A_FRAME = 3000


class Surface:
    """A depth map's points and normals, in its camera's frame."""

    def __init__(self, points: Array) -> None:
        self.points = points
        smooth = cv2.GaussianBlur(points, (5, 5), 0)
        down, across = (np.roll(smooth, -3, axis) - np.roll(smooth, 3, axis) for axis in (0, 1))
        normals = np.cross(down, across)
        # An outline is no surface.
        steep = ~(np.abs(down[..., 2]) + np.abs(across[..., 2]) < 0.08 * points[..., 2])
        normals /= np.linalg.norm(normals, axis=2, keepdims=True).clip(1e-12)
        self.normals = np.where(steep[..., None], np.nan, normals)
        usable = np.flatnonzero(~steep)
        chosen = np.random.default_rng(0).permutation(usable)[:_POINTS_A_FRAME]
        self.samples = tuple(each.reshape(-1, 3)[chosen].astype(float) for each in (points, self.normals))


def _pairs(own: Surface, pose: Array, other: Surface, camera: Camera, reach: float) -> Array:
    """Rows of a point, the normal of the surface that it meets, their gap, and its own normal; in its own frame."""
    motion = np.linalg.inv(pose_of(camera)) @ pose
    points, normals = transformed(own.samples[0], motion), own.samples[1] @ motion[:3, :3].T
    x, y = np.rint(pixels_of(points, camera)).clip(-1, 1e6).astype(int).T
    inside = np.flatnonzero((points[:, 2] > 0) & (x >= 0) & (y >= 0) & (x < other.points.shape[1]) &
                            (y < other.points.shape[0]))
    apart, facing = other.points[y[inside], x[inside]] - points[inside], other.normals[y[inside], x[inside]]
    met = (np.linalg.norm(apart, axis=1) < 2 * reach * points[inside, 2]) & ((facing * normals[inside]).sum(1) > 0.8)
    rows = np.c_[own.samples[0][inside], facing @ motion[:3, :3], (apart * facing).sum(1), own.samples[1][inside]]
    return np.asarray(rows[met])


def refine_pose(own: Sequence[Surface], camera: Camera, others: Sequence[tuple[Sequence[Surface], Camera]],
                name: str) -> tuple[Array, float]:
    """Gives the camera's new pose, and the median gap in metres. The sequences have a surface for each frame."""
    pose, offered = pose_of(camera), sum(len(surface.samples[0]) for surface in own)
    for reach in _REACHES:
        rows = np.concatenate([_pairs(surface, pose, other, its_camera, reach)
                               for surfaces, its_camera in others for surface, other in zip(own, surfaces)])
        if len(rows) < max(offered / 10, 100):
            raise Error(f"The depth of {name} hardly meets that of the views before it. Give rough poses, right to a "
                        "few degrees and centimetres, with --calibration; or use a --chessboard.")
        points, normals, gaps = rows[:, :3], rows[:, 3:6], rows[:, 6]
        slopes = np.c_[np.cross(points, normals), normals]
        weighted = slopes / (1 + (gaps / (0.3 * reach * points[:, 2]))**2)[:, None]
        step = np.linalg.lstsq(weighted.T @ slopes, weighted.T @ gaps, rcond=1e-6)[0]
        pose = pose @ rigid(step[:3], step[3:])

    # The two cameras' normals have noises of their own, which cancel in their product.
    centred = points - points.mean(0)
    arms = centred / np.linalg.norm(centred, axis=1).mean()
    one, other = (np.c_[np.cross(arms, facing), facing] for facing in (normals, rows[:, 7:]))
    if np.linalg.eigvalsh(one.T @ other + other.T @ one)[0] < 0.002 * len(rows):
        raise Error(f"What {name} shares with the other views could slide, as a wall or a floor can. Put boxes into "
                    "the scene, or use a --chessboard.")
    return pose, float(np.median(np.abs(gaps)))
