# SPDX-License-Identifier: LGPL-2.1-or-later
"""The pictures that a recording's frames hold exactly, and where their bytes stand in a source's files."""
from __future__ import annotations

import collections
import hashlib
from typing import Any, BinaryIO, Callable, Iterator, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from ..arguments import Array, rgb_array
from ..importers.source import PICTURES
from ..jpeg import Derived, jpeg_of
from ..writer import Capture

#: A frame, a view, a kind of picture and a layout.
Reference = Tuple[int, int, str, str]
_Shape = Tuple[Tuple[int, ...], str]
JPEG = "jpeg"
_LANDMARK_PIXELS, _LANDMARK_BYTES, _BLOCK = 16, 32, 1 << 20
# A flat picture's landmark is found everywhere, and that of a picture which is not there costs a whole pass.
_MOST_TRIES, _MOST_MISSES = 20, 3
_LONGEST_HEADER = 4096


def _opaque(picture: Array) -> Array:
    return np.concatenate([picture, np.full((*picture.shape[:2], 1), 255, np.uint8)], 2)


class _Layout(NamedTuple):
    """Of a grey or a colour picture: how it lies in a file, and back."""
    is_colour: bool
    forward: Callable[[Array], Array]
    back: Callable[[Array], Array]


# The names are part of the format.
_LAYOUTS = {
    "little": _Layout(False, lambda p: p, lambda p: p),
    "big": _Layout(False, lambda p: p.byteswap(), lambda p: p.byteswap()),
    "upward": _Layout(False, lambda p: p[::-1], lambda p: p[::-1]),
    "rgb": _Layout(True, lambda p: p, lambda p: p),
    "bgr": _Layout(True, lambda p: p[..., ::-1], lambda p: p[..., ::-1]),
    "rgba": _Layout(True, _opaque, lambda p: p[..., :3]),
    "bgra": _Layout(True, lambda p: _opaque(p[..., ::-1]), lambda p: p[..., 2::-1]),
    "grey": _Layout(True, lambda p: p[..., 0], rgb_array)}


def _little(picture: Array) -> Array:
    return np.asarray(picture, picture.dtype.newbyteorder("<"))


def laid_out(picture: Array, layout: str) -> bytes:
    return _LAYOUTS[layout].forward(_little(picture)).tobytes()


def _key(content: bytes, shape: Optional[_Shape] = None) -> bytes:
    return hashlib.sha256(content).digest() + repr(shape).encode()


class _Landmark(NamedTuple):
    """Some pixels from pixel `start` on, or some of a JPEG's bytes from byte `start` on, of `total` in all."""
    sample: Any
    start: int
    total: int


def _landmark(picture: Array) -> _Landmark:
    height, width = picture.shape[:2]
    places = [(height * row // 8, width * column // 4) for row in range(1, 8) for column in range(3)]
    y, x = max(places, key=lambda at: len(set(picture[at[0], at[1]:at[1] + _LANDMARK_PIXELS].tobytes())))
    return _Landmark(picture[y:y + 1, x:x + _LANDMARK_PIXELS].copy(), y * width + x, height * width)


def _occurrences(file: BinaryIO, wanted: bytes, start: int) -> Iterator[int]:
    while True:
        file.seek(start)
        block, at = file.read(_BLOCK + len(wanted) - 1), -1
        while (at := block.find(wanted, at + 1)) >= 0:
            yield start + at
        if len(block) < _BLOCK:
            return
        start += _BLOCK


class Catalogue:
    def __init__(self) -> None:
        self._places: dict[bytes, tuple[int, int, str]] = {}
        # By a size in bytes: the pictures' shapes and the layouts that give it, each with its own shape.
        self._fitting: dict[int, dict[tuple[_Shape, str], tuple[int, ...]]] = collections.defaultdict(dict)
        self._shapes: set[_Shape] = set()
        # By view and kind, those that have not been found in a file yet.
        self._sought: dict[tuple[int, str], collections.deque[_Landmark]] = collections.defaultdict(collections.deque)

    def add(self, frame: int, views: Sequence[Capture], has_exact_colour: bool) -> None:
        for index, view in enumerate(views):
            for kind in PICTURES:
                picture = getattr(view, kind)
                if picture is None or kind in view.repeats or (kind == "color" and not has_exact_colour):
                    continue
                if kind == "color" and (jpeg := jpeg_of(picture)):
                    middle = len(jpeg) // 2
                    key, mark = _key(jpeg), _Landmark(jpeg[middle:middle + _LANDMARK_BYTES], middle, len(jpeg))
                elif kind == "color" and isinstance(picture, Derived):
                    continue
                else:
                    picture = rgb_array(picture) if kind == "color" else _little(picture)
                    key, mark = _key(picture.tobytes(), self._enter_shape(picture)), _landmark(picture)
                self._places.setdefault(key, (frame, index, kind))
                self._sought[index, kind].append(mark)

    def _enter_shape(self, picture: Array) -> _Shape:
        shape = picture.shape, picture.dtype.str
        for name, layout in _LAYOUTS.items() if shape not in self._shapes else ():
            if layout.is_colour == (picture.ndim == 3):
                laid = layout.forward(picture)
                self._fitting[laid.nbytes][shape, name] = laid.shape
        self._shapes.add(shape)
        return shape

    def find(self, content: bytes) -> Optional[Reference]:
        """The picture that gives just these bytes."""
        for (shape, name), laid_shape in self._fitting.get(len(content), {}).items():
            picture = _LAYOUTS[name].back(np.frombuffer(content, shape[1]).reshape(laid_shape))
            if (place := self._places.get(_key(picture.tobytes(), shape))) and laid_out(picture, name) == content:
                return (*place, name)
        place = self._places.get(_key(content))
        return (*place, JPEG) if place else None

    def ending(self, file: BinaryIO, size: int) -> list[tuple[int, int, Reference]]:
        """The picture that fills a file after a short header, as start, size and reference."""
        for own in self._fitting:
            if own <= size <= own + _LONGEST_HEADER:
                file.seek(size - own)
                if reference := self.find(file.read(own)):
                    return [(size - own, own, reference)]
        return []

    def _next(self, file: BinaryIO, mark: _Landmark, layout: str, start: int) -> Optional[tuple[int, int, Reference]]:
        wanted = mark.sample if layout == JPEG else laid_out(mark.sample, layout)
        unit = 1 if layout == JPEG else len(wanted) // mark.sample.shape[1]
        for _, at in zip(range(_MOST_TRIES), _occurrences(file, wanted, start + mark.start * unit)):
            file.seek(at - mark.start * unit)
            if reference := self.find(content := file.read(mark.total * unit)):
                return at - mark.start * unit, len(content), reference
        return None

    def within(self, file: BinaryIO) -> list[tuple[int, int, Reference]]:
        """The pictures in a file of any format that has each stream's pictures uncut and in their order."""
        found = []
        for marks in self._sought.values():
            start = misses = 0
            known = ""
            while misses < min(len(marks), _MOST_MISSES):
                mark = marks[misses]
                fitting = [JPEG] if isinstance(mark.sample, bytes) else \
                    [name for name, each in _LAYOUTS.items() if each.is_colour == (mark.sample.ndim == 3)]
                for layout in [known] if known in fitting else fitting:
                    if hit := self._next(file, mark, layout, start):
                        found.append(hit)
                        for _ in range(misses + 1):
                            marks.popleft()
                        start, misses, known = hit[0] + hit[1], 0, layout
                        break
                else:
                    misses += 1
        apart: list[tuple[int, int, Reference]] = []
        for each in sorted(found):
            if not apart or each[0] >= apart[-1][0] + apart[-1][1]:
                apart.append(each)
        return apart
