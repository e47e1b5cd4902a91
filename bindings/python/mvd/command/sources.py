# SPDX-License-Identifier: LGPL-2.1-or-later
"""The flags that say how to read a source, which pack and verify share."""
from __future__ import annotations

import argparse
import re
from typing import Iterator, Optional

from ..camera import Size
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


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing from the source")
    group.add_argument("--depth", "--depth-topic", metavar="NAME", help="the topic, track or files of the depth")
    group.add_argument("--color", "--colour", "--color-topic", metavar="NAME", help="those of the colour, or none")
    group.add_argument("--infrared", metavar="NAME", help="those of the infrared, or none")
    group.add_argument("--confidence", metavar="NAME", help="those of the confidence, or none")
    group.add_argument("--size", type=_size, metavar="WxH", help="of YUV files whose names do not say it")
    group.add_argument("--frames", type=_count, metavar="N", help="stop after so many frames of depth")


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
