# SPDX-License-Identifier: LGPL-2.1-or-later
"""The lists beside a folder's pictures that say when each was taken."""
from __future__ import annotations

import os
import re
from decimal import Decimal
from pathlib import Path
from typing import Callable, Optional, Sequence

from .listing import Entry, time_in
from .poses import rows_in
from .source import SECOND, listed

_TIME_LISTS = {"depth": ("depth.txt",), "color": ("rgb.txt", "color.txt"), "infrared": ("ir.txt", "infrared.txt"),
               "confidence": ("confidence.txt",)}


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"\d+(\.\d*)?([eE][-+]?\d\d?)?", word))


def _nanoseconds(word: str) -> int:
    return time_in(word) or int(Decimal(word) * SECOND)


def apply_time_lists(folder: Path, others: Sequence[str], streams: dict[str, list[Entry]],
                     note: Callable[[str], None]) -> None:
    """Gives the entries the times of TUM's lists, if every stream then has times."""
    found = {}
    for kind, entries in streams.items():
        lists = [name for name in others if os.path.basename(name) in _TIME_LISTS.get(kind, ())]
        times = {os.path.normpath(os.path.join(os.path.dirname(name), " ".join(row[1:]))): _nanoseconds(row[0])
                 for name in lists for row in rows_in(folder / name) if len(row) > 1 and _is_number(row[0])}
        own = [times.get(entry.name, entry.time_ns) for entry in entries]
        missing = sorted(name for name in times if not (folder / name).exists())
        if missing:
            note(f"{lists[0]} lists {len(missing)} files that are not there: {listed(missing, 3)}.")
        found[kind] = own
    if None in found["depth"]:
        for name in set(others) & {"times.txt", "timestamps.txt"}:
            column = [row[0] for row in rows_in(folder / name) if len(row) == 1 and _is_number(row[0])]
            if len(column) == len(streams["depth"]):
                set_times_by_number(streams, dict(zip((entry.number for entry in streams["depth"]),
                                                      map(_nanoseconds, column))))
    elif all(None not in times for times in found.values()):
        for kind, entries in streams.items():
            for entry, time in zip(entries, found[kind]):
                entry.time_ns = time
            entries.sort(key=lambda entry: entry.time_ns or 0)
    elif streams["depth"][0].time_ns is None:
        note("Left out the times of depth.txt, because not all the other pictures have times to be paired by.")


def set_times_by_number(streams: dict[str, list[Entry]], times: dict[Optional[int], int]) -> None:
    entries = [entry for stream in streams.values() for entry in stream]
    if all(entry.number is not None and entry.number in times for entry in entries):
        for entry in entries:
            entry.time_ns = times[entry.number]
