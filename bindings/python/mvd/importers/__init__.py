# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads other people's recordings, and keeps an account of what became of each part.

An importer is a module with recognises(source) and read(source, request). The source is a path for those that read one
file, and a Tree for those that read a folder or an archive.
"""
from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path
from typing import Any, Iterator, Optional

from ..errors import Error
from ..writer import Capture
from . import arrays, azure_kinect, bags, folder, overrules, own, pictures, scannet, unpacked, video, yuv
from .account import Account
from .archives import archive_at
from .source import Recording, Request, begins_with
from .tree import Folder, Tree

__all__ = ["Account", "Recording", "Request", "open_source"]

# What SQLite keeps beside a database belongs to it.
_COMPANIONS = ("-wal", "-shm", "-journal")


@contextlib.contextmanager
def _guarded(path: Path) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:  # A damaged source can raise anything, from any library.
        if isinstance(error, OSError) and error.errno:
            raise
        raise Error(f"{path} is damaged, or is not what it seems: {type(error).__name__}: {error}") from error


def _tree_at(path: Path) -> tuple[Tree, bool]:
    """And whether it is one file alone."""
    if path.is_dir():
        return Folder(path), False
    if path.suffix.lower() != ".npz" and (archive := archive_at(path)):
        return archive, False
    beside = [path.name + ending for ending in _COMPANIONS if path.with_name(path.name + ending).is_file()]
    tree = Folder(path.parent, [path.name, *beside])
    tree.names = [path.name, *beside]
    return tree, True


def _importer_of_file(path: Path) -> Any:
    """The particular come before the general."""
    for importer in (azure_kinect, scannet):
        if importer.recognises(path):
            return importer
    if path.suffix.lower() in (".npz", ".npy") or begins_with(path, arrays.HDF5) or video.holds_depth(path):
        return folder
    if own.recognises(path):
        return own
    raise Error(f"{path} is no recording that mvd knows. It takes a folder or an archive of pictures or YUV files, a "
                "bag, an MCAP, an Azure Kinect or ScanNet recording, arrays in .npz, .npy, HDF5 or zarr, a grey video "
                "(with pip install av), or a file of its own.")


def _only_recording(tree: Tree) -> Optional[tuple[Any, str]]:
    """A camera's own file, where a folder has one and no pictures but a preview or two."""
    if sum(name.lower().endswith(pictures.SUFFIXES) for name in tree.names) > 2:
        return None
    found: list[tuple[Any, str]] = [(scannet, name) for name in tree.matching(r".*\.sens")]
    found += [(azure_kinect, name) for name in tree.matching(r".*\.mkv")[:2]
              if azure_kinect.recognises(tree.path(name))]
    if len(found) > 1:
        raise Error(f"{tree.root} holds several recordings, such as {found[0][1]}. Pack each by its name.")
    return found[0] if found else None


def _read(path: Path, tree: Tree, alone: bool, request: Request) -> Recording:
    importer: Any = folder
    name: Optional[str] = None
    if request.layout:
        if alone and (bags.recognises(tree) or _importer_of_file(path) is not folder):
            raise Error(f"--layout is for a folder or an archive of pictures, which {path} is not.")
    elif bags.recognises(tree):
        importer = bags
    elif alone:
        importer, name = _importer_of_file(path), path.name
    else:
        importer, name = next(((each, None) for each in (unpacked, yuv) if each.recognises(tree)), None) or \
            _only_recording(tree) or (folder, None)
    if importer is folder:
        return folder.read(tree, request)
    recording: Recording = importer.read(tree.path(name) if name else tree, request)
    if name:
        request.account.use(name, "contents")
    return overrules.with_lists(recording, request)


def open_source(path: Path, request: Request) -> Recording:
    """Whatever is wrong with the source's content is an Error, now or when its frames are read."""
    def guarded(frames: Iterator[list[Capture]]) -> Iterator[list[Capture]]:
        with _guarded(path):
            yield from frames

    path.stat()
    if request.streams.get("depth") == "none":
        raise Error("--depth cannot be none: a recording is made for its depth.")
    account = Account()
    request = dataclasses.replace(request, account=account)
    with _guarded(path):
        tree, alone = _tree_at(path)
        account.add(sorted(tree.sizes), "file")
        for name, fault in tree.unreadable.items():
            account.refuse(name, fault)
        recording = overrules.left_out(_read(path, tree, alone, request), request)
    for note in account.notes():
        request.note(note)
    return dataclasses.replace(recording, frames=guarded(recording.frames), account=account, files=tree)
