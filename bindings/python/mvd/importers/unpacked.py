# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder that unpack wrote. Its manifest has a line of JSON for the recording, and one for each frame.

A frame is a list of views. A view gives what has changed since the frame before: for each picture its file and time,
or null once there is none; its cameras; and its depth format. Without capture times, the first says when it is shown.
A picture with "repeat" has its own place in a later frame.
"""
from __future__ import annotations

import dataclasses
import itertools
import json
import os
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Any, Iterator

import numpy as np

from ..camera import Camera, DepthFormat
from ..errors import Error
from ..writer import Capture
from . import pictures
from .source import PICTURES, Recording, Request, put_picture
from .tree import Tree

MANIFEST = "recording.jsonl"
VERSION = 1
CAMERAS = ("intrinsics", "depth_intrinsics")
_FOR_OTHERS = r"(depth|rgb|infrared|confidence|associations|groundtruth)\.txt|intrinsic\.json"


def _manifest(tree: Tree) -> str:
    """In an archive, the folder may be there by its name."""
    return next((name for name in tree.matching(MANIFEST) if name == MANIFEST or
                 all(other.startswith(os.path.dirname(name) + "/") for other in tree.names)), "")


def recognises(tree: Tree) -> bool:
    return bool(_manifest(tree))


def _lines(tree: Tree, manifest: str) -> Iterator[Any]:
    with tree.path(manifest).open(encoding="utf-8-sig") as file:
        for number, line in enumerate(file, 1):
            try:
                yield json.loads(line)
            except ValueError:
                raise Error(f"{tree.shown(manifest)} is damaged in line {number}. Without it, the folder is read as "
                            "any other.") from None


def _file_of(tree: Tree, manifest: str, change: dict[str, Any]) -> str:
    name = PurePosixPath(change["file"])
    if name.is_absolute() or ".." in name.parts:
        raise Error(f"{tree.shown(manifest)} names {name}, which is outside its folder.")
    if not tree.has(file := os.path.join(os.path.dirname(manifest), name)):
        raise Error(f"{tree.shown(manifest)} names {name}, which is not there.")
    return file


def _update(capture: Capture, changes: dict[str, Any], tree: Tree, manifest: str, kinds: list[str]) -> Capture:
    repeats = [kind for kind in kinds if kind not in changes or (changes[kind] or {}).get("repeat")]
    capture = dataclasses.replace(capture, repeats=repeats, pts_ns=changes.get("pts_ns"))
    for kind in set(kinds) & set(changes):
        if changes[kind] is None:
            setattr(capture, kind, None)
            continue
        name = _file_of(tree, manifest, changes[kind])
        try:
            picture = pictures.read(tree.read(name), kind)
        except Exception as error:  # Decoders of damaged pictures raise what they like.
            raise Error(f"{tree.shown(name)}: {getattr(error, 'strerror', None) or error}") from None
        put_picture(capture, kind, picture, changes[kind]["time_ns"])
    for name_of_camera in set(CAMERAS) & set(changes):
        fields = changes[name_of_camera]
        fields["pose"] = fields["pose"] and np.array(fields["pose"])
        setattr(capture, name_of_camera, Camera(**fields))
    if changes.get("depth_format"):
        capture.depth_format = DepthFormat(**changes["depth_format"])
    return capture


def read(tree: Tree, request: Request) -> Recording:
    manifest, account = _manifest(tree), request.account
    lines = _lines(tree, manifest)
    header: Any = next(lines, None)
    if not isinstance(header, dict) or header.get("version") != VERSION:
        raise Error(f"{tree.shown(manifest)} is damaged, or from a later release.")
    kinds = [kind for kind in PICTURES if request.streams.get(kind) != "none"]
    count = 0
    for count, frame in enumerate(lines, 1):
        for kind, change in ((kind, view[kind]) for view in frame for kind in kinds if view.get(kind)):
            account.use(_file_of(tree, manifest, change), kind)
    if count != header["frames"]:
        request.tell_gap(f"{MANIFEST} has {count} of its {header['frames']} frames.")
    size = sum(tree.sizes[name] for kind in kinds for name in account.used_for(kind))
    account.use(manifest, "contents", "times", "poses", "lenses", "unit")
    # These say again, for other programs, what the manifest says.
    for name in tree.matching(_FOR_OTHERS):
        account.use(name, "contents")

    def frames() -> Iterator[list[Capture]]:
        views: list[Capture] = []
        for number, frame in enumerate(itertools.islice(_lines(tree, manifest), 1, None), 2):
            if views and len(frame) != len(views):
                raise Error(f"{tree.shown(manifest)} is damaged in line {number}, which has {len(frame)} views.")
            views = [_update(view, changes, tree, manifest, kinds)
                     for view, changes in zip(views or [Capture()] * len(frame), frame)]
            yield views

    return Recording(frames(), header["frames"], size, Fraction(header["fps"]) if header["fps"] else None,
                     layout="a folder that unpack wrote")
