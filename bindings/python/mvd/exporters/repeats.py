# SPDX-License-Identifier: LGPL-2.1-or-later
"""Which pictures of a frame are its own, so that each is exported once."""
from __future__ import annotations

from typing import Iterator, Optional

from ..clip import Clip
from ..errors import Error
from ..frame import Frame
from ..importers.source import PICTURES


def described_frames(clip: Clip) -> Iterator[Frame]:
    """Those whose times and cameras can be read. Damage is reported where the pictures are read."""
    for index in range(len(clip)):
        try:
            frame = clip[index]
            frame.is_repeat()
        except Error:
            continue
        yield frame


class Repeats:
    """A camera that starts late lends its first picture to the frames before. A repeat in the first frame is such a
    loan, unless the recording was cut from a longer one, and the picture's own frame is gone."""

    def __init__(self, clip: Clip) -> None:
        self._clip = clip

    def lender(self, view: int, kind: str) -> Optional[int]:
        """The frame to which the first frame's picture belongs, if that is a later one."""
        time = self._clip[0].views[view].time_of(kind)
        own = next((frame for frame in described_frames(self._clip) if not frame.views[view].is_repeat(kind)), None)
        return own.index or None if own and own.views[view].time_of(kind) == time else None

    def new_kinds(self, frame: Frame, view: int) -> list[str]:
        own = frame.views[view]
        return [kind for kind in PICTURES
                if (not own.is_repeat(kind) or (not frame.index and not self.lender(view, kind)))
                and getattr(own, kind) is not None]
