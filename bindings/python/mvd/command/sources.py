# SPDX-License-Identifier: LGPL-2.1-or-later
"""The flags that say how to read a source, which pack and verify share."""
from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

from ..camera import Size
from ..errors import Note
from ..importers import Request
from ..importers.layouts import LAYOUTS
from ..importers.source import PICTURES
from ..writer import Capture


def _size(text: str) -> Size:
    sides = re.fullmatch(r"(\d+)[xX](\d+)", text)
    if not sides:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1024x768")
    return int(sides[1]), int(sides[2])


def _count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


class _Once(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any,
                 option: Optional[str] = None) -> None:
        given = vars(namespace).setdefault("flags_given", {})
        if given.setdefault(self.dest, value) != value:
            parser.error(f"{option} is given twice, with different values")
        setattr(namespace, self.dest, value)


def refuse_repeats(parser: argparse.ArgumentParser) -> None:
    """Of the flags that are added from now on. The later would overrule the earlier in silence."""
    parser.register("action", None, _Once)


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    refuse_repeats(parser)
    group = parser.add_argument_group("choosing from the source")
    group.add_argument("--depth", "--depth-topic", metavar="NAME", help="the topic, track or files of the depth")
    group.add_argument("--color", "--colour", "--color-topic", metavar="NAME", help="those of the colour, or none")
    group.add_argument("--infrared", metavar="NAME", help="those of the infrared, or none")
    group.add_argument("--confidence", metavar="NAME", help="those of the confidence, or none")
    group.add_argument("--layout", choices=LAYOUTS, metavar="NAME",
                       help=f"of a folder or an archive, if it is not recognised: {', '.join(LAYOUTS)}")
    group.add_argument("--times", metavar="FILE", help="a list of capture times in place of the source's, or none")
    group.add_argument("--size", type=_size, metavar="WxH", help="of YUV or raw files whose names do not say it")
    group.add_argument("--frames", type=_count, metavar="N", help="stop after so many frames of depth")


def request_of(arguments: argparse.Namespace, note: Callable[[Note], None]) -> Request:
    """--poses, --calibration and --salvage count where the subcommand has them."""
    given = {what: name for what in ("poses", "times") if (name := getattr(arguments, what, None))}
    cameras = [part for name in getattr(arguments, "calibration", ())
               for part in ([name] if Path(name).exists() else name.split(","))]
    if "none" in cameras and len(cameras) > 1:
        raise ValueError("--calibration is given as none, and as a file too.")
    without = [what for what, name in given.items() if name == "none"] + ["lenses"] * (cameras == ["none"])
    return Request(note, streams_named(arguments), [Path(name) for name in cameras if name != "none"], arguments.size,
                   layout=arguments.layout, lists={what: Path(name) for what, name in given.items() if name != "none"},
                   without=without, salvage=getattr(arguments, "salvage", False))


def streams_named(arguments: argparse.Namespace) -> dict[str, str]:
    return {kind: name for kind in PICTURES if (name := getattr(arguments, kind))}


def has_new_depth(views: list[Capture]) -> bool:
    return any(view.depth is not None and "depth" not in view.repeats for view in views)


def limited(frames: Iterator[list[Capture]], most: Optional[int]) -> Iterator[list[Capture]]:
    count = 0
    for views in frames:
        yield views
        count += has_new_depth(views)
        if count == most:
            return
