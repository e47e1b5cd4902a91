# SPDX-License-Identifier: LGPL-2.1-or-later
"""Unpacks a recording into ordinary pictures, point clouds or an MCAP file."""
from __future__ import annotations

import argparse
from pathlib import Path

from .. import salvage
from ..exporters import EXPORTERS
from ..importers.source import PICTURES
from .console import Console, counted, size_text
from .output import new_file, new_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("out", type=Path, metavar="OUT", help="a folder, or an .mcap file")
    parser.add_argument("--format", choices=sorted(EXPORTERS),
                        help="default: by OUT's ending, or else tum, which pack reads back with nothing lost")
    parser.add_argument("-f", "--force", action="store_true", help="replace what exists")
    parser.add_argument("--salvage", action="store_true",
                        help="of a damaged file of mvd's, keep the frames that can be read")


def run(arguments: argparse.Namespace, console: Console) -> None:
    ending = arguments.out.suffix.lower()[1:]
    name = arguments.format or (ending if ending in EXPORTERS else "tum")
    output = new_file if name == "mcap" else new_folder
    source = salvage.opened(arguments.file, arguments.salvage, console.note)
    with source, output(arguments.out, arguments.force, arguments.file) as path:
        frames = console.progress("Unpacking", source, len(source))
        EXPORTERS[name].write(source, salvage.readable(frames, PICTURES, arguments.salvage, console.note), path,
                              console.note)
        after = sum(file.stat().st_size for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file())
    console.say(f"{arguments.out}: {counted(len(source), 'frame')}, "
                f"{size_text(arguments.file.stat().st_size)} -> {size_text(after)}")
