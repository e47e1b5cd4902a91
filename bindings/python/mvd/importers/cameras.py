# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every camera of a source, each as a named view."""
from __future__ import annotations

import dataclasses
import difflib
import re
from pathlib import Path
from typing import Iterator, Sequence

from ..errors import Note
from ..writer import Capture
from . import open_source
from .account import Account
from .choice import SeveralDepths, kind_named
from .pairing import paired
from .source import PICTURES, Recording, Request, Shot

_ON_THE_ACCOUNT = ("left-out", "part-unread")


def _name_of(stream: str) -> str:
    """What stands before the word for depth: "wrist" of /wrist/depth/image_raw, and of wrist_depth/*.png."""
    parts = stream.strip("/").split("/")
    last = max((index for index, part in enumerate(parts) if kind_named(part) == "depth"), default=len(parts) - 1)
    own = "" if "*" in parts[last] else re.sub(r"(?i)[-_]?depths?", "", parts[last]).strip("-_")
    return "/".join(filter(None, [*parts[:last], own]))


def open_cameras(path: Path, request: Request) -> tuple[dict[str, Recording], Account]:
    """By their names, which may be empty for a source of one. The account is that of them all, and no note names what
    it says."""
    def tell(note: Note) -> None:
        if note.code not in _ON_THE_ACCOUNT:
            request.note(note)

    def opened(streams: dict[str, str], quietly: bool = False) -> Recording:
        return open_source(path, dataclasses.replace(request, streams={**request.streams, **streams},
                                                     note=(lambda _: None) if quietly else tell))

    try:
        only = opened({})
        return {_name_of(only.account.streams.get("depth", "")): only}, only.account
    except SeveralDepths as several:
        depths = sorted(several.names)
    chosen = {depth: opened({"depth": depth}, True).account.streams for depth in depths}
    names = [_name_of(depth) for depth in depths]
    cameras, account = {}, Account()
    for depth, name in zip(depths, names):
        streams = {"depth": depth}
        for kind in PICTURES[1:]:
            # A stream that several would take goes to the one that is named most like it.
            wanted = chosen[depth].get(kind, "none")
            rivals = [other for other in depths if chosen[other].get(kind, "none") == wanted]
            owner = max(rivals, key=lambda other: difflib.SequenceMatcher(None, other, wanted).ratio())
            streams[kind] = wanted if owner == depth else "none"
        recording = cameras[name if name and names.count(name) == 1 else depth] = opened(streams)
        for part in recording.account.parts.values():
            account.add([part.name], part.form, part.within)
            account.parts[part.name].uses += part.uses
            account.refuse(part.name, part.fault)
    return cameras, account


def _shots(frames: Iterator[Capture], by_time: bool) -> Iterator[Shot]:
    place = -2**62
    for count, view in enumerate(frames):
        times = [time for time in (view.time_ns, view.color_time_ns) if time is not None]
        own = (max(times) if "depth" in view.repeats else times[0]) if by_time and times else count
        place = max(place + 1, own)
        yield Shot("", place, lambda view=view: view)  # type: ignore[misc, arg-type]


def side_by_side(cameras: Sequence[Iterator[Capture]], by_time: bool) -> Iterator[list[Capture]]:
    """Each capture of the first camera with the nearest of each other one. None is dropped."""
    keys = ["depth", *map(str, range(1, len(cameras)))]
    for shots, repeats in paired({key: _shots(frames, by_time) for key, frames in zip(keys, cameras)}):
        views: list[Capture] = [shots[key].load() for key in keys]  # type: ignore[misc]
        yield [dataclasses.replace(view, repeats=PICTURES) if key in repeats else view
               for key, view in zip(keys, views)]
