# SPDX-License-Identifier: LGPL-2.1-or-later
"""Unpacks a recording into ordinary pictures, point clouds or an MCAP file."""
from __future__ import annotations

import argparse
from pathlib import Path

from .. import salvage
from ..errors import Error
from ..exporters import EXPORTERS, aligned
from ..importers.source import PICTURES
from .console import Console, counted, size_text
from .output import new_file, new_folder
from .sources import refuse_repeats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    refuse_repeats(parser)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("out", type=Path, metavar="OUT", help="a folder, or an .mcap file")
    parser.add_argument("--format", choices=sorted(EXPORTERS),
                        help="default: by OUT's ending, or else tum, which pack reads back with nothing lost")
    parser.add_argument("--aligned", action="store_true",
                        help="a colour for each depth map, both of one size and with no distortion, as Open3D needs")
    parser.add_argument("-f", "--force", action="store_true", help="replace what exists")
    parser.add_argument("--salvage", action="store_true",
                        help="of a damaged file of mvd's, keep the frames that can be read")


def run(arguments: argparse.Namespace, console: Console) -> None:
    ending = arguments.out.suffix.lower()[1:]
    name = arguments.format or (ending if ending in EXPORTERS else "tum")
    if arguments.aligned and name != "tum":
        raise Error(f"--aligned is for a folder of pictures, and not for {name}, which keeps each camera as it is.")
    exporter = aligned if arguments.aligned else EXPORTERS[name]
    output = new_file if name == "mcap" else new_folder
    source = salvage.opened(arguments.file, arguments.salvage, console.note)
    with source, output(arguments.out, arguments.force, arguments.file) as path:
        frames = console.progress("Unpacking", source, len(source))
        exporter.write(source, salvage.readable(frames, PICTURES, arguments.salvage, console.note), path, console.note)
        after = sum(file.stat().st_size for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file())
    console.say(f"{arguments.out}: {counted(len(source), 'frame')}, "
                f"{size_text(arguments.file.stat().st_size)} -> {size_text(after)}")
