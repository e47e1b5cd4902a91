# SPDX-License-Identifier: LGPL-2.1-or-later
"""Packs a recording into one file: every depth map exact, with its time, units and cameras."""
from __future__ import annotations

import argparse
import dataclasses
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import clip
from ..camera import Camera, DepthFormat
from ..errors import Error
from ..importers import Recording, Request, open_source
from ..importers.calibration import calibrated
from ..maps import codecs
from ..writer import Capture, Writer, YuvPicture
from .console import Console, counted, size_text
from .output import new_file
from .sources import add_source_arguments, has_new_depth, limited, streams_named

_DEFAULT_FPS = 30
# No depth camera reaches so many metres.
_FARTHEST = 200


def _figures(text: str) -> list[float]:
    return [float(figure) for figure in text.split(",")]


def _codec_options() -> dict[str, tuple[str, str]]:
    return {name: option for codec in sorted(codecs().items(), key=lambda item: item[0] == "lossless")
            for name, option in codec[1].items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE",
                        help="a folder of pictures or YUV files, a bag, an MCAP, an Azure Kinect or ScanNet recording, "
                             "or a file of mvd's")
    parser.add_argument("out", type=Path, metavar="OUT", help="an .mp4, .mkv or .mvd file")
    parser.add_argument("-f", "--force", action="store_true", help="replace OUT if it exists")
    add_source_arguments(parser)
    group = parser.add_argument_group("what the source does not say, or says wrongly")
    group.add_argument("--depth-scale", type=float, metavar="N", help="stored units to a metre")
    group.add_argument("--depth-format", choices=("metric", "inverse", "disparity", "kinect-raw"))
    group.add_argument("--z-near", type=float, metavar="M", help="the distance at full scale, of inverse depth")
    group.add_argument("--z-far", type=float, metavar="M", help="the distance at 0, of inverse depth")
    group.add_argument("--calibration", action="append", default=[], metavar="FILE", help="a camera file, or several")
    group.add_argument("--cameras", metavar="NAMES", help="in that file, by view")
    group.add_argument("--intrinsics", type=_figures, metavar="FX,FY,CX,CY",
                       help="of the colour camera, or the only one")
    group.add_argument("--fps", type=Fraction, help="the rate of pictures that have no times")
    group = parser.add_argument_group("coding; each codec takes some of these")
    group.add_argument("--codec", default="lossless", choices=sorted(codecs()), help="default: %(default)s")
    for name, (default, words) in sorted(_codec_options().items()):
        how: dict[str, Any] = {"action": "store_const", "const": True} if default == "false" else {"metavar": "V"}
        group.add_argument("--" + name.replace("_", "-"), help=words.replace("%", "%%"), **how)


def _assumed_meaning(depth: np.ndarray[Any, Any], usual: Optional[float], console: Console) -> dict[str, Any]:
    if depth.dtype == np.uint8:
        console.note("The depth has only 8 bits. If it was exported for viewing, its distances are lost. It is kept as "
                     "inverse depth from 0.5 to 10 m; --z-near and --z-far, or --depth-scale, say what it means.")
        return {}
    scale: float = 1 if depth.dtype.kind == "f" else usual or 1000
    readings = depth[np.isfinite(depth) & (depth > 0)]
    if scale == 1 and readings.size and np.median(readings) > _FARTHEST:
        scale = 1000
    unit = {1: "metres", 1000: "millimetres"}.get(int(scale), f"{scale:g} units to the metre, as in TUM's data")
    console.note(f"The source does not state its depth unit. Assumed {unit}; --depth-scale changes that.")
    return {"depth_scale": scale}


def _check_lens(camera: Camera, picture: Any, name: str, console: Console) -> None:
    if camera.size and picture is not None:
        height, width = np.shape(picture.y if isinstance(picture, YuvPicture) else picture)[:2]
        if abs(camera.size[0] * height / (camera.size[1] * width) - 1) > 0.025:
            console.note("The {}'s lens was calibrated at {}x{}, and its pictures are {}x{}, another shape. "
                         "--calibration gives another.".format(name, *camera.size, width, height))


def _geometry(arguments: argparse.Namespace, recording: Recording, paths: list[Path], first: Capture,
              console: Console) -> dict[str, Any]:
    """The Writer's arguments on cameras and units. Flags come first, then --calibration, then the source."""
    settings: dict[str, Any] = {"intrinsics": arguments.intrinsics, "cameras": arguments.cameras}
    depth, files = np.asarray(first.depth), paths or recording.calibration
    in_file: Optional[DepthFormat] = None
    if files:
        settings.update(calibration=files, cameras=arguments.cameras or recording.cameras)
        colour = first.color.y if isinstance(first.color, YuvPicture) else first.color
        sizes = [(shape[1], shape[0]) for shape in (depth.shape, np.asarray(colour).shape) if shape]
        lens, own, in_file = calibrated(files, sizes[0], sizes[-1] if colour is not None else None, settings["cameras"])
        _check_lens(lens, colour, "colour", console)
        _check_lens(own if own.intrinsics else lens, depth, "depth", console)
        if in_file and in_file.kind == "metric" and depth.dtype != np.uint16:
            in_file = None
    elif not arguments.intrinsics and not any(getattr(camera, "intrinsics", None)
                                              for camera in (first.intrinsics, first.depth_intrinsics)):
        console.note("The source has no calibration, which points need. --calibration or --intrinsics adds one.")
    given = {name: value for name in ("depth_scale", "depth_format", "z_near", "z_far")
             if (value := getattr(arguments, name)) is not None}
    ranged = "z_near" in given or "z_far" in given or (in_file and in_file.kind == "inverse" and not in_file.world_z)
    if given or (in_file and (paths or not recording.meaning or ranged)):
        meaning = given
    elif first.depth_format:
        return settings
    else:
        meaning = recording.meaning or _assumed_meaning(depth, recording.usual_scale, console)
    if (meaning.get("depth_format") == "inverse" or (in_file and in_file.world_z)) and not ranged:
        console.note("The source does not state its depth range. Assumed 0.5 to 10; --z-near and --z-far change that.")
    return {**settings, "meaning": meaning}


def _overruled(views: list[Capture], settings: dict[str, Any], calibrated_anew: bool) -> list[Capture]:
    changes: dict[str, Any] = {"depth_format": None} if "meaning" in settings else {}
    if calibrated_anew:
        changes["depth_intrinsics"] = None
    if not calibrated_anew and not settings["intrinsics"]:
        return [dataclasses.replace(view, **changes) for view in views]
    # A pose that came inside the lens stays.
    return [dataclasses.replace(view, intrinsics=None, **changes,
                                pose=getattr(view.intrinsics, "pose", None) if view.pose is None else view.pose)
            for view in views]


def _write(path: Path, arguments: argparse.Namespace, console: Console) -> tuple[Recording, int, int]:
    """Gives the source, and the count and the raw size of its depth maps."""
    paths = [Path(part) for name in arguments.calibration
             for part in ([name] if Path(name).exists() else name.split(","))]
    recording = open_source(arguments.source, Request(console.note, streams_named(arguments), paths, arguments.size))
    frames = limited(recording.frames, arguments.frames)
    first = next(frames, None)
    if first is None:
        raise Error(f"{arguments.source} holds no whole depth map.")
    lead = next(view for view in first if view.depth is not None)
    settings = _geometry(arguments, recording, paths, lead, console)
    fps = arguments.fps or recording.fps
    if not fps and lead.time_ns is None:
        console.note(f"The source has no times. Assumed {_DEFAULT_FPS} frames a second; --fps changes that.")
    options = {name: getattr(arguments, name) for name in _codec_options()}
    options.update({**settings, **settings.get("meaning", {})})
    options.pop("meaning", None)
    maps = raw_bytes = 0
    with Writer(path, fps or _DEFAULT_FPS, codec=arguments.codec, **options) as writer:
        total = min(recording.maps, arguments.frames or recording.maps)
        for views in console.progress("Packing", itertools.chain([first], frames), total, has_new_depth):
            writer.write_views(_overruled(views, settings, bool(paths)))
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
    console.say(f"  Depth  {size_text(raw_bytes)} raw -> {size_text(depth_bytes)} "
                f"({raw_bytes / max(depth_bytes, 1):.1f}x)")
    if not arguments.frames:
        console.say(f"  In all {size_text(recording.source_bytes)} -> {size_text(after)} "
                    f"({recording.source_bytes / after:.1f}x)")
