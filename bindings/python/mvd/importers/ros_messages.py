# SPDX-License-Identifier: LGPL-2.1-or-later
"""ROS's pictures and cameras, as arrays and Cameras."""
from __future__ import annotations

import struct
from typing import Any, Optional

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from . import pictures
from .poses import pose_of
from .source import SECOND, check_size

# A sample's type, and the count of them to a pixel.
ENCODINGS = {"16uc1": ("u2", 1), "mono16": ("u2", 1), "z16": ("u2", 1), "y16": ("u2", 1), "16sc1": ("i2", 1),
             "32fc1": ("f4", 1), "64fc1": ("f8", 1), "mono8": ("u1", 1), "8uc1": ("u1", 1), "y8": ("u1", 1),
             "rgb8": ("u1", 3), "bgr8": ("u1", 3), "8uc3": ("u1", 3), "rgba8": ("u1", 4), "bgra8": ("u1", 4),
             "8uc4": ("u1", 4), "yuv422": ("u1", 2), "uyvy": ("u1", 2), "yuv422_yuy2": ("u1", 2), "yuyv": ("u1", 2)}
# compressedDepth begins with a format, and the two figures of its inverse quantisation.
_DEPTH_HEADER = struct.Struct("<iff")
_MOST_RVL_NIBBLES = 11


def time_of(message: Any) -> int:
    return int(message.header.stamp.sec) * SECOND + int(message.header.stamp.nanosec)


def _raw(message: Any) -> Array:
    encoding, width, height = message.encoding.lower(), message.width, message.height
    if encoding not in ENCODINGS:
        raise Error(f"Pictures of the encoding {message.encoding} cannot be read.")
    check_size(width, height)
    code, channels = ENCODINGS[encoding]
    sample = np.dtype((">" if message.is_bigendian else "<") + code)
    used = width * channels * sample.itemsize
    step = message.step or used
    if step < used or len(message.data) < step * (height - 1) + used:
        raise Error(f"{len(message.data)} bytes in rows of {step} are no {message.encoding} of {width}x{height}.")
    picture: Array = np.ndarray((height, width, channels), sample, message.data.tobytes(),
                                strides=(step, channels * sample.itemsize, sample.itemsize))
    if channels == 2:
        luma, chroma = (1, 0) if encoding in ("yuv422", "uyvy") else (0, 1)
        return pictures.rgb_of_yuv(picture[..., luma], picture[:, 0::2, chroma], picture[:, 1::2, chroma])
    return picture[..., 0] if channels == 1 else picture if encoding.startswith("rgb") else picture[..., 2::-1]


def _rvl(data: bytes) -> Array:
    """Wilson's RVL: runs of zeros and of readings, and each reading's step from the last, three bits to a nibble."""
    if len(data) < 8:
        raise Error("The RVL data is cut off.")
    width, height = struct.unpack_from("<II", data)
    check_size(width, height)
    octets = np.frombuffer(data, np.uint8, (len(data) - 8) // 4 * 4, 8).reshape(-1, 4)[:, ::-1].ravel()
    nibbles = np.stack([octets >> 4, octets & 15], -1).ravel().astype(np.int64)
    ends = np.flatnonzero(nibbles < 8)
    if not len(ends):
        raise Error("The RVL data is cut off.")
    starts = np.concatenate([[0], ends[:-1] + 1])
    if (ends - starts).max() >= _MOST_RVL_NIBBLES:
        raise Error("The RVL data is damaged: a number in it has over 32 bits.")
    shifts = 3 * (np.arange(ends[-1] + 1) - np.repeat(starts, ends + 1 - starts))
    values = np.add.reduceat((nibbles[:len(shifts)] & 7) << shifts, starts)
    is_step, is_reading = np.zeros(len(values), bool), np.zeros(width * height, bool)
    at = filled = 0
    while filled < width * height and at + 2 <= len(values):
        zeros, readings = int(values[at]), int(values[at + 1])
        is_step[at + 2:at + 2 + readings] = is_reading[filled + zeros:filled + zeros + readings] = True
        at, filled = at + 2 + readings, filled + zeros + readings
    if filled != width * height or at > len(values):
        raise Error("The RVL data is damaged or cut off.")
    steps, depth = values[is_step], np.zeros(width * height, np.uint16)
    depth[is_reading] = np.cumsum((steps >> 1) ^ -(steps & 1)) & 0xFFFF
    return depth.reshape(height, width)


def _compressed_depth(data: bytes, described: str) -> Array:
    if data.startswith(pictures.PNG):
        return pictures.decoded(data)
    (_, a, b), body = _DEPTH_HEADER.unpack_from(data), data[_DEPTH_HEADER.size:]
    stored = pictures.as_grey(pictures.decoded(body)) if body.startswith(pictures.PNG) else _rvl(body)
    if not described.startswith("32f"):
        return stored
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(stored > 0, np.float32(a) / (stored.astype(np.float32) - np.float32(b)), np.float32("nan"))


def picture_of(message: Any, kind: str) -> Array:
    """Of an Image or a CompressedImage."""
    if not hasattr(message, "format"):
        return pictures.as_kind(_raw(message), kind)
    data, described = message.data.tobytes(), message.format.lower()
    if "compresseddepth" in described:
        return pictures.as_kind(_compressed_depth(data, described), kind)
    picture = pictures.read(data, kind)
    # OpenCV was handed this order, and took it for its own.
    return picture[..., ::-1] if picture.ndim == 3 and described.endswith("compressed rgb8") else picture


def camera_of(info: Any, rectified: bool = False) -> Optional[Camera]:
    """Of a CameraInfo. None if the camera is not calibrated."""
    d, k, p = ([float(figure) for figure in getattr(info, name if hasattr(info, name) else name.upper())]
               for name in "dkp")
    model = info.distortion_model.lower()
    fisheye = any(word in model for word in ("equidistant", "fisheye", "kannala"))
    if rectified and p[0]:
        k, d, fisheye = p[0:3] + p[4:7], [], False
    if not k[0] or not k[4]:
        return None
    if any(d) and not fisheye and not any(word in model for word in ("plumb", "rational", "brown", "radtan")) and model:
        raise Error(f"The lens model {info.distortion_model} is not one of OpenCV's. Give --calibration.")
    # Binning only scales the picture.
    part = info.roi if info.roi.width and info.roi.height else None
    left, top, whole = (part.x_offset, part.y_offset, part) if part else (0, 0, info)
    return Camera((k[0], k[4], k[2] - left, k[5] - top), tuple(d[:4] if fisheye else d), fisheye, k[1],
                  (whole.width, whole.height) if whole.width and whole.height else None)


def matrix_of(transform: Any) -> Array:
    move, turn = transform.translation, transform.rotation
    return pose_of((move.x, move.y, move.z), (turn.x, turn.y, turn.z, turn.w))
