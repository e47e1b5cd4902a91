# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exits with 1 if a recording is damaged, or if any depth, or with --whole anything, differs from its source's."""
from __future__ import annotations

import argparse
import dataclasses
import itertools
import json
import tempfile
import warnings
from pathlib import Path
from typing import Iterator

import numpy as np

from .. import clip
from ..arguments import Array
from ..errors import DamageWarning, Error
from ..importers import open_source
from ..importers.source import PICTURES
from ..whole.comparing import compared
from ..whole.entries import entries_of
from ..whole.restoring import Restorer
from .console import Console, counted
from .sources import add_source_arguments, limited, request_of

_MOST_NAMED = 10
_CHOOSING = (*PICTURES, "layout", "times", "size", "frames")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("source", type=Path, nargs="?", metavar="SOURCE", help="what FILE was packed from")
    parser.add_argument("--whole", action="store_true",
                        help="check that unpack --format source gives back all of SOURCE; it writes one file at a time "
                             "to TMPDIR")
    parser.add_argument("--json", action="store_true", help="with --whole, print one object")
    add_source_arguments(parser)


def _decoded_maps(source: clip.Clip, console: Console) -> Iterator[tuple[int, Array]]:
    """Each new map, after its frame's number. Every other picture is decoded too."""
    for frame in console.progress("Verifying", source, len(source)):
        for view in frame.views:
            depth, *_ = [getattr(view, kind) for kind in PICTURES]
            if depth is not None and not view.is_repeat():
                yield frame.index, depth


def _source_maps(arguments: argparse.Namespace) -> Iterator[Array]:
    request = request_of(arguments, lambda _: None)
    streams = {**request.streams, **dict.fromkeys(PICTURES[1:], "none")}
    recording = open_source(arguments.source, dataclasses.replace(request, streams=streams, pictures_only=True))
    for views in limited(recording.frames, arguments.frames):
        for view in views:
            if view.depth is not None and "depth" not in view.repeats:
                yield np.asarray(view.depth)
    if recording.account.gaps and not arguments.frames:
        raise Error(f"{arguments.source} can be read only in part, so it may hold more than {arguments.file}. "
                    + recording.account.gaps[0])


def _difference(kept: Array, original: Array) -> str:
    original = original.astype(original.dtype.newbyteorder("="))
    if (kept.shape, kept.dtype) != (original.shape, original.dtype):
        return "in its size or type"
    # By their bits, so that NaN is equal to itself.
    differing = kept.view(f"u{kept.itemsize}") != original.view(f"u{kept.itemsize}")
    return f"in {counted(int(differing.sum()), 'sample')}" if differing.any() else ""


def _opened_sound(path: Path) -> clip.Clip:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DamageWarning)
        source = clip.open(path)
    damaged = source.statistics()["damaged_frames"]
    if source.damage or damaged:
        raise Error(f"{path} is damaged: {source.damage or counted(damaged, 'frame')}.")
    if not len(source):
        raise Error(f"{path} holds no frames.")
    return source


def _verify_whole(arguments: argparse.Namespace, console: Console) -> None:
    files, differences, fault = 0, [], None
    try:
        if not arguments.source or any(getattr(arguments, name) for name in _CHOOSING):
            raise Error("--whole compares all of a source: it needs SOURCE, and takes no flag that chooses from it.")
        with _opened_sound(arguments.file) as source, tempfile.TemporaryDirectory(prefix="mvd-") as scratch:
            results = compared(Restorer(source), arguments.source, Path(scratch, "source"))
            for name, difference in console.progress("Verifying", results, len(entries_of(arguments.source))):
                files += not name.endswith("/")
                differences += [{"name": name, "difference": difference}] * bool(difference)
    except (Error, OSError) as error:
        fault = error
    if arguments.json:
        print(json.dumps({"whole": not (fault or differences), "files": files, "differences": differences,
                          "error": fault and str(fault)}, indent=1))
    for each in differences[:_MOST_NAMED]:
        console.complain("{name}: {difference}.".format(**each))
    if fault:
        raise fault
    if differences:
        raise Error(f"{arguments.file} does not give {arguments.source} back: "
                    f"{counted(len(differences), 'difference')}. Keep the source.")
    if not arguments.json:
        console.say(f"{arguments.file} gives all of {arguments.source} back: {counted(files, 'file')} compared")


def run(arguments: argparse.Namespace, console: Console) -> None:
    if arguments.whole:
        return _verify_whole(arguments, console)
    if arguments.json:
        raise Error("--json goes with --whole.")
    with _opened_sound(arguments.file) as source:
        maps = 0
        originals = _source_maps(arguments) if arguments.source else iter(())
        for kept, original in itertools.zip_longest(_decoded_maps(source, console), originals):
            if arguments.source and (kept is None or original is None):
                raise Error(f"{arguments.file if kept is None else arguments.source} ends after "
                            f"{counted(maps, 'depth map')}, and the other goes on.")
            if arguments.source and (difference := _difference(kept[1], original)):
                raise Error(f"The depth of frame {kept[0]} differs from that of {arguments.source} {difference}.")
            maps += 1
    console.say(f"{arguments.file}: {counted(len(source), 'frame')}, none damaged"
                + (", but the file was not finished" if source.finished is False else "")
                + (f"; {counted(maps, 'depth map')} exactly as in {arguments.source}" if arguments.source else ""))
