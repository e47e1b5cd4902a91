# SPDX-License-Identifier: LGPL-2.1-or-later
"""What every importer takes and gives."""
from __future__ import annotations

import dataclasses
import zlib
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Optional, Sequence

from ..arguments import Array
from ..camera import Size
from ..errors import Error
from ..writer import Capture

PICTURES = ("depth", "color", "infrared", "confidence")
SECOND = 1_000_000_000
MAX_SIDE = 16384


@dataclasses.dataclass
class Request:
    """What the user says of a source. streams names one for a kind of picture, or "none".

    note is told, in a sentence, of each thing that is assumed or left out.
    """
    note: Callable[[Any], None]
    streams: dict[str, str] = dataclasses.field(default_factory=dict)
    calibration: Sequence[Path] = ()
    size: Optional[Size] = None
    pictures_only: bool = False
    salvage: bool = False

    @property
    def wants_cameras(self) -> bool:
        """The source's own, which need not be readable otherwise."""
        return not self.calibration and not self.pictures_only


@dataclasses.dataclass
class Recording:
    """frames gives each frame's views, once. maps is about how many of them have new depth.

    meaning holds the Writer's arguments on what depth values mean, as far as the source states them, and
    usual_scale is what its kind of source mostly has.
    """
    frames: Iterator[list[Capture]]
    maps: int
    source_bytes: int
    fps: Optional[Fraction] = None
    meaning: dict[str, Any] = dataclasses.field(default_factory=dict)
    usual_scale: Optional[float] = None
    calibration: Sequence[Path] = ()
    cameras: Optional[str] = None


def put_picture(capture: Capture, kind: str, picture: Array, time_ns: Optional[int]) -> None:
    setattr(capture, kind, picture)
    setattr(capture, "time_ns" if kind == "depth" else f"{kind}_time_ns", time_ns)


def check_size(width: int, height: int) -> None:
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise Error(f"A picture of {width}x{height} is outside the limit of 1 to {MAX_SIDE} pixels a side.")


def inflated(data: bytes, size: int) -> bytes:
    """A zlib stream of exactly `size` bytes. Its checksum is looked at only if it is read to its end."""
    stream = zlib.decompressobj()
    whole = stream.decompress(data, size + 1)
    if not stream.eof or len(whole) != size:
        raise Error("The compressed picture is damaged or cut off.")
    return whole


def begins_with(path: Path, magic: bytes, offset: int = 0) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(offset + len(magic))[offset:] == magic


def listed(names: Iterable[str], most: int = 12) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def rate_of(times: Sequence[int]) -> Optional[Fraction]:
    """The nominal rate of pictures taken at these times."""
    steps = sorted(after - before for before, after in zip(times, times[1:]) if after > before)
    return Fraction(min(max(round(SECOND / steps[len(steps) // 2]), 1), 1000)) if steps else None
