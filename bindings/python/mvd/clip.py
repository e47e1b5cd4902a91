# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reading recordings."""
from __future__ import annotations

import contextlib
import operator
import os
import threading
import warnings
from fractions import Fraction
from typing import Any, Iterator, Optional, Sequence, overload

from . import _native
from .arguments import Path, option_list, path_of
from .errors import DamageWarning, Error
from .frame import Frame


class Source:
    """A file, opened when it is needed. Threads take turns at it, and each process opens it for itself."""

    views: int
    depth_needs_texture: bool

    def __init__(self, path: bytes, options: list[str]) -> None:
        self._path, self._options = path, options
        self.name = os.fsdecode(path)
        self._identity: Optional[tuple[int, int]] = None
        self._forget()
        with self._reader() as reader:
            self.frames, self.damage = reader.frames(), reader.damage()
            self.codec, self.views, above, below, self.depth_needs_texture = reader.info()
        self.fps = Fraction(above, below) if above else None

    def _forget(self) -> None:
        self._process, self._lock = os.getpid(), threading.Lock()
        self._open: Optional[_native.Reader] = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_process", "_lock", "_open")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._forget()

    @contextlib.contextmanager
    def _reader(self) -> Iterator[_native.Reader]:
        if self._process != os.getpid():
            # The parent's reader may have been in use at the fork, and its decoders' threads did not come along.
            if self._open:
                self._open.abandon()
            self._forget()
        with self._lock:
            self._open = self._open or self._open_again()
            yield self._open

    def _open_again(self) -> _native.Reader:
        try:
            reader = _native.Reader(self._path, self._options)
            status = os.stat(self._path)
        except (Error, OSError) as error:
            raise Error(str(error) if self.name in str(error) else f"{self.name}: {error}") from None
        # A copy of the file will do, as on another machine of a cluster.
        identity = (status.st_size, reader.frames())
        if self._identity not in (None, identity):
            raise Error(f"{self.name} has changed since it was opened. Open it again.")
        self._identity = identity
        return reader

    def close(self) -> None:
        if self._process == os.getpid():
            with self._lock:
                self._open = None

    def read(self, index: int, parts: int) -> _native.Frame:
        with self._reader() as reader:
            return reader.read(index, parts)

    def timing(self, index: int) -> tuple[int, int]:
        with self._reader() as reader:
            return reader.timing(index)

    def count(self) -> dict[str, int]:
        with self._reader() as reader:
            return reader.count()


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

    def statistics(self) -> dict[str, int]:
        """Goes through the file and checks its checksums, decoding nothing. Counts frames, key_frames, damaged_frames,
        total_bytes, depth_bytes and texture_bytes, and infrared_bytes and confidence_bytes where there are any."""
        return {name.replace("-", "_"): count for name, count in self._source.count().items()}


def open(path: Path, *, threads: int | None = None, max_samples: int | None = None) -> Clip:
    """Opens an MP4, Matroska, MPEG-TS or .mvd recording. threads defaults to all the cores that the process may use.

    A frame of more than max_samples, over all its pictures, is refused. Warns with DamageWarning if frames are lost.
    """
    source = Source(os.path.abspath(path_of(path)), option_list({"threads": threads, "max_samples": max_samples}))
    if source.damage:
        warnings.warn(DamageWarning(f"{source.name}: {source.damage}.", "damaged"), stacklevel=2)
    return Clip(source)
