# SPDX-License-Identifier: LGPL-2.1-or-later
"""Which pictures of a frame are its own, so that each is exported once."""
from __future__ import annotations

from typing import Optional

from ..clip import Clip
from ..frame import Frame
from ..importers.source import PICTURES


class Repeats:
    """A camera that starts late lends its first picture to the frames before. A repeat in the first frame is such a
    loan, unless the recording was cut from a longer one, and the picture's own frame is gone."""

    def __init__(self, clip: Clip) -> None:
        self._clip = clip

    def lender(self, view: int, kind: str) -> Optional[int]:
        """The frame to which the first frame's picture belongs, if that is a later one."""
        first = self._clip[0].views[view]
        own = next((frame for frame in self._clip if not frame.views[view].is_repeat(kind)), None)
        return own.index or None if own and own.views[view].time_of(kind) == first.time_of(kind) else None

    def new_kinds(self, frame: Frame, view: int) -> list[str]:
        own = frame.views[view]
        return [kind for kind in PICTURES
                if (not own.is_repeat(kind) or (not frame.index and not self.lender(view, kind)))
                and getattr(own, kind) is not None]
