# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exits with 1 if a recording is damaged, or if any depth differs from its source's."""
from __future__ import annotations

import argparse
import dataclasses
import itertools
import warnings
from pathlib import Path
from typing import Iterator

import numpy as np

from .. import clip
from ..arguments import Array
from ..errors import DamageWarning, Error
from ..importers import open_source
from ..importers.source import PICTURES
from .console import Console, counted
from .sources import add_source_arguments, limited, request_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("source", type=Path, nargs="?", metavar="SOURCE", help="what FILE was packed from")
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


def run(arguments: argparse.Namespace, console: Console) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DamageWarning)
        source = clip.open(arguments.file)
    with source:
        damaged = source.statistics()["damaged_frames"]
        if source.damage or damaged:
            raise Error(f"{arguments.file} is damaged: {source.damage or counted(damaged, 'frame')}.")
        if not len(source):
            raise Error(f"{arguments.file} holds no frames.")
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
