# SPDX-License-Identifier: LGPL-2.1-or-later
"""The cameras that are being calibrated, and the file that holds them."""
from __future__ import annotations

import dataclasses
from typing import Sequence

import cv2
import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from ..frame import View


@dataclasses.dataclass(frozen=True)
class Device:
    """One view's two cameras. Both have a lens and a pose."""
    color: Camera
    depth: Camera

    @property
    def depth_to_color(self) -> Array:
        return np.asarray(np.linalg.inv(pose_of(self.color)) @ pose_of(self.depth))

    def with_pose_between(self, depth_to_color: Array) -> Device:
        """The depth camera stays where it is."""
        pose = pose_of(self.depth) @ np.linalg.inv(depth_to_color)
        return Device(dataclasses.replace(self.color, pose=pose), self.depth)

    def moved(self, motion: Array) -> Device:
        color, depth = (dataclasses.replace(each, pose=motion @ pose_of(each)) for each in (self.color, self.depth))
        return Device(color, depth)


def pose_of(camera: Camera) -> Array:
    return np.eye(4) if camera.pose is None else camera.pose


def device_of(view: View) -> Device:
    """As the recording states it. A lens may be missing."""
    return Device(view.camera, view.depth_camera).moved(np.eye(4))


def rigid(turn: Array, move: Array) -> Array:
    """4x4, of a rotation vector or matrix and a translation."""
    motion = np.eye(4)
    motion[:3, :3] = turn if np.size(turn) == 9 else cv2.Rodrigues(np.asarray(turn, float))[0]
    motion[:3, 3] = np.ravel(move)
    return motion


def transformed(points: Array, motion: Array) -> Array:
    return np.asarray(points @ motion[:3, :3].T + motion[:3, 3])


def matrix_of(camera: Camera) -> Array:
    if camera.intrinsics is None:
        raise Error("The source does not say how its depth camera sees. Give --intrinsics or --calibration, or "
                    "calibrate from a --chessboard.")
    fx, fy, cx, cy = camera.intrinsics
    return np.array([[fx, camera.skew, cx], [0, fy, cy], [0, 0, 1]], float)


def terms_of(camera: Camera) -> Array:
    if camera.fisheye:
        raise Error("A camera has a fisheye lens, which mvd calibrate cannot work with.")
    return np.array(camera.distortion or [0.] * 5, float)


def with_lens(camera: Camera, matrix: Array, terms: Array, size: tuple[int, int]) -> Camera:
    figures = (float(matrix[0, 0]), float(matrix[1, 1]), float(matrix[0, 2]), float(matrix[1, 2]))
    return Camera(figures, tuple(map(float, np.ravel(terms))), size=size, pose=camera.pose)


def pixels_of(points: Array, camera: Camera) -> Array:
    """Where a camera sees points of its own frame."""
    if not len(points):
        return np.zeros((0, 2))
    still, points = np.zeros(3), points.astype(float, order="C")
    return np.asarray(cv2.projectPoints(points, still, still, matrix_of(camera), terms_of(camera))[0][:, 0])


def _matrix_text(name: str, values: Array) -> str:
    rows, columns = np.atleast_2d(values).shape
    figures = ", ".join(repr(round(float(value), 9) + 0.) for value in values.flat)
    return f"  {name}: !!opencv-matrix\n    rows: {rows}\n    cols: {columns}\n    dt: d\n    data: [{figures}]\n"


def file_text(devices: Sequence[Device], kinds: Sequence[str]) -> str:
    """OpenCV's YAML, with a group for each of `kinds` of each view. The world is view 0's colour camera."""
    text = "%YAML:1.0\n---\n# R and T take a point from the first camera's frame to each camera's, in metres.\n"
    for index, device in enumerate(devices):
        for kind in kinds:
            camera = getattr(device, kind)
            motion = np.linalg.inv(pose_of(camera)) @ pose_of(devices[0].color)
            text += f"{kind}_{index}:\n" if len(devices) > 1 else f"{kind}:\n"
            text += "  image_width: {}\n  image_height: {}\n".format(*camera.size)
            text += _matrix_text("camera_matrix", matrix_of(camera))
            text += _matrix_text("distortion_coefficients", terms_of(camera))
            text += _matrix_text("R", motion[:3, :3]) + _matrix_text("T", motion[:3, 3:])
    return text
