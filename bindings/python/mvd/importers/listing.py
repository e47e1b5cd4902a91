# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sorts the picture files under a folder into streams, by their names."""
from __future__ import annotations

import collections
import dataclasses
import os
import re
from decimal import Decimal
from pathlib import Path
from typing import Iterator, Optional, Sequence

from .choice import kind_named
from .source import SECOND

# A camera's number is part of a stream's name.
_NUMBER = re.compile(r"(?<!\d)(?<!cam)(?<!camera)(?<!view)(?<!cam_)(?<!camera_)(?<!view_)(\d+(?:\.\d+)?)", re.I)
# Redwood's and SUN3D's: a count, and microseconds.
_COUNT_AND_TIME = re.compile(r"\d{7}-(\d{12})\.\w+$")


@dataclasses.dataclass
class Entry:
    """A file. With neither a time nor a number, its label pairs it."""
    __slots__ = ("name", "time_ns", "number")
    name: str
    time_ns: Optional[int]
    number: Optional[int]

    @property
    def label(self) -> tuple[object, ...]:
        stem = os.path.splitext(os.path.basename(self.name))[0].lower()
        return natural(re.sub(r"depth|colou?r|rgb|infrared|confidence|[-_. ]+(?!\d)", "", stem).strip("-_. "))


def natural(name: str) -> tuple[object, ...]:
    return tuple(int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", name)))


def time_in(number: str) -> Optional[int]:
    """A Unix time in any unit, or other seconds with a fraction, as nanoseconds."""
    value = Decimal(number)
    for unit in (SECOND, 10**6, 10**3, 1):
        if 9e8 * SECOND <= value * unit < 4e9 * SECOND:
            return int(value * unit)
    return int(value * SECOND) if "." in number and abs(value) < 9e8 else None


def files_under(folder: Path) -> Iterator[str]:
    """Relative names. Links to folders are followed, once."""
    def fail(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=fail, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX"))
                            and os.path.realpath(os.path.join(parent, name)) not in seen)
        within = os.path.relpath(parent, folder)
        yield from (name if within == "." else f"{within}/{name}" for name in files if not name.startswith("."))


def _entries(names: list[str], whole_path: bool) -> list[Entry]:
    rows = {name: _NUMBER.findall(os.path.splitext(name if whole_path else os.path.basename(name))[0])
            for name in names}
    names.sort(key=lambda name: [Decimal(number) for number in rows[name]])
    if all(map(_COUNT_AND_TIME.search, names)):
        return [Entry(name, int(rows[name][-1]) * 1000, None) for name in names]
    columns = [column for column in zip(*(rows[name] for name in names))
               if all(Decimal(a) < Decimal(b) for a, b in zip(column, column[1:]))]
    varying = sum(len(set(column)) > 1 for column in zip(*rows.values()))
    for column in columns:
        times = [time_in(number) for number in column]
        if None not in times:
            return [Entry(name, time, None) for name, time in zip(names, times)]
    if not columns or (varying > 1 and len(columns) < varying):
        return [Entry(name, None, None) for name in names]
    counting = columns[-1] if len(names) == 1 else columns[0]
    return [Entry(name, None, int(Decimal(number))) for name, number in zip(names, counting)]


def streams_of(names: Sequence[str]) -> dict[str, list[Entry]]:
    """By a pattern such as depth/*.png, each in its natural order."""
    groups = collections.defaultdict(list)
    for name in names:
        parent, (stem, suffix) = os.path.dirname(name), os.path.splitext(os.path.basename(name))
        groups[os.path.join(parent, _NUMBER.sub("*", stem) + suffix.lower())].append(name)
    streams = {pattern: _entries(files, False) for pattern, files in groups.items() if len(files) > 1}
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
            streams[pattern] = sorted((Entry(name, None, None) for _, name in found), key=lambda entry: entry.label)
    return dict(sorted(streams.items(), key=lambda item: natural(item[0])))
