# SPDX-License-Identifier: LGPL-2.1-or-later
"""The lists that say when each picture was taken."""
from __future__ import annotations

import os
import re
from decimal import Decimal
from typing import Iterator, Optional, Sequence

import numpy as np

from .choice import kind_named
from .listing import Entry
from .scene import Scene
from .source import SECOND, Request, listed
from .stamps import UNITS, nanoseconds, unit_by_step, unit_named, unix_unit
from .tables import Table, is_number

_LISTS = (r"(?i:(depth|rgb|colou?r|ir|infrared|confidence|data(?=\.csv)|assoc\w*|[^/]*(times?|stamps?)(?![a-z])[^/]*)"
          r"\.(txt|[ct]sv))")
TIME_COLUMN, FRAME_COLUMN = r".*(time|stamp).*|t|ts|secs?|seconds", r"frame.?(id|index|number|no)?|index|id|idx|n"
_OTHER_SENSORS = re.compile(r"(?<![a-z])(imu|gyro|acc|gps|gnss|oxts|audio|lidar|velodyne|event|joint)", re.I)
_MOST_LISTS = 16


def counts(values: Sequence[Decimal]) -> bool:
    """Whether these are frames' numbers, and not times."""
    return 0 <= values[0] < 10**8 and values[0] % 1 == 0 and all(b - a == 1 for a, b in zip(values, values[1:]))


def times_of(words: Sequence[str], name: str, request: Request, heading: str = "") -> list[int]:
    """In the unit that the heading names, or that makes them Unix times, or else in the one that suits a camera."""
    if not all(is_number(word) and Decimal(word).is_finite() for word in words):
        raise ValueError(f"{next(word for word in words if not is_number(word) or 'n' in word.lower())!r} is no time")
    values = [Decimal(word) for word in words]
    if 2 * len(set(values)) <= len(values):
        raise ValueError("most of its times are the same, as when a spreadsheet has rounded them")
    unit = unix_unit(values) or unit_named(heading) or unit_named(os.path.basename(name).lower())
    guessed = unit_by_step(values)
    if not unit and guessed != SECOND:
        request.tell("time-unit-assumed", f"Took the times in {name} as {UNITS[guessed]}, by their steps.",
                     "A heading such as \"time [s]\" says otherwise.")
    return nanoseconds(values, unit or guessed)


def lines_for(entries: Sequence[Entry], count: int, name: str, request: Request) -> list[Optional[int]]:
    """The line of each picture, in a list of `count` that says nothing of which is whose."""
    if count == len(entries):
        return list(range(count))
    numbers = [entry.number for entry in entries if entry.number is not None]
    lines, how = list(range(len(entries))), "in their order"
    if len(numbers) == len(entries) and numbers[0] <= count:
        first = int(numbers[0] == 1 or (numbers[0] > 0 and numbers[-1] == count))
        lines, how = [number - first for number in numbers], f"by their numbers, with {first} for the first line"
    elif abs(count - len(entries)) > 1:
        raise ValueError(f"it has {count} entries for {len(entries)} pictures, and does not say which is whose")
    request.tell("list-uneven", f"{name} has {count} entries for {len(entries)} pictures, which take them {how}.")
    return [line if line < count else None for line in lines]


def _named_files(row: list[str]) -> Iterator[tuple[str, str]]:
    """Each file's name, with the figure before it, or else after it."""
    figures, name = [], ""
    for index, cell in enumerate(row):
        if is_number(cell) and not name:
            figures.append(cell)
        elif re.search(r"\.[a-z]\w{1,4}$", name := f"{name} {cell}".strip(), re.I):
            figures = figures or [word for word in row[index + 1:] if is_number(word)][:1]
            if figures:
                yield name.replace("\\", "/"), figures[-1]
            name = ""


def _apply_named(scene: Scene, name: str, table: Table) -> bool:
    """TUM's way. Says whether the list names files at all."""
    stamps = dict(pair for row in table.rows for pair in _named_files(row))
    if not stamps:
        return False
    folder, unknown, matched = os.path.dirname(name), set(stamps), False
    for kind, stream in scene.streams.items():
        own = {entry.name: entry for entry in stream.entries}
        bare = {os.path.basename(file): entry for file, entry in own.items()} \
            if kind_named(name) in (kind, None) else {}
        found = [(entry, file) for file in stamps
                 if (entry := own.get(os.path.normpath(os.path.join(folder, file))) or own.get(file) or bare.get(file))]
        found.sort(key=lambda pair: pair[0].number or 0)
        words = [stamps[file] for _, file in found]
        if len(words) > 1 and "." not in words[0] and counts([Decimal(word) for word in words]):
            raise ValueError("it has the frames' numbers where their times should be")
        if words:
            column = table.column(TIME_COLUMN)
            heading = "" if column is None else table.header[column]
            for (entry, file), time in zip(found, times_of(words, name, scene.request, heading)):
                entry.time_ns, entry.guessed_unit, matched = time, None, True
                unknown.discard(file)
    missing = sorted(file for file in unknown if not scene.tree.has(os.path.normpath(os.path.join(folder, file))))
    if missing and matched:
        scene.request.tell("files-missing", f"{name} lists {len(missing)} files that are not there: "
                           f"{listed(missing, 3)}.")
    if not matched:
        raise ValueError("it lists none of the pictures that are packed")
    return True


def time_column(table: Table, name: str, request: Request) -> tuple[list[int], Optional[list[int]]]:
    """The times in a list that names no files, and the frames' numbers if it has those."""
    rows, column, frames = table.rows, table.column(TIME_COLUMN), table.column(FRAME_COLUMN)
    if len(rows) == 1 and column is None:
        rows = [[word] for word in rows[0]]
    elif any(len(row) != table.width for row in rows):
        raise ValueError("its lines have different numbers of figures")
    elif column is None and table.width > 1:
        if not counts([Decimal(row[0]) for row in rows]):
            raise ValueError("it does not say which of its columns is the time")
        column, frames = 1, None
    times = times_of([row[column or 0] for row in rows], name, request,
                     " ".join(table.header) if len(rows[0]) == 1 else "" if len(table.header) < table.width
                     else table.header[column or 0])
    return times, None if frames is None else [int(float(row[frames])) for row in rows]


def apply_times(scene: Scene, name: str, table: Table, kind: Optional[str] = None) -> None:
    """A list that names no files is for the pictures of `kind`, or else for all that have the depth's numbers."""
    if _apply_named(scene, name, table):
        return
    entries = scene.streams[kind or "depth"].entries
    times, frames = time_column(table, name, scene.request)
    lines = {frame: line for line, frame in enumerate(frames or ())}
    own = [None if line is None else times[line] for line in (
        [lines.get(-1 if entry.number is None else entry.number) for entry in entries]
        if any(entry.number in lines for entry in entries) else lines_for(entries, len(times), name, scene.request))]
    if kind or any(entry.number is None for entry in scene.entries()):
        for entry, time in zip(entries, own):
            entry.time_ns, entry.guessed_unit = time, None
    else:
        scene.by_numbers("time_ns", {entry.number: time for entry, time in zip(entries, own)})


def find_times(scene: Scene) -> None:
    """A stream's own list counts before one for all."""
    names = [name for name in scene.near(_LISTS) if not _OTHER_SENSORS.search(name[len(scene.home):])]
    for name in sorted(names, key=lambda name: (not kind_named(name), name.count("/")))[:_MOST_LISTS]:
        kind = kind_named(name[len(scene.home):])
        if (kind and kind not in scene.streams) or (not kind and "assoc" not in name.lower()
                                                    and scene.request.account.used_for("times")):
            continue
        with scene.reading(name, "times"):
            table = scene.table(name)
            if os.path.basename(name) != "data.csv":
                apply_times(scene, name, table, kind)
            elif not _apply_named(scene, name, table):
                raise ValueError("it names no pictures")


def fill_times(scene: Scene) -> None:
    """Where a stream's list lacks some pictures, they get times that fit their neighbours'."""
    for kind, stream in scene.streams.items():
        entries = stream.entries
        if entries[0].guessed_unit and kind == "depth":
            scene.request.tell("time-unit-assumed", f"Took the figures in the names of {scene.patterns[kind]} as times "
                               f"in {UNITS[entries[0].guessed_unit]}, by their steps.", "{times=none} leaves them out.")
        known = [(index, entry.time_ns) for index, entry in enumerate(entries) if entry.time_ns is not None]
        if known and len(known) < len(entries):
            places, origin = [index for index, _ in known], known[0][1]
            times = np.array([time - origin for _, time in known], float)
            period = np.median(np.diff(times) / np.diff(places)) if len(known) > 1 else SECOND / 30
            lacking = [index for index, entry in enumerate(entries) if entry.time_ns is None]
            beyond = np.array(lacking) - np.clip(lacking, places[0], places[-1])
            for index, time in zip(lacking, np.interp(lacking, places, times) + beyond * period):
                entries[index].time_ns = origin + round(time)
            lists = listed(scene.request.account.used_for("times"), 3)
            scene.request.tell("times-mended", f"{len(lacking)} of {scene.patterns[kind]} are not in {lists}, and get "
                               "times that fit their neighbours'.")
        if known and all(entry.number is None for entry in entries):
            entries.sort(key=lambda entry: entry.time_ns or 0)
