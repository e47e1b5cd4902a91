# SPDX-License-Identifier: LGPL-2.1-or-later
"""A limit on what a bag's compressed chunk or message may unpack to. rosbags has none, so it gets our decompressors."""
from __future__ import annotations

import bz2
import importlib
import io
from types import SimpleNamespace
from typing import Any, Callable

from ..errors import Error

# Recorders close a chunk after a megabyte or a message, and an 8K picture has half of this.
MOST_BYTES = 1 << 28
_STEP = 1 << 22

_OPENERS: dict[str, Callable[[io.BytesIO], Any]] = {
    "bz2": bz2.open,
    "lz4": lambda file: importlib.import_module("lz4.frame").open(file),
    "zstd": lambda file: importlib.import_module("zstandard").ZstdDecompressor().stream_reader(file),
}


def decompressor(kind: str) -> Callable[..., bytes]:
    def unpacked(data: bytes, claimed: int = 0) -> bytes:
        parts, size = [], 0
        with _OPENERS[kind](io.BytesIO(data)) as stream:
            while max(size, claimed) <= MOST_BYTES:
                parts.append(stream.read(_STEP))
                size += len(parts[-1])
                if not parts[-1]:
                    return b"".join(parts)
        raise Error(f"A chunk of the bag unpacks past the limit of {MOST_BYTES >> 20} MiB. If the bag is sound, "
                    "decompress it first, with rosbag decompress, ros2 bag convert or mcap decompress.")
    return unpacked


def limit_unpacking(rosbags: Callable[[str], Any]) -> None:
    """`rosbags` imports a part of that library."""
    # These are not its public names. A release that lacks them still reads bags, and our tests then tell of it.
    for part, name in (("rosbag1.reader", "decompressors"), ("rosbag2.storage_mcap", "DECOMPRESSORS")):
        table = getattr(rosbags(part), name, {})
        table.update({kind: decompressor(kind) for kind in _OPENERS if kind in table})
    # A bag that was compressed as a whole file is unpacked to the disk, and not into memory.
    whole_files = importlib.import_module("zstandard").ZstdDecompressor
    rosbags("rosbag2.reader").zstandard = SimpleNamespace(ZstdDecompressor=lambda: SimpleNamespace(
        decompress=decompressor("zstd"), copy_stream=whole_files().copy_stream))
