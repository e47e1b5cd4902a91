# SPDX-License-Identifier: LGPL-2.1-or-later
"""Times as they are written in names and lists, as nanoseconds."""
from __future__ import annotations

import calendar
import datetime
import re
from decimal import Decimal
from typing import Optional, Sequence

from .source import SECOND

UNITS = {SECOND: "seconds", 10**6: "milliseconds", 10**3: "microseconds", 1: "nanoseconds"}
_DATE_IN_NAME = re.compile(r"(?<!\d)(20[0-2]\d|203[0-2])[-_.]?(\d\d)[-_.]?(\d\d)[-_T ]{0,2}"
                           r"(\d\d)[-_:.h]?(\d\d)[-_:.m]?(\d\d)"
                           r"(?:(?:[.,](?=\d)|[-_]?(?=(?:\d{3}){1,3}(?!\d)))(\d{1,9}))?(?!\d)")
_DATE_IN_TEXT = re.compile(r"(?<![^\s,;\"])(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?"
                           r"(Z|[-+]\d\d:?\d\d)?(?![^\s,;\"])")
# Pictures that are named by Unix time are nearer to each other than this, in seconds.
_LONGEST_UNIX_STEP = 7200
# A step of so many seconds is more likely one of milliseconds, and so on.
_LONGEST_STEP = 4


def _of_date(found: re.Match[str]) -> Optional[int]:
    """As UTC."""
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    try:
        date = datetime.datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
    return calendar.timegm(date.timetuple()) * SECOND + int((found[7] or "").ljust(9, "0"))


def dates_as_seconds(text: str) -> str:
    def spelt(found: re.Match[str]) -> str:
        time, zone = _of_date(found), (found[8] or "Z").replace("Z", "+0000")
        ahead = int(zone[0] + "60") * (60 * int(zone[1:3]) + int(zone[-2:])) * SECOND
        return found[0] if time is None else f"{Decimal(time - ahead).scaleb(-9):f}"
    return _DATE_IN_TEXT.sub(spelt, text)


def dates_in(names: Sequence[str]) -> Optional[list[int]]:
    """If each name has a date and a time of its own."""
    times = []
    for name in names:
        time = _of_date(found) if (found := _DATE_IN_NAME.search(name)) else None
        if time is None:
            return None
        times.append(time)
    ordered = sorted(set(times))
    # A count after the time at which a recording began is no fraction.
    counted = len(ordered) > 1 and ordered[-1] - ordered[0] < SECOND and \
        ordered[0] % SECOND in (0, 1, 10**3, 10**6) and ordered[1] - ordered[0] in (1, 10**3, 10**6)
    return times if len(ordered) == len(times) > 1 and not counted else None


def usual_step(values: Sequence[Decimal]) -> Decimal:
    """On the short side, since one stray value makes two long steps."""
    steps = sorted(abs(after - before) for before, after in zip(values, values[1:]) if after != before)
    return steps[(len(steps) - 1) // 3] if steps else Decimal(0)


def unix_unit(values: Sequence[Decimal]) -> Optional[int]:
    """The nanoseconds to a unit, if these are Unix times. A clock that counts from boot passes the same figures."""
    middle, step = sorted(values)[len(values) // 2], usual_step(values)
    return next((unit for unit in UNITS if 9e8 * SECOND <= middle * unit < 4e9 * SECOND
                 and step * unit < _LONGEST_UNIX_STEP * SECOND), None)


def unit_by_step(values: Sequence[Decimal]) -> int:
    """The one that gives a camera's rate."""
    step = usual_step(values)
    return next((unit for unit in UNITS if step * unit < _LONGEST_STEP * SECOND), 1)


def unit_named(heading: str) -> Optional[int]:
    words = set(re.findall(r"[a-zµμ]+", heading))
    spellings = ("s sec secs", "ms msec millis", "us µs μs usec micros", "ns nsec nanos")
    return next((unit for (unit, name), short in zip(UNITS.items(), spellings) if words & {name, *short.split()}), None)


def nanoseconds(values: Sequence[Decimal], unit: int) -> list[int]:
    times = [int(value * unit) for value in values]
    if any(abs(time) >= 2**62 for time in times):
        raise ValueError("its times do not fit 64 bits")
    return times
