# SPDX-License-Identifier: LGPL-2.1-or-later
"""One sequence of a folder, as its layout and its side files describe it."""
from __future__ import annotations

import dataclasses
import os
import re
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Optional, Sequence

from ..arguments import Array
from ..camera import Camera
from . import pictures
from .choice import kind_named
from .listing import Entry, Stream
from .source import Request
from .tables import Table, json_of, table_of
from .tree import Tree


class Scene:
    """streams and patterns are by kind. Times, lenses, poses and units of single pictures go into their entries.

    With `by_number`, pictures of one number belong together whatever their times. usual_lens serves if no other is
    found and the pictures have its size. decode makes a picture of a file's bytes, its kind and its entry.
    """

    def __init__(self, tree: Tree, request: Request, streams: dict[str, Stream], patterns: dict[str, str]) -> None:
        self.tree, self.request, self.streams, self.patterns = tree, request, streams, patterns
        self.depths = streams["depth"].entries
        self.meaning: dict[str, Any] = {}
        self.fps: Optional[Fraction] = streams["depth"].fps
        self.by_number = False
        self.usual_lens: Optional[Camera] = None
        self.calibration: Sequence[Path] = ()
        self.decode: Callable[[bytes, str, Entry], Array] = lambda data, kind, _: pictures.read(data, kind)
        self.reading = request.reading
        #: The folder of this sequence.
        self.home = os.path.dirname(self.depths[0].name)
        if kind_named(os.path.basename(self.home)) or "*" in os.path.dirname(patterns["depth"]):
            self.home = os.path.dirname(self.home)

    def entries(self, *kinds: str) -> Iterator[Entry]:
        """Of these kinds, or of all."""
        return (entry for kind, stream in self.streams.items() if kind in kinds or not kinds
                for entry in stream.entries)

    def near(self, pattern: str = ".*") -> list[str]:
        """The files in the sequence's folder or above it that are not used yet, and whose last parts match."""
        home, parts = os.path.join(self.home, ""), self.request.account.parts
        return [name for name in self.tree.matching(pattern) if name in parts and not parts[name].uses
                and not parts[name].fault
                and (name.startswith(home) or home.startswith(os.path.join(os.path.dirname(name), "")))]

    def above(self, name: str, outside: int = 0) -> Optional[str]:
        """The nearest file of this name beside the depth or above it, up to `outside` folders above the source."""
        parts = self.depths[0].name.split("/")[:-1]
        places = [os.path.join(*parts[:count], name) for count in range(len(parts), -1, -1)]
        return next((place for place in places + ["../" * count + name for count in range(1, outside + 1)]
                     if self.tree.has(place)), None)

    def json(self, name: str) -> Any:
        return json_of(self.tree.read(name))

    def table(self, name: str) -> Table:
        return told_table(self.tree.read(name), name, self.request)

    def set_lens(self, camera: Optional[Camera], *kinds: str) -> None:
        for entry in self.entries(*kinds):
            entry.camera = camera

    def by_numbers(self, field: str, values: Mapping[Any, Any]) -> None:
        """Gives each picture the value of its number."""
        if not any(entry.number in values for entry in self.depths):
            raise ValueError("it has none of the depth maps' numbers")
        for entry in self.entries():
            setattr(entry, field, values.get(entry.number))
        self.by_number |= field == "time_ns"


def told_table(data: bytes, name: str, request: Request) -> Table:
    table = table_of(data)
    if table.cut:
        request.tell("list-uneven", f"The last line of {name} is cut off, and is left out.")
    return table


@dataclasses.dataclass(frozen=True)
class Layout:
    """How a dataset or an app keeps a sequence. `name` is for --layout, and `title` for people.

    streams gives, for a kind of picture, expressions for the end of its pattern (such as depth/*.png), the best first.
    suffixes are those of picture files that only this layout has. scale is the units to a metre that its makers
    document. What `describe` leaves open is looked for as in any folder.
    """
    name: str
    title: str
    recognises: Callable[[Tree], object]
    describe: Callable[[Scene], None] = lambda _: None
    streams: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)
    suffixes: tuple[str, ...] = ()
    scale: Optional[float] = None

    def candidates(self, patterns: Sequence[str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for kind, expressions in self.streams.items():
            for expression in reversed(expressions):
                if names := [name for name in patterns if re.search(rf"(?:^|/)(?:{expression})$", name)]:
                    found[kind] = names
        return found
