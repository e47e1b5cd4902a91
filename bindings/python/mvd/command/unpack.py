# SPDX-License-Identifier: LGPL-2.1-or-later
"""Unpacks a recording into ordinary pictures, point clouds, an MCAP file, or the source that it was made from."""
from __future__ import annotations

import argparse
from pathlib import Path

from .. import clip, salvage
from ..errors import Error, Note
from ..exporters import EXPORTERS, aligned
from ..importers.source import PICTURES
from ..whole.restoring import Restorer
from .console import Console, counted, size_text
from .output import new_file, new_folder
from .sources import refuse_repeats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    refuse_repeats(parser)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("out", type=Path, metavar="OUT", help="a folder, or an .mcap file")
    parser.add_argument("--format", choices=sorted([*EXPORTERS, "source"]),
                        help="default: by OUT's ending, or else tum, which pack reads back with nothing lost; "
                             "source gives back what pack --whole took")
    parser.add_argument("--aligned", action="store_true",
                        help="a colour for each depth map, both of one size and with no distortion, as Open3D needs")
    parser.add_argument("-f", "--force", action="store_true", help="replace what exists")
    parser.add_argument("--salvage", action="store_true",
                        help="of a damaged file of mvd's, keep the frames that can be read")


def _unpack_source(arguments: argparse.Namespace, console: Console) -> None:
    """A source of one file becomes OUT itself if OUT has an ending, and is no folder."""
    if arguments.salvage:
        raise Error("--format source gives all of a source or nothing, so it does not go with --salvage.")
    with clip.open(arguments.file) as source:
        restorer = Restorer(source)
        as_file = not restorer.is_folder and bool(arguments.out.suffix) and not arguments.out.is_dir()
        with (new_file if as_file else new_folder)(arguments.out, arguments.force, arguments.file) as path:
            files = [each for each in restorer.files(path.with_name("files") if as_file else path) if each.form]
            size = sum(each.path.stat().st_size for each in files)
            if as_file and len(files) != 1:
                raise Error(f"The source has {counted(len(files), 'file')}. Give a folder's name, with no ending.")
            if as_file:
                files[0].path.rename(path)
    console.say(f"{arguments.out}: {counted(len(files), 'file')}, "
                f"{size_text(arguments.file.stat().st_size)} -> {size_text(size)}")


def run(arguments: argparse.Namespace, console: Console) -> None:
    ending = arguments.out.suffix.lower()[1:]
    name = arguments.format or (ending if ending in EXPORTERS else "tum")
    if arguments.aligned and name != "tum":
        raise Error(f"--aligned is for a folder of pictures, and not for {name}, which keeps each camera as it is.")
    if name == "source":
        return _unpack_source(arguments, console)
    exporter = aligned if arguments.aligned else EXPORTERS[name]
    output = new_file if name == "mcap" else new_folder
    source = salvage.opened(arguments.file, arguments.salvage, console.note)
    with source, output(arguments.out, arguments.force, arguments.file) as path:
        frames = console.progress("Unpacking", source, len(source))
        exporter.write(source, salvage.readable(frames, PICTURES, arguments.salvage, console.note), path, console.note)
        if source.statistics().get("data_bytes"):
            console.note(Note("Left out the file's own data: any metadata, names, arrays, JPEG files, messages and "
                              "attachments.", "left-out", "{format=source} gives back what pack --whole took."))
        after = sum(file.stat().st_size for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file())
    console.say(f"{arguments.out}: {counted(len(source), 'frame')}, "
                f"{size_text(arguments.file.stat().st_size)} -> {size_text(after)}")
