# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sorts the picture files under a folder into streams, by their names."""
from __future__ import annotations

import collections
import dataclasses
import os
import re
from decimal import Decimal
from fractions import Fraction
from typing import Callable, Iterator, Optional, Sequence

from ..arguments import Array
from ..camera import Camera, Size
from .choice import kind_named
from .source import SECOND
from .stamps import dates_in, nanoseconds, unit_by_step, unix_unit, usual_step

# A camera's number is part of a stream's name.
_NUMBER = re.compile(r"(?<!\d)(?<!cam)(?<!camera)(?<!view)(?<!cam_)(?<!camera_)(?<!view_)(\d+(?:\.\d+)?)", re.I)
# Redwood's and SUN3D's: a count, and microseconds.
COUNT_AND_TIME = re.compile(r"\d{7}-(\d{12})\.\w+$")
_HASH = re.compile(r"(?<![0-9a-zA-Z])(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{6,})(?![0-9a-zA-Z])")
# In microseconds, that of a thousand pictures a second.
_SHORTEST_TIME_STEP = 1001


class Entry:
    """A picture, and what is known of it. With neither a time nor a number, its label pairs it.

    guessed_unit is set where the time is a figure in the name whose unit was told by its steps.
    """
    __slots__ = ("name", "time_ns", "number", "guessed_unit", "camera", "pose", "scale")

    def __init__(self, name: str, time_ns: Optional[int] = None, number: Optional[int] = None,
                 guessed_unit: Optional[int] = None) -> None:
        self.name, self.time_ns, self.number, self.guessed_unit = name, time_ns, number, guessed_unit
        self.camera: Optional[Camera] = None
        self.pose: Optional[Array] = None
        self.scale: Optional[float] = None

    @property
    def stem(self) -> str:
        return os.path.splitext(os.path.basename(self.name))[0]

    @property
    def label(self) -> tuple[object, ...]:
        words = r"depth|colou?r|rgb|infrared|confidence|[-_. ]+(?!\d)"
        return natural(re.sub(words, "", self.stem.lower()).strip("-_. "))


@dataclasses.dataclass
class Stream:
    """Files of a picture each, unless `part` names the array or track that holds all. That gives its pictures in their
    order, from `pictures`; size, fps and shown_ns are what it says of them. kind is what its name says."""
    entries: list[Entry]
    kind: Optional[str]
    part: Optional[str] = None
    pictures: Optional[Callable[[], Iterator[Callable[[], Array]]]] = None
    size: Optional[Size] = None
    fps: Optional[Fraction] = None
    shown_ns: Sequence[int] = ()


def natural(name: str) -> tuple[object, ...]:
    return tuple(int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", name)))


def _timed(names: list[str], column: Sequence[str]) -> Optional[list[Entry]]:
    """If the figures are Unix times, have fractions, or lie too far apart to be counts."""
    values = [Decimal(number) for number in column]
    unit = guessed = None
    if max(values) < 2**62 and not (unit := unix_unit(values)):
        if all("." in number for number in column) or usual_step(values) >= _SHORTEST_TIME_STEP:
            unit = unit_by_step(values)
            guessed = unit if unit != SECOND else None
    if not unit or max(values) * unit >= 2**62:
        return None
    return [Entry(name, time, None, guessed) for name, time in zip(names, nanoseconds(values, unit))]


def _entries(names: list[str], whole_path: bool) -> list[Entry]:
    stems = {name: os.path.splitext(name if whole_path else os.path.basename(name))[0] for name in names}
    if dates := dates_in([stems[name] for name in names]):
        return [Entry(name, time) for time, name in sorted(zip(dates, names))]
    rows = {name: _NUMBER.findall(stems[name]) for name in names}
    names.sort(key=lambda name: [Decimal(number) for number in rows[name]])
    if all(map(COUNT_AND_TIME.search, names)):
        return [Entry(name, int(rows[name][-1]) * 1000) for name in names]
    columns = [column for column in zip(*(rows[name] for name in names))
               if all(Decimal(a) < Decimal(b) for a, b in zip(column, column[1:]))]
    varying = sum(len(set(column)) > 1 for column in zip(*rows.values()))
    timed = [entries for column in columns if (entries := _timed(names, column))]
    if timed:
        return min(timed, key=lambda entries: bool(entries[0].guessed_unit))
    if not columns or (varying > 1 and len(columns) < varying):
        return [Entry(name) for name in names]
    counting = columns[-1] if len(names) == 1 else columns[0]
    return [Entry(name, None, int(Decimal(number))) for name, number in zip(names, counting)]


def _pattern(name: str, varying: re.Pattern[str]) -> str:
    stem, suffix = os.path.splitext(os.path.basename(name))
    return os.path.join(os.path.dirname(name), varying.sub("*", stem) + suffix.lower())


def _by_hashes(names: Sequence[str]) -> dict[str, list[Entry]]:
    """The streams whose files are told apart by hashes. In d00001 and c00001, the letter is no part of one."""
    groups = collections.defaultdict(list)
    for name in names:
        if _HASH.search(os.path.basename(name)):
            groups[_pattern(name, _HASH)].append(name)
    return {pattern: sorted(map(Entry, files), key=lambda entry: entry.label) for pattern, files in groups.items()
            if len(files) > 1 and any(re.search(r"\d[a-f]+\d|[a-f]\d+[a-f]", found) for name in files
                                      for found in _HASH.findall(os.path.basename(name)))
            and len({_pattern(name, _NUMBER) for name in files}) > 1}


def streams_of(names: Sequence[str]) -> dict[str, list[Entry]]:
    """By a pattern such as depth/*.png, each in its natural order."""
    streams, groups = _by_hashes(names), collections.defaultdict(list)
    hashed = {entry.name for entries in streams.values() for entry in entries}
    for name in names:
        if name not in hashed:
            groups[_pattern(name, _NUMBER)].append(name)
    streams.update({pattern: _entries(files, False) for pattern, files in groups.items() if len(files) > 1})
    # What is left may have a folder for each frame, or names that are words.
    by_folder, by_word = collections.defaultdict(list), collections.defaultdict(list)
    for pattern, files in groups.items():
        if len(files) == 1:
            by_folder[_NUMBER.sub("*", pattern)].append((pattern, files[0]))
    for pattern, found in by_folder.items():
        if len(found) > 1:
            streams[pattern] = _entries([name for _, name in found], True)
        else:
            own, name = found[0]
            by_word[os.path.dirname(name), kind_named(name), os.path.splitext(own)[1]].append((own, name))
    for (parent, kind, suffix), found in by_word.items():
        pattern = os.path.join(parent, f"*{kind if kind != kind_named(parent) else ''}*{suffix}".replace("**", "*"))
        if len(found) == 1 or pattern in streams:
            streams.update({own: _entries([name], False) for own, name in found})
        else:
            streams[pattern] = sorted((Entry(name) for _, name in found), key=lambda entry: entry.label)
    return dict(sorted(streams.items(), key=lambda item: natural(item[0])))
