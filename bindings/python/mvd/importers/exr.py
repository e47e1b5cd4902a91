# SPDX-License-Identifier: LGPL-2.1-or-later
"""The OpenEXR files that depth comes in: scan lines, plain or zipped."""
from __future__ import annotations

import struct
import zlib
from typing import Optional

import numpy as np

from ..arguments import Array
from ..errors import Error
from .source import check_size, inflated

MAGIC = b"\x76\x2f\x31\x01"
# By the number of each compression that is read here: none, ZIPS and ZIP.
_LINES_IN_A_BLOCK = {0: 1, 2: 1, 3: 16}
_TYPES = ("<u4", "<f2", "<f4")
_TILED_DEEP_OR_MULTIPART = 0x1A00


def _word(data: bytes, at: int) -> tuple[str, int]:
    end = data.index(b"\0", at)
    return data[at:end].decode("latin-1"), end + 1


def _attributes(data: bytes) -> tuple[dict[str, bytes], int]:
    attributes, at = {}, 8
    while data[at]:
        name, at = _word(data, at)
        _, at = _word(data, at)
        (size,) = struct.unpack_from("<I", data, at)
        attributes[name], at = data[at + 4:at + 4 + size], at + 4 + size
    return attributes, at + 1


def _channels(data: bytes) -> list[tuple[str, str]]:
    channels, at = [], 0
    while data[at]:
        name, at = _word(data, at)
        channels.append((name, _TYPES[data[at]]))
        at += 16
    return channels


def _unzipped(block: bytes, size: int) -> bytes:
    """The bytes were parted into even and odd ones, and each was stored as its step from the last."""
    steps = np.frombuffer(inflated(block, size), np.uint8).copy()
    steps[1:] -= 128
    parted, joined = np.cumsum(steps, dtype=np.uint8), np.empty(size, np.uint8)
    joined[0::2], joined[1::2] = parted[:size // 2], parted[size // 2:]
    return joined.tobytes()


def decoded(data: bytes) -> Optional[Array]:
    """The depth channel if one is named so, or else red, green and blue. None for a kind that is not read here."""
    try:
        attributes, table = _attributes(data)
        left, top, right, bottom = struct.unpack("<4i", attributes["dataWindow"])
        width, height = right - left + 1, bottom - top + 1
        check_size(width, height)
        lines = _LINES_IN_A_BLOCK.get(attributes["compression"][0])
        if not lines or struct.unpack_from("<I", data, 4)[0] & _TILED_DEEP_OR_MULTIPART:
            return None
        channels = _channels(attributes["channels"])
        row, blocks = np.dtype([(name, kind, (width,)) for name, kind in channels]), []
        for index, at in enumerate(struct.unpack_from(f"<{-(-height // lines)}Q", data, table)):
            size = min(lines, height - index * lines) * row.itemsize
            line, stored = struct.unpack_from("<iI", data, at)
            if line != top + index * lines:
                raise ValueError
            block = data[at + 8:at + 8 + stored]
            blocks.append(block if stored == size else _unzipped(block, size))
        rows = np.frombuffer(b"".join(blocks), row, height)
    except (ValueError, LookupError, OverflowError, struct.error, zlib.error):
        raise Error("The EXR is damaged or cut off.") from None
    names = [name for name, _ in channels]
    depth = [name for name in names if name.upper().split(".")[-1] == "Z" or "depth" in name.lower()]
    taken = depth[:1] or [name for name in "RGB" if name in names] or [name for name in names if name != "A"]
    return np.stack([rows[name] for name in taken], -1)
