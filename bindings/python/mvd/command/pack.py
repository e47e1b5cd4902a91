# SPDX-License-Identifier: LGPL-2.1-or-later
"""Packs a recording into one file: every depth map exact, with its time, units and cameras."""
from __future__ import annotations

import argparse
import contextlib
import dataclasses
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import _native, clip
from ..arguments import Array, rgb_array
from ..camera import KINDS
from ..errors import Error, Note
from ..importers import Recording
from ..importers.source import PICTURES
from ..jpeg import Derived, jpeg_of
from ..maps import codecs
from ..whole.catalogue import Catalogue
from ..whole.entries import entries_of
from ..whole.keeping import Keeper
from ..writer import Capture, Writer, YuvPicture
from .console import Console, counted, size_text
from .output import new_file
from .repacking import Repacking, SoundRefused
from .sources import add_source_arguments, has_new_depth, limited, request_of
from .views import Views

_DEFAULT_FPS = 30
# libmvd's MVD_OPTION_BOOLEAN.
_BOOLEAN = 0
# Beside exact colour, the H.264 picture is only for players.
_PREVIEW_QP = 34
_SAMPLED_FRAMES = (0, 3, 13, 47, 200)
_VIDEOS = (".mp4", ".mov", ".m4v", ".mkv", ".avi", ".webm", ".yuv")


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
    parser.add_argument("--whole", action="store_true",
                        help="keep everything, so that unpack --format source gives the source back")
    parser.add_argument("--all-cameras", action="store_true", help="make each camera with depth a named view")
    parser.add_argument("--no-sound", action="store_true", help="leave out the sound of a file of mvd's")
    add_source_arguments(parser)
    group = parser.add_argument_group("what the source does not say, or says wrongly")
    group.add_argument("--depth-scale", type=float, metavar="N", help="stored units to a metre")
    group.add_argument("--depth-format", choices=KINDS)
    group.add_argument("--z-near", type=float, metavar="M", help="the distance at full scale, of inverse depth")
    group.add_argument("--z-far", type=float, metavar="M", help="the distance at 0, of inverse depth")
    group.add_argument("--calibration", action="append", default=[], metavar="FILE",
                       help="a camera file, or several, or none")
    group.add_argument("--poses", metavar="FILE", help="a list of poses in place of the source's, or none")
    group.add_argument("--world-frame", metavar="NAME", help="the frame of a bag's transforms that poses are in")
    group.add_argument("--cameras", metavar="NAMES", help="in that file, by view")
    group.add_argument("--intrinsics", type=_figures, metavar="FX,FY,CX,CY",
                       help="of the colour camera, or the only one")
    group.add_argument("--fps", type=_rate, help="the rate of pictures that have no capture times")
    group = parser.add_argument_group("coding; each codec takes some of these")
    group.add_argument("--codec", default="lossless", choices=sorted(codecs()), help="default: %(default)s")
    for name, (_, words, kind, *_) in sorted(_codec_options().items()):
        how: dict[str, Any] = {"action": "store_const", "const": True} if kind == _BOOLEAN else {"metavar": "V"}
        group.add_argument("--" + name.replace("_", "-"), help=words.replace("%", "%%"), **how)


@dataclasses.dataclass
class _Packed:
    """`colours` are a few of view 0's, by their frames."""
    views: Views
    has_exact_colour: bool
    has_copied_colour: bool = False
    maps: int = 0
    raw_bytes: int = 0
    colours: dict[int, Array] = dataclasses.field(default_factory=dict)


def _check_whole(arguments: argparse.Namespace) -> None:
    lossy = [name for name in _codec_options() if "error" in name and getattr(arguments, name) not in (None, "0")]
    refused = lossy + [name for name in ("frames", "salvage") if getattr(arguments, name)] + \
        [f"codec {arguments.codec}"] * (arguments.codec != "lossless")
    if refused:
        raise Error(f"--whole keeps everything exactly, so it does not go with --{refused[0].replace('_', '-')}.")
    if arguments.source.resolve() in arguments.out.resolve().parents:
        raise Error(f"{arguments.out} would lie in the source. With --whole, give a name outside it.")


def _holds_colour_as_it_is(views: list[Capture], recording: Recording) -> bool:
    """Colour that was computed from a video, a mosaic or YUV is no help in giving the source back."""
    in_video = any(name.lower().endswith(_VIDEOS) for name in recording.account.used_for("color"))
    colours = [view.color for view in views if view.color is not None]
    return any(jpeg_of(colour) or not (in_video or isinstance(colour, (Derived, YuvPicture))) for colour in colours)


def _write(path: Path, arguments: argparse.Namespace, console: Console, entries: dict[str, Path]) -> _Packed:
    request = request_of(arguments, console.note)
    source = Views(arguments, request)
    recording, frames = source.recording, limited(source.frames, arguments.frames)
    if arguments.whole and recording.own is not None:
        raise Error(f"{arguments.source} is a file of mvd's already. --whole is for other recordings.")
    if request.world and not recording.tracked:
        raise Error(f"--world-frame is for a bag with transforms, and none were read from {arguments.source}.")
    fps = arguments.fps or recording.fps
    if not fps and source.lead.time_ns is None and source.lead.pts_ns is None:
        request.tell("frame-rate-assumed", f"No times were read from the source. Assumed {_DEFAULT_FPS} frames a "
                     "second.", "{fps} changes that.")
    options, first = {name: getattr(arguments, name) for name in _codec_options()}, next(frames)
    if arguments.whole and _holds_colour_as_it_is(first, recording):
        options["texture_exact"] = True
        if options["texture_qp"] is None and not any(isinstance(view.color, Derived) and not jpeg_of(view.color)
                                                     for view in first):
            options["texture_qp"] = _PREVIEW_QP
    again = None if recording.own is None else Repacking(recording.own, arguments, request)
    if again and again.keeps_exact_colour():
        options["texture_exact"] = True
    if options["texture_exact"] and options["speed_preset"] is None:
        options["exact_texture_preset"] = "best" if arguments.texture_exact else "medium"
    packed, catalogue = _Packed(source, bool(options["texture_exact"])), Catalogue()
    with Writer(again.first_path(path) if again else path, fps or _DEFAULT_FPS, codec=arguments.codec,
                metadata=again.metadata if again else None, **options, **source.settings) as writer:
        if again:
            again.start(writer)
        total = min(recording.maps, arguments.frames or recording.maps)
        coming = console.progress("Packing", itertools.chain([first], frames), total, has_new_depth)
        views: Optional[list[Capture]] = next(coming)
        for index in itertools.count():
            if views is None:
                break
            following = next(coming, None)
            # A rate that is asked for takes the place of a recording's own spacing.
            writer._write([dataclasses.replace(view, pts_ns=None) for view in views] if arguments.fps else views,
                          following is None and bool(arguments.whole or again))
            new = [np.asarray(view.depth) for view in views if has_new_depth([view])]
            packed.maps, packed.raw_bytes = packed.maps + len(new), packed.raw_bytes + sum(each.nbytes for each in new)
            if index in _SAMPLED_FRAMES and isinstance(views[0].color, np.ndarray) and not packed.has_exact_colour:
                packed.colours[index] = rgb_array(views[0].color)
            if arguments.whole:
                catalogue.add(index, views, packed.has_exact_colour)
            views = following
        if again:
            again.copy_data(writer)
        if arguments.whole:
            used = {part.name for part in recording.account.parts.values()
                    if set(part.uses) & {"contents", *PICTURES}}
            Keeper(writer, catalogue).keep(console.progress("Keeping the rest", entries.items(), len(entries)),
                                           arguments.source.is_dir(), used)
    if again:
        again.finish(path)
        packed.has_copied_colour = again.copied_colour()
        if packed.colours and not packed.has_copied_colour:
            request.tell("colour-coded-again", "The colour is coded once more.",
                         "{texture-exact} keeps it as it decodes now.")
    return packed


def _colour_loss(written: clip.Clip, colours: dict[int, Array]) -> str:
    with contextlib.suppress(Error):
        errors = [np.mean((kept.astype(np.float32) - colour) ** 2) for index, colour in colours.items()
                  if (kept := written[index].color) is not None and kept.shape == colour.shape]
        if errors and np.mean(errors):
            return f", {10 * np.log10(255**2 / np.mean(errors)):.1f} dB in {counted(len(errors), 'sampled frame')}"
    return ""


def run(arguments: argparse.Namespace, console: Console) -> None:
    if arguments.out.suffix.lower() not in (".mp4", ".mkv", ".mvd"):
        raise Error(f"The name {arguments.out} does not say what to write. End it in .mp4, .mkv or .mvd.")
    arguments.source.stat()
    if arguments.whole:
        _check_whole(arguments)
    entries = entries_of(arguments.source) if arguments.whole else {}
    with new_file(arguments.out, arguments.force, arguments.source) as path:
        try:
            packed = _write(path, arguments, console, entries)
        except SoundRefused as refusal:
            console.note(Note(str(refusal), "tracks-left-out"))
            packed = _write(path, argparse.Namespace(**{**vars(arguments), "no_sound": True}), console, entries)
        with clip.open(path) as written:
            frames, counts, loss = len(written), written.statistics(), _colour_loss(written, packed.colours)
    after, recording = arguments.out.stat().st_size, packed.views.recording
    console.say(f"{arguments.out}: {counted(frames, 'frame')}, {counted(packed.maps, 'depth map')}")
    if recording.layout:
        console.say(f"  Source {recording.layout}")
    if len(packed.views.names) > 1:
        console.say(f"  Views  {', '.join(packed.views.names)}")
    console.say(f"  Depth  {size_text(packed.raw_bytes)} raw -> {size_text(counts['depth_bytes'])} "
                f"({packed.raw_bytes / max(counts['depth_bytes'], 1):.1f}x)")
    if arguments.whole:
        sizes = [path.stat().st_size for name, path in entries.items() if not name.endswith("/")]
        console.say(f"  Whole  {counted(len(sizes), 'file')}, {size_text(sum(sizes))} -> {size_text(after)} "
                    f"({sum(sizes) / after:.2f}x). Run verify --whole before you delete anything.")
        return
    is_lossy = bool(counts["texture_bytes"]) and not (packed.has_exact_colour or packed.has_copied_colour)
    if packed.has_copied_colour:
        console.say("  Colour copied as it was")
    if is_lossy:
        console.say(f"  Colour lossy{loss}")
    unused = recording.account.unused()
    # What is left out of one file is in that file's size.
    if any(part.form != "file" for part in unused) or len(packed.views.names) > 1:
        console.say(f"  In all {size_text(after)}")
    elif not arguments.frames:
        console.say(f"  In all {size_text(recording.source_bytes)} -> {size_text(after)} "
                    f"({recording.source_bytes / after:.1f}x{', partly by the loss in colour' * is_lossy})")
    if (is_lossy or unused) and recording.own is None:
        lacks = ["the exact colour"] * is_lossy + ["what was left out"] * bool(unused)
        console.say(f"  This does not replace the source. --whole also keeps {' and '.join(lacks)}.")
