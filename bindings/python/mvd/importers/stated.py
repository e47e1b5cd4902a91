# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks the figures that a source states, by the rules that the library has for a calibration file's."""
from __future__ import annotations

import dataclasses
import math
from typing import Any, Optional, Sequence

import numpy as np

from .. import _native
from ..arguments import Array
from ..camera import Camera, DepthFormat, amended, native_camera
from .source import check_size

# How far a rotation may be from a true one. Lists often have only three decimals.
_SKEW = 0.02


def _figure(value: Any) -> float:
    if value is None or isinstance(value, (bool, list, dict)) or not math.isfinite(float(value)):
        raise ValueError(f"{'null' if value is None else str(value)[:40]} stands where a number should")
    return float(value)


def checked_lens(fx: Any, fy: Any, cx: Any, cy: Any, size: Optional[Sequence[Any]] = None,
                 distortion: Sequence[Any] = (), fisheye: bool = False, skew: Any = 0) -> Camera:
    """Raises ValueError or Error."""
    terms = tuple(map(_figure, distortion))
    camera = Camera((_figure(fx), _figure(fy), _figure(cx), _figure(cy)), terms if any(terms) or fisheye else (),
                    fisheye, _figure(skew), (int(_figure(size[0])), int(_figure(size[1]))) if size else None)
    if camera.size:
        check_size(*camera.size)
    _native.Frame(1).set_camera(0, _native.Role.DEPTH, native_camera(camera, (1, 1)))
    return camera


def lens_of_matrix(matrix: Any, size: Optional[Sequence[Any]] = None) -> Camera:
    """Of a camera matrix, by rows or by columns."""
    k = np.reshape([_figure(value) for value in np.ravel(np.array(matrix, object))], (3, 3))
    k = k.T if k[2, :2].any() else k
    if tuple(k[2]) != (0, 0, 1):
        raise ValueError("a camera matrix does not end in 0, 0, 1")
    return checked_lens(k[0, 0], k[1, 1], k[0, 2], k[1, 2], size, skew=k[0, 1])


def checked_scale(units_per_metre: Any) -> float:
    """A whole number that was stored as its inverse, in a float, is whole again."""
    scale = _figure(units_per_metre)
    amended(DepthFormat(), 2, {"depth_scale": scale})
    return round(scale) if abs(round(scale) / scale - 1) < 2e-7 else scale


def _is_rigid(pose: Array) -> bool:
    turn = pose[:3, :3]
    return bool(np.abs(pose).max() < 1e12 and np.abs(turn @ turn.T - np.eye(3)).max() < _SKEW
                and np.linalg.det(turn) > 0 and np.abs(pose[3] - (0, 0, 0, 1)).max() < 1e-6)


def usable(numbers: Sequence[Any] | Array) -> Optional[Array]:
    """The pose in 12 or 16 numbers, by rows or else by columns. Trackers mark a lost camera by infinities or zeros."""
    figures = np.asarray(numbers, float).ravel()
    ways = [figures.reshape(4, 4), figures.reshape(4, 4).T] if len(figures) == 16 else \
        [np.vstack([rows, [0, 0, 0, 1]]) for rows in (figures.reshape(3, 4), figures.reshape(4, 3).T)]
    pose = next((np.array(way) for way in ways if _is_rigid(way)), None)
    if pose is not None:
        pose[3] = 0, 0, 0, 1
        # What rounding left of a rotation is made one again, unless it is as good as floats are.
        if np.abs(pose[:3, :3] @ pose[:3, :3].T - np.eye(3)).max() > 1e-5:
            left, _, right = np.linalg.svd(pose[:3, :3])
            pose[:3, :3] = left @ right
    return pose


def as_rig(cameras: dict[str, Optional[Camera]], apart: Optional[Array]) -> dict[str, Optional[Camera]]:
    """`apart` is the depth camera's pose in the colour camera's frame. Cameras in one place need no poses."""
    if apart is None or np.allclose(apart, np.eye(4), atol=1e-9):
        return cameras
    if (pose := usable(apart)) is None:
        raise ValueError("the transform between the cameras is no rotation and translation")
    return {kind: dataclasses.replace(cameras.get(kind) or Camera(), pose=own)
            for kind, own in (("color", np.eye(4)), ("depth", pose))}
