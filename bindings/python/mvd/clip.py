# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reading recordings."""
from __future__ import annotations

import operator
import os
from fractions import Fraction
from typing import Optional, Sequence, overload

from .arguments import Path, option_list, path_of
from .frame import Frame
from .source import Source


class Clip(Sequence[Frame]):
    """A recording's frames: len(), clip[n], clip[-1], slices and iteration. It can be pickled, and survives a fork."""

    def __init__(self, source: Source) -> None:
        self._source = source

    def __repr__(self) -> str:
        return f"<mvd.Clip {self._source.name!r}, {len(self)} frames>"

    def __len__(self) -> int:
        return self._source.frames

    @overload
    def __getitem__(self, index: int) -> Frame: ...

    @overload
    def __getitem__(self, index: slice) -> list[Frame]: ...

    def __getitem__(self, index: int | slice) -> Frame | list[Frame]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"There is no frame {number}: the recording has {len(self)}.")
        return Frame(self._source, number % len(self))

    def __enter__(self) -> Clip:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        """Lets go of the file. A frame that still has a picture to decode opens it again."""
        self._source.close()

    @property
    def codec(self) -> str:
        return self._source.codec

    @property
    def fps(self) -> Optional[Fraction]:
        """The nominal rate; frames need not keep to it."""
        return self._source.fps

    @property
    def depth_needs_color(self) -> bool:
        """Whether a depth map can only be had by decoding colour too."""
        return self._source.depth_needs_texture

    @property
    def damage(self) -> Optional[str]:
        """What was found damaged or cut off on opening. Other damage shows when its frame is read."""
        return self._source.damage or None

    @property
    def finished(self) -> Optional[bool]:
        """Whether its writer came to the end. None where the file cannot tell."""
        return self._source.finished

    @property
    def other_tracks(self) -> tuple[str, ...]:
        """The file's tracks that the clip does not read, such as "audio (aac)"."""
        return self._source.other_tracks

    def statistics(self) -> dict[str, int]:
        """Goes through the file and checks its checksums, decoding nothing. Counts frames, key_frames, damaged_frames,
        total_bytes, depth_bytes and texture_bytes, and infrared_bytes and confidence_bytes where there are any.
        The widest error bound is in max_error_micro and max_relative_error_ppm, both in millionths, and
        unbounded_frames counts the frames that state none."""
        return {name.replace("-", "_"): count for name, count in self._source.count().items()}


def open(path: Path, *, threads: int | None = None, max_samples: int | None = None, salvage: bool = False) -> Clip:
    """Opens an MP4, Matroska, MPEG-TS or .mvd recording. threads defaults to all the cores that the process may use.

    A frame of more than max_samples, over all its pictures, is refused. Warns with DamageWarning if frames are lost.
    salvage searches an MP4 or Matroska file for its frames, and needs no index.
    """
    options = option_list({"threads": threads, "max_samples": max_samples, "salvage": salvage})
    return Clip(Source(os.path.abspath(path_of(path)), options))
