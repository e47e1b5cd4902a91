# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reading what is left of a damaged recording, for pack and unpack."""
from __future__ import annotations

import warnings
from pathlib import Path
from typing import Callable, Collection, Iterable, Iterator, Optional

import numpy as np

from . import clip
from ._native import Role
from .arguments import Array
from .errors import Error, Note
from .frame import Frame

_HINT = "--salvage keeps the frames that can be read."


def _whole_frames(path: Path, by_search: bool) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Note)
        try:
            with clip.open(path, salvage=by_search) as source:
                return source.statistics()["frames"]
        except Error:
            return 0


def opened(path: Path, salvage: bool, note: Callable[[Note], None]) -> clip.Clip:
    """With `salvage`, the file is searched for its frames if that finds more than its index lists."""
    try:
        source = clip.open(path, salvage=salvage and _whole_frames(path, True) > _whole_frames(path, False))
    except Error as error:
        if salvage or error.code != "damaged":
            raise
        raise Error(f"{error} {_HINT}") from None
    if source.other_tracks:
        note(Note(f"Left out the other tracks of {path}: {', '.join(source.other_tracks)}.", "tracks-left-out"))
    return source


def _stand_in(frame: Frame, view: int, before: Optional[Array]) -> Optional[Array]:
    size = frame._instant.having(0).size(view, Role.TEXTURE)
    return before if before is not None or not size else np.zeros((size[1], size[0], 3), np.uint8)


def readable(frames: Iterable[Frame], kinds: Collection[str], salvage: bool,
             note: Callable[[Note], None]) -> Iterator[Frame]:
    """With `salvage`, a frame whose depth is lost is passed over, and one whose colour is lost gets the last whole
    colour. Otherwise either is an Error."""
    lost = colourless = 0
    colours: dict[int, Optional[Array]] = {}
    for frame in frames:
        try:
            views = frame.views
            for view in views:
                for kind in set(kinds) - {"color"}:
                    getattr(view, kind)
            try:
                colours = {index: view.color for index, view in enumerate(views) if "color" in kinds}
            except Error as error:
                if not salvage or error.code != "damaged":
                    raise
                colourless += 1
                for index in range(len(views)):
                    frame._instant.arrays[index, "color"] = _stand_in(frame, index, colours.get(index))
        except Error as error:
            if error.code != "damaged":
                raise
            if not salvage:
                raise Error(f"{error} {_HINT}") from None
            lost += 1
        else:
            yield frame
    if lost:
        note(Note(f"Left out the frames that cannot be read: {lost}.", "frames-left-out"))
    if colourless:
        note(Note(f"Frames whose colour is lost have the last whole colour, or black: {colourless}.",
                  "colour-replaced"))
