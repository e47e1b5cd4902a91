# SPDX-License-Identifier: LGPL-2.1-or-later
"""Cameras, and what a stored depth value means."""
from __future__ import annotations

import dataclasses
from typing import Any, Mapping, Optional, Sequence, Tuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from .arguments import Array, option_list
from .errors import Note, note_of

Intrinsics = Tuple[float, float, float, float]
Size = Tuple[int, int]
KINDS = ("metric", "inverse", "disparity", "kinect-raw")
_TERMS = 14


@dataclasses.dataclass(frozen=True)
class DepthFormat:
    """kind is metric (value / scale metres), inverse (1/z from 1/z_far at 0 to 1/z_near at full scale), disparity
    (value / scale pixels) or kinect-raw. With world_z, distances are the world's z, not the camera's."""
    kind: str = "metric"
    scale: float = 1000
    z_near: float = 0.5
    z_far: float = 10
    world_z: bool = False


@dataclasses.dataclass(frozen=True, eq=False)
class Camera:
    """All that is known of a camera. Its axes are x right, y down and z forward.

    intrinsics are fx, fy, cx and cy, in pixels of a picture of `size` (width, height); by default, of its own picture.
    distortion is in OpenCV's order, and a fisheye has four terms. pose is the 4x4 matrix from camera to world.
    """
    intrinsics: Optional[Intrinsics] = None
    distortion: Tuple[float, ...] = ()
    fisheye: bool = False
    skew: float = 0
    size: Optional[Size] = None
    pose: Optional[Array] = None

    def scaled(self, size: Size) -> Camera:
        """The same camera, for its picture scaled to `size`."""
        if self.intrinsics is None or self.size is None or tuple(self.size) == tuple(size):
            return self
        lens = camera_from(_native.scaled(native_camera(dataclasses.replace(self, pose=None), size), size))
        return dataclasses.replace(self, intrinsics=lens.intrinsics, skew=lens.skew, size=size)


def format_from(native: _native.Format) -> DepthFormat:
    return DepthFormat(KINDS[native[0]], *native[1:])


def native_format(meaning: DepthFormat) -> _native.Format:
    kind = meaning.kind.replace("_", "-")
    if kind not in KINDS:
        raise ValueError(f"depth_format cannot be {kind!r}. It takes {', '.join(KINDS)}.")
    return KINDS.index(kind), meaning.scale, meaning.z_near, meaning.z_far, meaning.world_z


def meaning_options(settings: Mapping[str, Any]) -> list[str]:
    return option_list({name: value if value is None or name == "depth_format" else float(value)
                        for name, value in settings.items()})


def amended(meaning: DepthFormat, sample_bytes: int, settings: Mapping[str, Any]) -> tuple[DepthFormat, list[Note]]:
    """With the settings depth_format, depth_scale, z_near and z_far laid over it."""
    result, notes = _native.amend(native_format(meaning), sample_bytes, meaning_options(settings))
    return format_from(result), [note_of(note) for note in notes]


def camera_of(given: Camera | ArrayLike | None, name: str) -> Camera:
    """From a Camera, from fx, fy, cx and cy, or from a 3x3 camera matrix."""
    if given is None or isinstance(given, Camera):
        return given or Camera()
    k = np.asarray(given, float)
    if k.shape == (4,):
        return Camera((k[0], k[1], k[2], k[3]))
    if k.shape != (3, 3) or tuple(k[2]) != (0, 0, 1):
        raise ValueError(f"{name} must be (fx, fy, cx, cy), or a 3x3 matrix whose last row is 0, 0, 1.")
    return Camera((k[0, 0], k[1, 1], k[0, 2], k[1, 2]), skew=k[0, 1])


def pose_of(given: ArrayLike) -> Array:
    pose = np.asarray(given, float)
    if pose.shape == (3, 4):
        pose = np.vstack([pose, [0, 0, 0, 1]])
    if pose.shape != (4, 4) or not np.isfinite(pose).all() or not np.allclose(pose[3], (0, 0, 0, 1), atol=1e-6):
        raise ValueError("A pose must be a finite 4x4 matrix from camera to world, whose last row is 0, 0, 0, 1.")
    return pose


def native_camera(camera: Camera, size: Size) -> _native.Camera:
    """Intrinsics that name no size belong to `size`."""
    lens: Optional[_native.Lens] = None
    if camera.intrinsics is not None:
        terms: Sequence[float] = [float(term) for term in np.ravel(camera.distortion)]
        if len(camera.intrinsics) != 4 or len(terms) > (4 if camera.fisheye and any(terms[4:]) else _TERMS):
            raise ValueError("A camera has fx, fy, cx and cy, and at most 14 distortion terms; a fisheye has 4.")
        lens = ([*camera.intrinsics, camera.skew], [*terms] + [0] * (_TERMS - len(terms)), camera.fisheye,
                camera.size or size)
    pose = None if camera.pose is None else pose_of(camera.pose)
    place = None if pose is None else (pose[:3, :3].T.ravel().tolist(), pose[:3, 3].tolist())
    return lens, place


def camera_from(native: _native.Camera) -> Camera:
    lens, placed = native
    pose = None
    if placed:
        pose = np.eye(4)
        pose[:3, :3], pose[:3, 3] = np.reshape(placed[0], (3, 3)).T, placed[1]
    if not lens:
        return Camera(pose=pose)
    (fx, fy, cx, cy, skew), terms, fisheye, (width, height) = lens
    # OpenCV takes only these counts.
    count = next(count for count in (4 if fisheye else 0, 5, 8, 12, _TERMS) if not any(terms[count:]))
    return Camera((fx, fy, cx, cy), tuple(terms[:count]), fisheye, skew, (width, height), pose)
