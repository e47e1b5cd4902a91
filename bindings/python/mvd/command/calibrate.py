# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds where a recording's cameras stand and how they see, from a chessboard or from the scene."""
from __future__ import annotations

import argparse
import contextlib
import importlib.util
import io
import re
import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np

from .. import clip
from ..errors import Error
from . import pack
from .console import Console
from .output import new_file

_SCENE_FRAMES, _BOARD_FRAMES = 8, 40
# Those of pack, through which any other source is read.
_SOURCE_FLAGS = {"depth": "NAME", "color": "NAME", "infrared": "NAME", "frames": "N", "depth-scale": "N",
                 "depth-format": "KIND", "calibration": "FILE", "cameras": "NAMES", "intrinsics": "FX,FY,CX,CY"}


def _corners(text: str) -> tuple[int, int]:
    counts = re.fullmatch(r"(\d{1,3})[xX](\d{1,3})", text)
    if not counts or min(map(int, counts.groups())) < 3:
        raise argparse.ArgumentTypeError(f"{text!r} is not a count of inner corners such as 9x6, each 3 or more")
    return int(counts[1]), int(counts[2])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE", help="anything that pack takes")
    parser.add_argument("out", type=Path, metavar="OUT.yml", help="OUT.png shows the alignment before and after")
    parser.add_argument("-f", "--force", action="store_true", help="replace both if they exist")
    group = parser.add_argument_group("a board; without one, the scene's own outlines serve")
    group.add_argument("--chessboard", type=_corners, metavar="9x6", help="its inner corners, across and down")
    group.add_argument("--square", type=float, metavar="M", help="the side of a square, in metres")
    group.add_argument("--charuco", metavar="DICTIONARY", help="of the markers in its white squares, such as 4X4_50")
    group = parser.add_argument_group("reading the source, as for pack")
    for name, value in _SOURCE_FLAGS.items():
        group.add_argument(f"--{name}", metavar=value, action="append", default=[])


@contextlib.contextmanager
def _opened(arguments: argparse.Namespace, console: Console) -> Iterator[clip.Clip]:
    flags = [f"--{name}={value}" for name in _SOURCE_FLAGS for value in getattr(arguments, name.replace("-", "_"))]
    own = None
    if not flags and arguments.source.is_file():
        with contextlib.suppress(Error):
            own = clip.open(arguments.source)
    with contextlib.ExitStack() as stack:
        if own is None or not len(stack.enter_context(own)) or not any(view.depth_format for view in own[0].views):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "source.mvd")
            parser = argparse.ArgumentParser("mvd calibrate")
            pack.add_arguments(parser)
            words = [*flags, "--texture-qp=12", "--", str(arguments.source), str(path)]
            with contextlib.redirect_stdout(io.StringIO()):
                pack.run(parser.parse_args(words), console)
            own = stack.enter_context(clip.open(path))
        yield own


def _check(arguments: argparse.Namespace) -> None:
    if arguments.out.suffix.lower() not in (".yml", ".yaml"):
        raise Error(f"The calibration is written as YAML. End the name {arguments.out} in .yml.")
    if not arguments.chessboard and (arguments.square is not None or arguments.charuco):
        raise Error("--square and --charuco describe a board. Give its inner corners too, as in --chessboard 9x6.")
    if arguments.chessboard and not 0 < (arguments.square or 0) < 1:
        raise Error("Give the side of the board's squares in metres, as in --square 0.025.")
    if not importlib.util.find_spec("cv2"):
        raise Error("Calibrating needs OpenCV. Install python3-opencv, or pip install 'mvd[calibrate]'.")
    arguments.source.stat()


def run(arguments: argparse.Namespace, console: Console) -> None:
    _check(arguments)
    from ..calibrating import board, methods, rig
    picture = arguments.out.with_suffix(".png")
    with new_file(arguments.out, arguments.force, arguments.source) as path, \
            new_file(picture, arguments.force, arguments.source) as picture_path, _opened(arguments, console) as source:
        count = min(_BOARD_FRAMES if arguments.chessboard else _SCENE_FRAMES, len(source))
        numbers = np.linspace(0, len(source) - 1, count).round().astype(int).tolist()
        frames = (source[number].views for number in numbers)
        if arguments.chessboard:
            target = board.Board(arguments.chessboard, arguments.square, arguments.charuco)
            devices = methods.from_a_board(console.progress("Finding the board", frames, count), target, console.say)
        else:
            devices = methods.from_the_scene(list(frames), console.say)
        first = source[numbers[0]].views
        kinds = ["color"] * any(view.color is not None for view in first) + ["depth"]
        path.write_text(rig.file_text(devices, kinds))
        stated = [rig.device_of(view) for view in first]
        picture_path.write_bytes(methods.before_and_after(source[numbers[count // 2]].views, stated, devices))
    console.say(f"Wrote {arguments.out}. {picture} shows the depth's outlines on the picture, before and after.")
