# SPDX-License-Identifier: LGPL-2.1-or-later
"""The pictures in a bag's messages, in any encoding or transport, as arrays."""
from __future__ import annotations

import dataclasses
import re
import struct

import numpy as np

from ...arguments import Array
from ...errors import Error
from .. import pictures
from ..archives import ZSTD
from ..source import check_size
from .chunks import unpacked
from .messages import Image

# A sample's type, and the count of them to a pixel.
_ENCODINGS = {name: form for names, form in (
    ("16uc1 mono16 z16 y16 y10 y11 y12 y14", ("u2", 1)), ("16sc1", ("i2", 1)), ("32fc1", ("f4", 1)),
    ("64fc1", ("f8", 1)), ("mono8 8uc1 y8 gray", ("u1", 1)), ("rgb8 bgr8 8uc3", ("u1", 3)),
    ("rgba8 bgra8 8uc4", ("u1", 4)), ("yuv422 uyvy yuv422_yuy2 yuyv yuy2", ("u1", 2)))
    for name in names.split()}
_BAYER = re.compile(r"bayer_(rggb|bggr|gbrg|grbg)(8|16)")
_PLANAR = ("nv12", "nv21", "i420")
# compressedDepth begins with a format, and the two figures of its inverse quantisation.
_DEPTH_HEADER = struct.Struct("<iff")
# The zstd transport begins with a height, a width, a byte order, a step, and the length of an encoding's name.
_ZSTD_HEADER = struct.Struct("<IIBII")
_MOST_RVL_NIBBLES = 11


def _planar(encoding: str, data: bytes, width: int, height: int) -> Array:
    if 2 * len(data) != 3 * width * height or width % 2 or height % 2:
        raise Error(f"{len(data)} bytes are no {encoding} of {width}x{height}.")
    samples = np.frombuffer(data, np.uint8)
    luma, chroma = samples[:width * height].reshape(height, width), samples[width * height:]
    planes = chroma.reshape(2, height // 2, -1) if encoding == "i420" else \
        np.moveaxis(chroma.reshape(height // 2, -1, 2), -1, 0)
    return pictures.rgb_of_yuv(luma, *(planes[::-1] if encoding == "nv21" else planes))


def _raw(image: Image, width: int, height: int) -> Array:
    encoding = image.encoding.lower()
    check_size(width, height)
    if encoding in ("mjpg", "mjpeg"):
        return pictures.decoded(image.data)
    if encoding in _PLANAR:
        return _planar(encoding, image.data, width, height)
    if bayer := _BAYER.fullmatch(encoding):
        mosaic = _raw(dataclasses.replace(image, encoding=f"mono{bayer[2]}"), width, height)
        return pictures.rgb_of_bayer((mosaic >> int(bayer[2]) - 8).astype(np.uint8), bayer[1])
    if encoding not in _ENCODINGS:
        raise Error(f"Pictures of the encoding {image.encoding} cannot be read.")
    code, channels = _ENCODINGS[encoding]
    sample = np.dtype((">" if image.big_endian else "<") + code)
    used = width * channels * sample.itemsize
    step = image.step or used
    if step < used or not step * (height - 1) + used <= len(image.data) < step * (height + 1):
        raise Error(f"{len(image.data)} bytes in rows of {step} are no {image.encoding} of {width}x{height}.")
    picture: Array = np.ndarray((height, width, channels), sample, image.data,
                                strides=(step, channels * sample.itemsize, sample.itemsize))
    if channels == 2:
        luma, chroma = (1, 0) if encoding in ("yuv422", "uyvy") else (0, 1)
        return pictures.rgb_of_yuv(picture[..., luma], picture[:, 0::2, chroma], picture[:, 1::2, chroma])
    return picture[..., 0] if channels == 1 else picture if encoding.startswith("rgb") else picture[..., 2::-1]


def _zstd_transport(image: Image) -> Array:
    """Despite its name, its first releases write gzip."""
    height, width, big_endian, step, length = _ZSTD_HEADER.unpack_from(image.data)
    name, body = image.data[_ZSTD_HEADER.size:][:length], image.data[_ZSTD_HEADER.size + length:]
    data = unpacked("zstd" if body.startswith(ZSTD) else "gzip", body)
    return _raw(Image(0, "", name.decode("latin-1"), data, None, step, bool(big_endian)), width, height)


def rvl(data: bytes) -> Array:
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
    stored = pictures.as_grey(pictures.decoded(body)) if body.startswith(pictures.PNG) else rvl(body)
    if not described.startswith("32f"):
        return stored
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(stored > 0, np.float32(a) / (stored.astype(np.float32) - np.float32(b)), np.float32("nan"))


def decoded(image: Image) -> Array:
    if image.size:
        return _raw(image, *image.size)
    described = image.encoding.lower()
    if "compresseddepth" in described:
        return _compressed_depth(image.data, described)
    if "zstd" in described:
        return _zstd_transport(image)
    if re.search(r"h\.?26[45]|hevc|theora|vp[89]|av1", described):
        raise Error(f"Pictures in {image.encoding} cannot be read from a bag.")
    picture = pictures.decoded(image.data)
    if (bayer := _BAYER.match(described)) and picture.ndim == 2 and picture.itemsize == 1:
        return pictures.rgb_of_bayer(picture, bayer[1])
    # OpenCV was handed this order, and took it for its own.
    return picture[..., 2::-1] if picture.ndim == 3 and described.endswith("compressed rgb8") else picture


def picture_of(image: Image, kind: str) -> Array:
    if kind == "depth" and not image.size and image.data.startswith(pictures.JPEG):
        return pictures.read(image.data, kind)
    return pictures.as_kind(decoded(image), kind)
