# SPDX-License-Identifier: LGPL-2.1-or-later
"""Picture files as arrays, with every sample as it was saved."""
from __future__ import annotations

import io
import os
import re
from typing import Any

import numpy as np

from ..arguments import Array
from ..errors import Error
from . import exr
from .source import check_size, library

SUFFIXES = (".png", ".tif", ".tiff", ".pgm", ".ppm", ".pfm", ".exr", ".npy", ".jpg", ".jpeg", ".bmp", ".webp")
JPEG, PNG = b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n"
_GAP = rb"(?:\s|#[^\n]*\n)+"
_NETPBM = re.compile(rb"(P[25fF])" + (_GAP + rb"(\d+)") * 2 + _GAP + rb"([-+.\deE]+)\s")
_TOO_LONG = "The file holds more than the one picture that its header describes."


class NotDepth(Error):
    """A sound picture that does not hold depth."""


def pillow() -> Any:
    return library("PIL.Image", "A picture file", "pillow")


def _by_opencv(data: bytes, what: str) -> Array:
    os.environ.setdefault("OPENCV_IO_ENABLE_OPENEXR", "1")
    cv2 = library("cv2", what, "opencv-python-headless")
    picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    if picture is None:
        raise Error("The picture is damaged.")
    return np.asarray(picture[..., 2::-1] if picture.ndim == 3 else picture)


def _by_pillow(data: bytes) -> Array:
    images = pillow()
    try:
        image = images.open(io.BytesIO(data), formats=("PNG", "JPEG", "TIFF", "BMP", "PPM", "WEBP"))
    except images.UnidentifiedImageError:
        if data[:2] in (b"II", b"MM"):
            return _by_opencv(data, "This kind of TIFF")
        raise Error("The file is empty, damaged or no picture.") from None
    check_size(*image.size)
    if image.format == "PNG":
        # Decoding alone does not look at the checksums.
        images.open(io.BytesIO(data)).verify()
    if getattr(image, "n_frames", 1) > 1 and image.format == "TIFF":
        raise Error("The TIFF has several pages. Save each as a file.")
    grey = image.mode in ("L", "I", "F") or image.mode.startswith("I;16")
    # Pillow cuts these to 8 bits.
    if not grey and (data[24] if image.format == "PNG" else np.max(getattr(image, "tag_v2", {}).get(258, 8))) > 8:
        return _by_opencv(data, "A picture with several channels of 16 bits")
    return np.asarray(image if grey or image.mode == "RGB" else image.convert("RGB"))


def _netpbm(data: bytes, header: re.Match[bytes]) -> Array:
    """Not by Pillow, which stretches the samples to full scale."""
    kind, width, height, top = header[1], int(header[2]), int(header[3]), float(header[4])
    check_size(width, height)
    shape = (height, width, 3) if kind == b"PF" else (height, width)
    sample = np.dtype(("<f4" if top < 0 else ">f4") if kind in b"Pf PF" else ">u2" if top > 255 else "u1")
    body, count = data[header.end():], int(np.prod(shape))
    size = count * sample.itemsize
    if kind == b"P2":
        values = np.array(body.split(), int)
        if ((values < 0) | (values > np.iinfo(sample).max)).any():
            raise Error(f"The picture has values outside its range of 0 to {top:g}.")
        body = values.astype(sample).tobytes()
    elif header[0].endswith(b"\r") and body.startswith(b"\n") and len(body) > size:
        body = body[1:]
    if len(body) < size:
        raise Error("The picture is cut off.")
    if body[size:] not in (b"", b"\n", b"\r\n"):
        raise Error(_TOO_LONG)
    samples = np.frombuffer(body, sample, count).reshape(shape)
    # The header of a file from libfreenect's recorder promises the order that its samples do not have.
    if top == 65535 and data.startswith(b"P5 640 480 65535\n") and samples.byteswap().max() <= 2047 < samples.max():
        return samples.byteswap()
    return samples[::-1] if sample.kind == "f" else samples


def _npy(data: bytes) -> Array:
    file = io.BytesIO(data)
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, _, _ = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(file)
    sides = [side for side in shape if side != 1] if len(shape) > 2 else list(shape)
    if len(sides) not in (2, 3) or sides[2:] not in ([], [3], [4]):
        raise Error(f"The array has the shape {shape}, which is not that of one picture.")
    check_size(sides[1], sides[0])
    file.seek(0)
    picture = np.asarray(np.load(file, allow_pickle=False))
    if file.read(1):
        raise Error(_TOO_LONG)
    return picture.reshape(sides)


def decoded(data: bytes) -> Array:
    """Height x width, or that by its channels, red first."""
    if data.startswith(b"\x93NUMPY"):
        return _npy(data)
    if data.startswith(exr.MAGIC):
        picture = exr.decoded(data)
        return _by_opencv(data, "An EXR with tiles or this compression") if picture is None else picture
    if header := _NETPBM.match(data[:4096]):
        return _netpbm(data, header)
    return _by_pillow(data)


def as_grey(picture: Array) -> Array:
    """As uint8, uint16 or float32, if no value changes by that."""
    if picture.ndim == 3:
        channels = [picture[..., index] for index in range(min(picture.shape[2], 3))]
        if picture.dtype.kind == "f":
            channels = [channel for channel in channels if channel.any()] or channels
        if not all(np.array_equal(channels[0], other, equal_nan=True) for other in channels[1:]):
            raise NotDepth("This is a picture in colour. If it is depth that was colourised for viewing, its distances "
                           "are lost: export the raw depth, with 16 bits or as floats. If its channels are one number "
                           "of 24 bits, as RLBench's are, give --layout rlbench.")
        picture = channels[0]
    kind = np.dtype(np.float32 if picture.dtype.kind == "f" else np.uint8 if picture.itemsize == 1 else np.uint16)
    if picture.dtype.newbyteorder("=") == kind:
        return picture.astype(kind, copy=False)
    with np.errstate(over="ignore"):
        narrow = picture.astype(kind)
    if not np.array_equal(narrow, picture, equal_nan=True):
        raise Error(f"Its values are {picture.dtype.name}, and {kind.name} cannot hold them exactly. "
                    f"If rounding does no harm, save them as {kind.name}.")
    return narrow


def as_rgb(picture: Array) -> Array:
    if picture.dtype != np.uint8:
        raise Error("Colour must have 8 bits. Keep a grey picture of 16 with --infrared, or give --color none.")
    return picture[..., :3] if picture.ndim == 3 else picture


def as_kind(picture: Array, kind: str) -> Array:
    return as_rgb(picture) if kind == "color" else as_grey(picture)


def read(data: bytes, kind: str) -> Array:
    if kind == "depth" and data.startswith(JPEG):
        raise NotDepth("This is a JPEG, which cannot hold true depth. Export the raw depth, with 16 bits or as floats.")
    return as_kind(decoded(data), kind)


def rgb_of_yuv(luma: Array, cb: Array, cr: Array) -> Array:
    """Of a camera's BT.601 in the video range, with chroma of any smaller size."""
    def whole(chroma: Array) -> Array:
        rows = np.repeat(chroma, -(-luma.shape[0] // chroma.shape[0]), 0)[:luma.shape[0]]
        return np.asarray(np.repeat(rows, 2, 1)[:, :luma.shape[1]].astype(np.float32) - 128)

    y, u, v = (luma.astype(np.float32) - 16) * (255 / 219), whole(cb), whole(cr)
    rgb = np.stack([y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u], -1)
    return np.asarray(rgb.round().clip(0, 255), np.uint8)


def rgb_of_bayer(mosaic: Array, order: str) -> Array:
    """`order` is that of the first two rows' first two samples, as in "grbg". Missing samples are their neighbours'
    mean."""
    height, width = mosaic.shape
    # A mirror that does not repeat the edge keeps the pattern.
    padded, rgb = np.pad(mosaic, 1, "reflect").astype(np.uint16), np.empty((height, width, 3), np.uint8)
    for index, channel in enumerate("rgb"):
        own = np.zeros_like(padded)
        for place in (place for place in range(4) if order[place] == channel):
            rows, columns = slice(1 - place // 2, None, 2), slice(1 - place % 2, None, 2)
            own[rows, columns] = padded[rows, columns]
        if channel == "g":
            total = 4 * own[1:-1, 1:-1] + own[:-2, 1:-1] + own[2:, 1:-1] + own[1:-1, :-2] + own[1:-1, 2:]
        else:
            across = own[:, :-2] + 2 * own[:, 1:-1] + own[:, 2:]
            total = across[:-2] + 2 * across[1:-1] + across[2:]
        rgb[..., index] = (total + 2) >> 2
    return rgb
