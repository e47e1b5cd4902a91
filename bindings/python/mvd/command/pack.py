# SPDX-License-Identifier: LGPL-2.1-or-later
"""Packs a recording into one file: every depth map exact, with its time, units and cameras."""
from __future__ import annotations

import argparse
import contextlib
import dataclasses
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native, clip
from ..camera import KINDS
from ..errors import Error
from ..importers import Recording, open_source
from ..maps import codecs
from ..writer import Writer
from .console import Console, counted, size_text
from .geometry import Geometry
from .output import new_file
from .sources import add_source_arguments, has_new_depth, limited, request_of

_DEFAULT_FPS = 30
# libmvd's MVD_OPTION_BOOLEAN.
_BOOLEAN = 0


def _figures(text: str) -> list[float]:
    return [float(figure) for figure in text.split(",")]


def _rate(text: str) -> Fraction:
    with contextlib.suppress(ValueError, ZeroDivisionError):
        if (rate := Fraction(text)) > 0:
            return rate
    raise argparse.ArgumentTypeError(f"{text!r} is not a rate such as 25 or 30000/1001")


def _codec_options() -> dict[str, _native.Option]:
    return {name.replace("-", "_"): option
            for codec in sorted(_native.codecs().items(), key=lambda item: item[0] == "lossless")
            for name, option in codec[1].items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE",
                        help="a folder or an archive of pictures or YUV files, a bag, an MCAP, an Azure Kinect or "
                             "ScanNet recording, arrays in NumPy's files, HDF5 or zarr, a grey video, or a file of "
                             "mvd's")
    parser.add_argument("out", type=Path, metavar="OUT", help="an .mp4, .mkv or .mvd file")
    parser.add_argument("-f", "--force", action="store_true", help="replace OUT if it exists")
    parser.add_argument("--salvage", action="store_true",
                        help="of a damaged file of mvd's, keep the frames that can be read")
    add_source_arguments(parser)
    group = parser.add_argument_group("what the source does not say, or says wrongly")
    group.add_argument("--depth-scale", type=float, metavar="N", help="stored units to a metre")
    group.add_argument("--depth-format", choices=KINDS)
    group.add_argument("--z-near", type=float, metavar="M", help="the distance at full scale, of inverse depth")
    group.add_argument("--z-far", type=float, metavar="M", help="the distance at 0, of inverse depth")
    group.add_argument("--calibration", action="append", default=[], metavar="FILE",
                       help="a camera file, or several, or none")
    group.add_argument("--poses", metavar="FILE", help="a list of poses in place of the source's, or none")
    group.add_argument("--cameras", metavar="NAMES", help="in that file, by view")
    group.add_argument("--intrinsics", type=_figures, metavar="FX,FY,CX,CY",
                       help="of the colour camera, or the only one")
    group.add_argument("--fps", type=_rate, help="the rate of pictures that have no capture times")
    group = parser.add_argument_group("coding; each codec takes some of these")
    group.add_argument("--codec", default="lossless", choices=sorted(codecs()), help="default: %(default)s")
    for name, (_, words, kind, *_) in sorted(_codec_options().items()):
        how: dict[str, Any] = {"action": "store_const", "const": True} if kind == _BOOLEAN else {"metavar": "V"}
        group.add_argument("--" + name.replace("_", "-"), help=words.replace("%", "%%"), **how)


def _write(path: Path, arguments: argparse.Namespace, console: Console) -> tuple[Recording, int, int]:
    """Gives the source, and the count and the raw size of its depth maps."""
    request = request_of(arguments, console.note)
    recording = open_source(arguments.source, request)
    frames = limited(recording.frames, arguments.frames)
    first = next(frames, None)
    if first is None:
        raise Error(f"{arguments.source} holds no whole depth map.")
    lead = next(view for view in first if view.depth is not None)
    geometry = Geometry(arguments, request, recording, lead)
    fps = arguments.fps or recording.fps
    if not fps and lead.time_ns is None and lead.pts_ns is None:
        request.tell("frame-rate-assumed", f"No times were read from the source. Assumed {_DEFAULT_FPS} frames a "
                     "second.", "{fps} changes that.")
    options = {name: getattr(arguments, name) for name in _codec_options()}
    maps = raw_bytes = 0
    with Writer(path, fps or _DEFAULT_FPS, codec=arguments.codec, **options, **geometry.settings) as writer:
        total = min(recording.maps, arguments.frames or recording.maps)
        for views in console.progress("Packing", itertools.chain([first], frames), total, has_new_depth):
            views = [geometry.applied(view, len(views)) for view in views]
            # A rate that is asked for takes the place of a recording's own spacing.
            writer.write_views([dataclasses.replace(view, pts_ns=None) for view in views] if arguments.fps else views)
            new = [np.asarray(view.depth) for view in views if has_new_depth([view])]
            maps, raw_bytes = maps + len(new), raw_bytes + sum(depth.nbytes for depth in new)
    return recording, maps, raw_bytes


def run(arguments: argparse.Namespace, console: Console) -> None:
    if arguments.out.suffix.lower() not in (".mp4", ".mkv", ".mvd"):
        raise Error(f"The name {arguments.out} does not say what to write. End it in .mp4, .mkv or .mvd.")
    arguments.source.stat()
    with new_file(arguments.out, arguments.force, arguments.source) as path:
        recording, maps, raw_bytes = _write(path, arguments, console)
        with clip.open(path) as written:
            frames, depth_bytes = len(written), written.statistics()["depth_bytes"]
    after = arguments.out.stat().st_size
    console.say(f"{arguments.out}: {counted(frames, 'frame')}, {counted(maps, 'depth map')}")
    if recording.layout:
        console.say(f"  Source {recording.layout}")
    console.say(f"  Depth  {size_text(raw_bytes)} raw -> {size_text(depth_bytes)} "
                f"({raw_bytes / max(depth_bytes, 1):.1f}x)")
    if not arguments.frames:
        console.say(f"  In all {size_text(recording.source_bytes)} -> {size_text(after)} "
                    f"({recording.source_bytes / after:.1f}x)")
