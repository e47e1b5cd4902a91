# SPDX-License-Identifier: LGPL-2.1-or-later
"""Poses, each a 4x4 matrix from the camera to the world, and the other ways of writing one."""
from __future__ import annotations

from typing import Sequence

import numpy as np

from ..arguments import Array

#: Between our camera and one that looks along -z with y up.
OPENGL = np.diag([1., -1, -1, 1])


def pose_of(translation: Sequence[float] | Array, quaternion: Sequence[float] | Array) -> Array:
    """The quaternion is x, y, z, w."""
    with np.errstate(invalid="ignore"):
        x, y, z, w = np.divide(quaternion, np.linalg.norm(quaternion))
    cross, pose = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.eye(3) + 2 * w * cross + 2 * cross @ cross, translation
    return pose


def quaternion_of(pose: Array) -> list[float]:
    """x, y, z, w: the main eigenvector of Bar-Itzhack's matrix, which has no special cases."""
    r = pose[:3, :3]
    skew = np.array([r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1]])
    matrix = np.empty((4, 4))
    matrix[:3, :3], matrix[3, 3] = r + r.T - np.trace(r) * np.eye(3), np.trace(r)
    matrix[3, :3] = matrix[:3, 3] = skew
    quaternion = np.linalg.eigh(matrix)[1][:, -1]
    return [float(part) for part in (quaternion if quaternion[3] >= 0 else -quaternion)]


def pose_of_axis(translation: Sequence[float], axis: Sequence[float]) -> Array:
    """The axis's length is the angle."""
    angle = float(np.linalg.norm(axis))
    return pose_of(translation, [*np.multiply(axis, np.sinc(angle / 2 / np.pi) / 2), np.cos(angle / 2)])


def pose_of_rotation(translation: Sequence[float] | Array, rotation: Sequence[float] | Array) -> Array:
    """The rotation is given by rows."""
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.reshape(rotation, (3, 3)), np.ravel(translation)
    return pose


def between(first: Array, second: Array, part: float) -> Array:
    """For poses that are near each other."""
    a, b = np.array(quaternion_of(first)), np.array(quaternion_of(second))
    return pose_of((1 - part) * first[:3, 3] + part * second[:3, 3], (1 - part) * a + np.copysign(part, a @ b) * b)
