# SPDX-License-Identifier: LGPL-2.1-or-later
"""What every importer takes and gives."""
from __future__ import annotations

import contextlib
import dataclasses
import importlib
import struct
import zlib
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Collection, Iterable, Iterator, Optional, Sequence

from ..arguments import Array
from ..camera import Camera, Size
from ..errors import Error, Note
from ..writer import Capture
from .account import Account
from .tree import Tree

PICTURES = ("depth", "color", "infrared", "confidence")
SECOND = 1_000_000_000
MAX_SIDE = 16384


@dataclasses.dataclass
class Request:
    """What the user says of a source. streams names one for a kind of picture, or "none". lists names a file for
    "poses" or "times", and `without` holds those of "poses", "times" and "lenses" that are to be left out.

    note is told of each thing that is assumed or left out. An importer enters what it uses in `account`.
    """
    note: Callable[[Note], None]
    streams: dict[str, str] = dataclasses.field(default_factory=dict)
    calibration: Sequence[Path] = ()
    size: Optional[Size] = None
    pictures_only: bool = False
    salvage: bool = False
    layout: Optional[str] = None
    lists: dict[str, Path] = dataclasses.field(default_factory=dict)
    without: Collection[str] = ()
    account: Account = dataclasses.field(default_factory=Account)

    def wants(self, what: str) -> bool:
        """Whether the source's own "poses", "times" or "lenses" are needed. They need not be readable otherwise."""
        given = bool(self.calibration) if what == "lenses" else what in self.lists
        return not given and what not in self.without and (what == "times" or not self.pictures_only)

    def tell(self, code: str, text: str, advice: str = "") -> None:
        self.note(Note(text, code, advice))

    @contextlib.contextmanager
    def reading(self, name: str, *uses: str) -> Iterator[None]:
        """Around the reading of a part that depth can do without: it is used, or else what is wrong costs a note."""
        try:
            yield
        except (Error, OSError, ValueError, ArithmeticError, RecursionError, struct.error) as error:
            self.account.refuse(name, getattr(error, "strerror", None) or str(error))
        except KeyError as error:
            self.account.refuse(name, f"it has no {error}")
        except (TypeError, LookupError, AttributeError):
            self.account.refuse(name, f"it does not give its {' and '.join(uses) or 'values'} as expected")
        else:
            self.account.use(name, *uses)

    def tell_gap(self, text: str) -> None:
        """Of a place where the source holds or held more than can be read."""
        if text not in self.account.gaps:
            self.account.gaps.append(text)
            self.tell("source-incomplete", text)


@dataclasses.dataclass
class Recording:
    """frames gives each frame's views, once. maps is about how many of them have new depth.

    meaning holds the Writer's arguments on what depth values mean, as far as the source states them. usual_scale is
    what its kind of source mostly has, with the name of that kind. With `tracked`, the source has the camera's path,
    and a capture with no pose is one where that is not known. layout says how the source was read, and `files` has
    those that the account names.
    """
    frames: Iterator[list[Capture]]
    maps: int
    source_bytes: int
    fps: Optional[Fraction] = None
    meaning: dict[str, Any] = dataclasses.field(default_factory=dict)
    usual_scale: Optional[tuple[float, str]] = None
    calibration: Sequence[Path] = ()
    cameras: Optional[str] = None
    tracked: bool = False
    layout: str = ""
    account: Account = dataclasses.field(default_factory=Account)
    files: Optional[Tree] = None


@dataclasses.dataclass(eq=False)
class Shot:
    """One picture, not yet decoded. name is for messages. It is paired by `place`, or without one by its time.

    scale is its own units to a metre, and recorded_ns is when a recorder got it, by that one's clock.
    """
    name: str
    place: Optional[int]
    load: Callable[[], Array]
    time_ns: Optional[int] = None
    camera: Optional[Camera] = None
    pose: Optional[Array] = None
    scale: Optional[float] = None
    recorded_ns: Optional[int] = None


def library(module: str, needed_by: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise Error(f"{needed_by} needs a library that is missing: pip install {package}") from None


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
