# SPDX-License-Identifier: LGPL-2.1-or-later
"""A PNG file as its samples and the bytes around them."""
from __future__ import annotations

import io
import struct
import warnings
import zlib
from typing import NamedTuple, Optional

import numpy as np

from ..arguments import Array
from ..importers.pictures import PNG, pillow

# By bit depth and colour type: those that Pillow reads with no change to a sample.
_CHANNELS = {(8, 0): 1, (8, 2): 3, (8, 3): 1, (8, 4): 2, (8, 6): 4, (16, 0): 1}
# An animation, and Apple's list of places in the compressed samples.
_TIED_TO_THE_BYTES = (b"acTL", b"iDOT")
_CHUNK_BYTES, _PAETH = 1 << 20, 4


class Parts(NamedTuple):
    """`samples` is height x width x channels, little-endian."""
    head: bytes
    samples: Array
    tail: bytes


def parts_of(data: bytes) -> Optional[Parts]:
    """None for a file that must be kept byte for byte."""
    if not data.startswith(PNG + b"\0\0\0\rIHDR") or len(data) < 33:
        return None
    width, height, bits, colour, *methods = struct.unpack_from(">IIBBBBB", data, 16)
    at, kind, spans = len(PNG), b"", []
    while kind != b"IEND":
        end, kind = at + 12 + int.from_bytes(data[at:at + 4], "big"), data[at + 4:at + 8]
        if end > len(data) or kind in _TIED_TO_THE_BYTES or \
                zlib.crc32(data[at + 4:end - 4]) != int.from_bytes(data[end - 4:end], "big"):
            return None
        spans += [(at, end)] * (kind == b"IDAT")
        at = end
    if (bits, colour) not in _CHANNELS or any(methods) or not spans or \
            any(before[1] != after[0] for before, after in zip(spans, spans[1:])):
        return None
    images = pillow()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", images.DecompressionBombWarning)
            samples = np.asarray(images.open(io.BytesIO(data), formats=("PNG",)))
        samples = samples.astype(f"<u{bits // 8}").reshape(height, width, _CHANNELS[bits, colour])
    except MemoryError:
        raise
    except Exception:  # Decoders of damaged pictures raise what they like.
        return None
    return Parts(data[:spans[0][0]], samples, data[spans[-1][1]:])


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def sample_chunks(samples: Array) -> bytes:
    """What stands between the head and the tail."""
    height, step = len(samples), samples.shape[2] * samples.itemsize
    rows = samples.astype(samples.dtype.newbyteorder(">")).reshape(height, -1).view(np.uint8)
    padded = np.pad(rows, ((1, 0), (step, 0))).astype(np.int16)
    left, up, corner = padded[1:, :-step], padded[:-1, step:], padded[:-1, :-step]
    to_left, to_up, to_corner = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
    guess = np.where((to_left <= to_up) & (to_left <= to_corner), left, np.where(to_up <= to_corner, up, corner))
    lines = np.pad((rows - guess).astype(np.uint8), ((0, 0), (1, 0)), constant_values=_PAETH)
    packed = zlib.compress(lines.tobytes(), 3)
    return b"".join(_chunk(b"IDAT", packed[at:at + _CHUNK_BYTES]) for at in range(0, len(packed), _CHUNK_BYTES))


def file_of(rgb: Array) -> bytes:
    header = struct.pack(">IIBB3x", rgb.shape[1], len(rgb), 8, 2)
    return PNG + _chunk(b"IHDR", header) + sample_chunks(rgb) + _chunk(b"IEND", b"")
