# SPDX-License-Identifier: LGPL-2.1-or-later
"""What every importer takes and gives."""
from __future__ import annotations

import dataclasses
import difflib
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Collection, Iterable, Iterator, Optional, Sequence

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
    note: Callable[[str], None]
    streams: dict[str, str] = dataclasses.field(default_factory=dict)
    calibration: Sequence[Path] = ()
    size: Optional[Size] = None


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


def _named(kind: str, wanted: str, streams: Collection[str]) -> str:
    found = [name for name in streams if name.strip("/") == wanted.strip("/")] or \
        [name for name in streams if name.startswith(wanted.rstrip("/") + "/")] or \
        [name for name in streams if wanted in name]
    if len(found) != 1:
        raise Error(f"--{kind} {wanted} must name one of these: {listed(found or streams, 50)}.")
    return found[0]


def choose_streams(candidates: dict[str, list[str]], streams: Collection[str], request: Request) -> dict[str, str]:
    """One of `streams` for each kind of picture that there is. The depth is never guessed."""
    chosen = {kind: _named(kind, wanted, streams) for kind, wanted in request.streams.items() if wanted != "none"}
    for kind in PICTURES:
        names = [name for name in candidates.get(kind, ()) if name not in chosen.values()]
        if kind in chosen or (kind != "depth" and (kind in request.streams or not names)):
            continue
        if kind == "depth" and len(names) != 1:
            raise Error(f"There are several streams of depth: {listed(names, 50)}. Choose one with --depth." if names
                        else f"No depth was found among {listed(streams)}. If one is depth, name it with --depth."
                        if streams else "No pictures were found.")
        depth = chosen.get("depth", "")
        chosen[kind] = max(sorted(names), key=lambda name: difflib.SequenceMatcher(None, depth, name).ratio())
        if len(names) > 1:
            request.note(f"Took {chosen[kind]} as the {kind.replace('color', 'colour')}, because it is named most like "
                         f"the depth. --{kind} chooses another.")
    return chosen
