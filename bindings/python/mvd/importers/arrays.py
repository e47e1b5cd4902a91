# SPDX-License-Identifier: LGPL-2.1-or-later
"""Arrays with time as their first axis: stacked .npy, .npz, HDF5 and zarr."""
from __future__ import annotations

import contextlib
import dataclasses
import functools
import itertools
import math
import os
import re
import zipfile
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, Callable, ContextManager, Iterator, Mapping, Optional

import numpy as np

from ..arguments import Array
from ..errors import Error
from . import pictures
from .archives import ALWAYS_ALLOWED, check_growth, open_member
from .choice import kind_named
from .listing import Entry, Stream, streams_of
from .scene import Scene
from .source import Request, begins_with, check_size, library
from .stated import checked_scale, lens_of_matrix, usable
from .tables import json_of
from .times import times_of
from .tree import Folder, Tree

HDF5, NPY = b"\x89HDF\r\n\x1a\n", b"\x93NUMPY"
# A side of a picture is longer than a matrix's, or than the count of channels.
_SHORTEST_SIDE = 5
_BLOCK_BYTES, _MOST_FILES, _MOST_PICTURES = 1 << 24, 64, 10**7
_SIDE_ARRAYS = {"times": r"time_?stamps?(_\w+)?|times?(_\w+)?", "poses": r"(cam(era)?_)?(poses?|c2ws?)",
                "lenses": r"(cam(era)?_)?(k|intrinsics?(_matrix)?)|camera_matrix", "unit": "depth_scale",
                "rate": "fps|frame_rate"}


@dataclasses.dataclass
class _Array:
    """`rows` goes along the first axis. file is the one that holds it, or for zarr its folder."""
    file: str
    shape: tuple[int, ...]
    dtype: Any
    rows: Callable[[], Iterator[Array]]

    def whole(self) -> Array:
        if math.prod(self.shape) * self.dtype.itemsize > ALWAYS_ALLOWED:
            raise Error(f"An array of the shape {self.shape} is past the limit of {ALWAYS_ALLOWED >> 20} MiB.")
        return np.array(list(self.rows())).reshape(self.shape)


def _sides(shape: tuple[int, ...]) -> Optional[tuple[int, int]]:
    """The width and the height, if this is the shape of one picture."""
    sides = [side for side in shape if side != 1]
    if len(sides) == 3:
        sides = sides[:2] if sides[2] in (3, 4) else sides[1:] if sides[0] == 3 else []
    return (sides[1], sides[0]) if len(sides) == 2 and min(sides) >= _SHORTEST_SIDE else None


def _picture(row: Array) -> Array:
    if row.ndim < 2:
        return pictures.decoded(row.tobytes())
    row = np.squeeze(row)
    return np.moveaxis(row, 0, -1) if row.ndim == 3 and row.shape[2] not in (3, 4) else row


def _npy(file: str, opened: Callable[[], ContextManager[IO[bytes]]]) -> _Array:
    def header(stream: IO[bytes]) -> Any:
        old = np.lib.format.read_magic(stream) == (1, 0)
        return (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)

    def rows() -> Iterator[Array]:
        if dtype.hasobject:
            raise Error("It holds Python objects, which are not read.")
        count, each = (1, shape) if by_columns or not shape else (shape[0], shape[1:])
        size = math.prod(each) * dtype.itemsize
        if by_columns and size > ALWAYS_ALLOWED:
            raise Error("It is in Fortran's order, and too large to be read at once. Save it in C's order.")
        with opened() as stream:
            header(stream)
            for index in range(count):
                if len(data := stream.read(size)) < size:
                    raise Error(f"{file} is cut off in picture {index} of {count}.")
                block = np.frombuffer(data, dtype).reshape(each, order="F" if by_columns else "C")
                yield from block if by_columns else block[None]

    with opened() as first:
        shape, by_columns, dtype = header(first)
    return _Array(file, shape, dtype, rows)


def _npz(file: str, path: Path) -> dict[str, _Array]:
    @contextlib.contextmanager
    def opened(member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
        with zipfile.ZipFile(path) as archive, open_member(archive, member) as stream:
            yield stream

    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    check_growth(path, sum(member.file_size for member in members))
    return {re.sub(r"\.npy$", "", member.filename): _npy(file, functools.partial(opened, member)) for member in members}


def _sliced(file: str, array: Any) -> _Array:
    """Of h5py or zarr, a chunk's worth of pictures at a time."""
    def rows() -> Iterator[Array]:
        if not array.shape:
            yield np.asarray(array[()])
            return
        row_bytes = max(math.prod(array.shape[1:]) * array.dtype.itemsize, 1)
        step = max(min((array.chunks or (1,))[0], _BLOCK_BYTES // row_bytes), 1)
        for start in range(0, array.shape[0], step):
            yield from (np.frombuffer(row, np.uint8) if isinstance(row, bytes) else np.asarray(row)
                        for row in array[start:start + step])
    return _Array(file, tuple(array.shape or ()), array.dtype, rows)


def _constant(file: str, value: Any) -> _Array:
    array = np.asarray(value)
    return _Array(file, array.shape, array.dtype, lambda: iter(np.atleast_1d(array)))


def _hdf5(file: str, path: Path) -> dict[str, _Array]:
    """With the attributes, each under its owner's name."""
    h5py = library("h5py", "HDF5", "h5py")
    root, found = h5py.File(path, "r"), {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            # Such data lies in files that the source names.
            found[name] = _constant(file, "") if item.external or item.is_virtual else _sliced(file, item)
        found.update({f"{name}/{key}".lstrip("/"): _constant(file, value) for key, value in item.attrs.items()})

    visit("", root)
    root.visititems(visit)
    return found


class Arrays:
    """The arrays among a tree's files. Those of pictures become `streams`, by the names that the account has."""

    def __init__(self, tree: Tree, request: Request) -> None:
        self._tree, self._request = tree, request
        self._arrays: dict[str, _Array] = {}
        self._chunks: dict[str, str] = {}
        self.streams: dict[str, Stream] = {}

    def holder_of(self, name: str) -> Optional[str]:
        """The zarr array that a file belongs to."""
        return self._chunks.get(name)

    def take_over(self, names: list[str]) -> bool:
        """Takes .npy files that are not a picture each, as the first of them shows."""
        if not names[0].lower().endswith(".npy"):
            return False
        try:
            shape = self._open_npy(names[0]).shape
        except (ValueError, OSError, SyntaxError):
            return False
        stacked = len(shape) > 2 and shape[0] > 1 and _sides(shape[1:])
        if _sides(shape) and not (stacked and len(shape) == 3):
            return False
        for name in names[:_MOST_FILES]:
            with self._request.reading(name):
                self._add(name, self._open_npy(name), kind_named(name), True)
        return True

    def _open_npy(self, name: str) -> _Array:
        path = self._tree.path(name)
        return _npy(name, lambda: path.open("rb"))

    def open_all(self) -> None:
        tree = self._tree
        files = tree.matching(r"(?i:.*\.(npz|h5|hdf5?|he5))") or \
            [name for name in tree.names if len(tree.names) == 1 and begins_with(tree.path(name), HDF5)]
        for pattern, entries in streams_of(files).items():
            for entry in entries[:_MOST_FILES]:
                if self._open_file(entry.name, pattern, entries):
                    break
        self._open_zarr()

    def _arrays_in(self, name: str) -> dict[str, _Array]:
        return (_npz if name.lower().endswith(".npz") else _hdf5)(name, self._tree.path(name))

    def _open_file(self, name: str, pattern: str, siblings: list[Entry]) -> bool:
        """Says whether it is one frame, and so stands for all its siblings."""
        try:
            inside = self._arrays_in(name)
        except Exception as error:  # The libraries raise many kinds.
            if len(self._tree.names) == 1:
                raise
            self._request.account.refuse(name, str(error))
            return False
        kinds = {key: kind_named(key if len(inside) > 1 else f"{name}/{key}") for key in inside}
        single = [key for key, array in inside.items() if (kinds[key] or len(inside) == 1) and _sides(array.shape)
                  and not (len(array.shape) > 2 and array.shape[0] > 1 and _sides(array.shape[1:]))]
        if len(siblings) > 1 and single:
            self._add_frames(pattern, siblings, {key: kinds[key] for key in single}, list(inside))
            return True
        self._request.account.add((f"{name}/{key}" for key in inside), "array", name)
        for key, array in inside.items():
            self._add(f"{name}/{key}", array, kinds[key], key in single)
        return False

    def _add_frames(self, pattern: str, entries: list[Entry], kinds: dict[str, Optional[str]], keys: list[str]) -> None:
        def load(name: str, key: str) -> Array:
            return _picture(self._arrays_in(name)[key].whole())

        def each(key: str) -> Iterator[Callable[[], Array]]:
            return (functools.partial(load, entry.name, key) for entry in entries)

        self._request.account.add((f"{pattern}/{key}" for key in keys), "array")
        for key, kind in kinds.items():
            own = [Entry(entry.name, entry.time_ns, entry.number) for entry in entries]
            self.streams[f"{pattern}/{key}"] = Stream(own, kind, f"{pattern}/{key}", functools.partial(each, key))

    def _open_zarr(self) -> None:
        tree, account = self._tree, self._request.account
        marks = [name for name in sorted(tree.sizes) if os.path.basename(name) in (".zarray", "zarr.json")]
        folders = {os.path.dirname(name): name for name in marks if b'"shape"' in tree.read(name)}
        for name in tree.sizes if folders else ():
            holder = os.path.dirname(name)
            while holder and holder not in folders:
                holder = os.path.dirname(holder.lstrip("/"))
            if holder in folders:
                self._chunks[name] = holder or tree.title
                account.parts.pop(name, None)
            elif os.path.basename(name) in (".zgroup", "zarr.json"):
                account.use(name, "contents")
        for folder, mark in folders.items():
            zarr, name = library("zarr", "A zarr store", "zarr"), folder or tree.title
            account.add([name], "array")
            try:
                # That codec would run whatever the store says.
                if "pickle" in str(json_of(tree.read(mark))):
                    raise Error("it holds Python objects, which are not read")
                array = zarr.open_array(_zarr_store(tree, folder, zarr), mode="r")
                self._add(name, _sliced(name, array), kind_named(name), False)
            except Exception as error:  # The library raises many kinds.
                account.refuse(name, str(error))

    def _add(self, name: str, array: _Array, kind: Optional[str], may_be_single: bool) -> None:
        self._arrays[name] = array
        shape, rows = array.shape, array.rows
        size = _sides(shape[1:]) if len(shape) > 2 and array.dtype.kind in "uif" else None
        if not size and may_be_single and array.dtype.kind in "uif" and (size := _sides(shape)):
            shape, rows = (1, *shape), lambda: iter([array.whole()])
        if not size and not self._holds_files(array):
            return
        if size:
            check_size(*size)
        if shape[0] > _MOST_PICTURES:
            raise Error(f"{name} has {shape[0]} pictures, which is past the limit of {_MOST_PICTURES}.")
        if shape[0]:
            self.streams[name] = Stream([Entry(array.file, None, index) for index in range(shape[0])], kind, name,
                                        lambda: (functools.partial(_picture, row) for row in rows()), size)

    @staticmethod
    def _holds_files(array: _Array) -> bool:
        """Robots' episodes often keep each picture as the bytes of a JPEG or a PNG."""
        if (len(array.shape), array.dtype.kind) not in ((1, "O"), (1, "S"), (2, "u")) or not array.shape[0] \
                or math.prod(array.shape[1:]) * array.dtype.itemsize > ALWAYS_ALLOWED:
            return False
        with contextlib.suppress(Error):
            return next(array.rows()).tobytes().startswith((pictures.JPEG, pictures.PNG))
        return False

    def describe(self, scene: Scene) -> None:
        """From the arrays whose names leave no doubt, in the depth's own group or above it."""
        depth = scene.streams["depth"].part or scene.patterns["depth"]
        for stream in scene.streams.values():
            if stream.part and "*" in stream.part:
                for entry in stream.entries:
                    self._request.account.use(entry.name, "contents")
        for use, pattern in _SIDE_ARRAYS.items():
            names = [name for name in self._arrays if re.fullmatch(rf"({pattern})(\.npy)?", name.split("/")[-1], re.I)
                     and f"{depth}/".startswith(os.path.join(os.path.dirname(name), ""))]
            if names and (use in ("unit", "rate") or self._request.wants(use)):
                name = max(names, key=len)
                with scene.reading(name, "times" if use == "rate" else use):
                    _apply(scene, use, name, self._arrays[name].whole())


def _zarr_store(tree: Tree, folder: str, zarr: Any) -> Any:
    if isinstance(tree, Folder):
        return str(tree.path(folder))
    return zarr.storage.KVStore(_Members(tree, os.path.join(folder, "")))


class _Members(Mapping[str, bytes]):
    """The files under one folder of an archive."""

    def __init__(self, tree: Tree, prefix: str) -> None:
        self._tree, self._prefix = tree, prefix

    def __getitem__(self, key: str) -> bytes:
        if self._prefix + key not in self._tree.sizes:
            raise KeyError(key)
        return self._tree.read(self._prefix + key)

    def __iter__(self) -> Iterator[str]:
        return (name[len(self._prefix):] for name in self._tree.sizes if name.startswith(self._prefix))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _apply(scene: Scene, use: str, name: str, array: Array) -> None:
    if use == "unit":
        figure = float(array)
        if 0.02 < figure < 50 and figure != 1:
            raise ValueError(f"{figure:g} may be units to a metre, or metres to a unit")
        scene.meaning = {"depth_scale": checked_scale(figure if figure >= 1 else 1 / figure)}
        return
    if use == "rate":
        if not 0 < float(array) <= 1000:
            raise ValueError(f"{float(array):g} is no frame rate")
        scene.fps = Fraction(float(array)).limit_denominator(1001)
        return
    values: list[Any]
    if use == "times":
        values = times_of([str(value) for value in array.ravel().tolist()], name, scene.request)
    elif use == "poses":
        if array.shape[1:] not in ((4, 4), (3, 4)):
            raise ValueError("it is no list of matrices")
        values = [usable(pose) for pose in array]
    else:
        values = [lens_of_matrix(k) for k in array.reshape(-1, 9)]
        values = list(itertools.repeat(values[0], len(scene.depths))) if len(values) == 1 else values
    if len(values) != len(scene.depths):
        raise ValueError(f"it has {len(values)} entries for {len(scene.depths)} depth maps")
    scene.by_numbers({"times": "time_ns", "poses": "pose", "lenses": "camera"}[use],
                     {entry.number: value for entry, value in zip(scene.depths, values)})
