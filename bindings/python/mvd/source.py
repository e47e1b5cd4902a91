# SPDX-License-Identifier: LGPL-2.1-or-later
"""The file behind a clip."""
from __future__ import annotations

import collections
import contextlib
import itertools
import os
import threading
import zlib
from fractions import Fraction
from typing import Any, Iterator, Optional

from . import _native
from .errors import DamageWarning, Error, Note, note_of, warn

#: A reader holds a descriptor and its decoders' pictures, so only those that were used last stay open.
MOST_OPEN_READERS = 48
_SAMPLED_BYTES = 4096

# By their sources' keys, the oldest first. One that is in use is not here, so the child of a fork finds each one whole.
_idle: collections.OrderedDict[int, _native.Reader] = collections.OrderedDict()
_keys = itertools.count()


class Source:
    """A file, opened when it is needed. Threads take turns at it."""

    views: int
    depth_needs_texture: bool

    def __init__(self, path: bytes, options: list[str]) -> None:
        self._path, self._options = path, options
        self.name = os.fsdecode(path)
        self._identity: Optional[tuple[int, ...]] = None
        self._noted: set[str] = set()
        self._start()
        with self._reader() as reader:
            self.frames, self.damage = reader.frames(), reader.damage()
            self.finished = {0: False, 1: True}.get(reader.finished())
            self.other_tracks = tuple(reader.other_tracks())
            self.codec, self.views, above, below, self.depth_needs_texture = reader.info()
        self.fps = Fraction(above, below) if above else None

    def _start(self) -> None:
        self._key, self._process, self._lock = next(_keys), os.getpid(), threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_key", "_process", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start()

    def _turn(self) -> threading.Lock:
        if self._process != os.getpid():
            # A thread of the parent may have held the lock.
            self._process, self._lock = os.getpid(), threading.Lock()
        return self._lock

    @contextlib.contextmanager
    def _reader(self) -> Iterator[_native.Reader]:
        with self._turn():
            reader = _idle.pop(self._key, None) or self._open()
            try:
                yield reader
                notes = reader.take_notes()
            finally:
                _idle[self._key] = reader
                while len(_idle) > MOST_OPEN_READERS:
                    _idle.popitem(last=False)
        for note in map(note_of, notes):
            if note.text not in self._noted:
                self._noted.add(note.text)
                kind: type[Note] = DamageWarning if note.code == "damaged" else Note
                warn(kind(f"{self.name}: {note.text}", note.code, note.advice))

    def _open(self) -> _native.Reader:
        try:
            # Opening a pipe must not wait for its writer.
            file = os.open(self._path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
        except OSError as error:
            raise Error(f"Cannot open {self.name}: {error.strerror}.") from None
        try:
            reader = _native.Reader(self._path, self._options)
            # A copy of the file will do, as on another machine of a cluster.
            size = os.fstat(file).st_size
            samples = [os.pread(file, _SAMPLED_BYTES, at) for at in (0, size // 2, max(size - _SAMPLED_BYTES, 0))]
        except (Error, OSError) as error:
            named = Error(f"{self.name}: {error}")
            named.code = getattr(error, "code", "")
            raise named from None
        finally:
            os.close(file)
        identity = (size, reader.frames(), *map(zlib.crc32, samples))
        if self._identity not in (None, identity):
            raise Error(f"{self.name} has changed since it was opened. Open it again.")
        self._identity = identity
        return reader

    def close(self) -> None:
        with self._turn():
            _idle.pop(self._key, None)

    def __del__(self, idle: dict[int, _native.Reader] = _idle) -> None:
        # At exit, the module's names may be gone.
        idle.pop(getattr(self, "_key", -1), None)

    def read(self, index: int, parts: int) -> _native.Frame:
        with self._reader() as reader:
            return reader.read(index, parts)

    def timing(self, index: int) -> tuple[int, int]:
        with self._reader() as reader:
            return reader.timing(index)

    def count(self) -> dict[str, int]:
        with self._reader() as reader:
            return reader.count()
