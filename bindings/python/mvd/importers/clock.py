# SPDX-License-Identifier: LGPL-2.1-or-later
"""Mends stray times, and gives pictures places that rise even where their clock steps back."""
from __future__ import annotations

import itertools
from typing import Iterable, Iterator, Mapping, Optional

from .source import SECOND, Request, Shot

#: So many times of 0 at the start mean that a stream has none.
FIRST_FEW = 8
_USUAL_PERIOD = SECOND // 30
# A clock that starts at 0, as a simulation's does, has not come so far by its next picture.
_LONGEST_START = 10 * SECOND


def _elapsed(before: Shot, after: Shot, otherwise: int) -> int:
    known = before.recorded_ns is not None and after.recorded_ns is not None
    return max((after.recorded_ns or 0) - (before.recorded_ns or 0), 1) if known else otherwise


def _tell_mended(shot: Shot, request: Request) -> None:
    request.tell("times-mended", f"The time of {shot.name} is far from its neighbours', so it gets one that fits them. "
                 "Any later ones are treated alike.")


def _without_first_zeros(shots: Iterator[Shot], request: Request) -> Iterator[Shot]:
    head = []
    for shot in itertools.islice(shots, FIRST_FEW):
        head.append(shot)
        if shot.time_ns != 0:
            break
    if len(head) > 1 and (time := head[-1].time_ns or 0) > _LONGEST_START:
        _tell_mended(head[0], request)
        for count, shot in enumerate(reversed(head[:-1]), 1):
            shot.time_ns = time - _elapsed(shot, head[-1], count * _USUAL_PERIOD)
    while head:
        yield head.pop(0)
    yield from shots


class _Clock:
    """One stream's. `offsets` is shared, so that streams which step back together stay in step."""

    def __init__(self, offsets: list[int], request: Request) -> None:
        self._offsets, self._request = offsets, request
        self._before: Optional[Shot] = None
        self._time = self._offset = 0
        self._period, self._has_mended = _USUAL_PERIOD, False

    def place(self, shot: Shot, time: int, following: Optional[int]) -> int:
        if self._before:
            time = self._fitted(shot, time, following, self._time + _elapsed(self._before, shot, self._period))
            self._period = time - self._time if time > self._time else self._period
        self._before, self._time = shot, time
        return time + self._offset

    def _fitted(self, shot: Shot, time: int, following: Optional[int], expected: int) -> int:
        last = self._time
        goes_on = following is not None and following > last
        if goes_on and not last <= time <= (following or 0):
            middle = (last + (following or 0)) // 2
            # A picture that is only out of turn keeps its time.
            if time and min(abs(time - last), abs(time - (following or 0))) < SECOND:
                return middle
            return self._mended(shot, expected if expected < (following or 0) else middle)
        if time == 0 < last and not following:
            return self._mended(shot, expected)
        if time < last:
            self._step_back(shot, expected - time)
        return time

    def _mended(self, shot: Shot, time: int) -> int:
        if not self._has_mended:
            _tell_mended(shot, self._request)
        self._has_mended, shot.time_ns = True, time
        return time

    def _step_back(self, shot: Shot, step: int) -> None:
        if not self._offsets:
            self._request.tell("clock-stepped-back", f"The clock steps back by {step / SECOND:.3g} s at {shot.name}. "
                               "The pictures keep their order and their times.")
        own = self._offset + step
        nearest = min(self._offsets, key=lambda offset: abs(offset - own), default=0)
        self._offset = nearest if abs(nearest - own) < step / 2 else own
        if self._offset not in self._offsets:
            self._offsets.append(self._offset)


def _placed(shots: Iterable[Shot], clock: _Clock, request: Request) -> Iterator[Shot]:
    coming = _without_first_zeros(iter(shots), request)
    shot = next(coming, None)
    while shot:
        following = next(coming, None)
        if shot.time_ns is not None:
            place = clock.place(shot, shot.time_ns, following.time_ns if following else None)
            shot.place = place if shot.place is None else shot.place
        yield shot
        shot = following


def steadied(streams: Mapping[str, Iterable[Shot]], request: Request) -> dict[str, Iterator[Shot]]:
    offsets: list[int] = []
    return {kind: _placed(shots, _Clock(offsets, request), request) for kind, shots in streams.items()}
