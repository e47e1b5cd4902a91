# SPDX-License-Identifier: LGPL-2.1-or-later
"""What pack copies, as it is, from a file of our own: its colour, its data and its sound."""
from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import Any, Optional

from .. import _native
from ..arguments import option_list
from ..clip import Clip
from ..data import Kind
from ..errors import Error
from ..importers import Request
from ..writer import Writer

# The options that ask for the colour to be coded another way.
_OF_THE_COLOUR = ("texture_qp", "key_int_max", "intra_refresh")


class SoundRefused(Error):
    """The sound has no times, or the container does not take its codec."""


class Repacking:
    def __init__(self, source: Clip, arguments: argparse.Namespace, request: Request) -> None:
        self._source, self._arguments, self._request = source, arguments, request
        self._path = os.fsencode(arguments.source)
        self._native: Optional[_native.Writer] = None
        # Where frames may be passed over, those that are written are not the source's, one for one.
        self._keeps_colour = request.streams.get("color") != "none" and not arguments.salvage and \
            all(getattr(arguments, name, None) is None for name in _OF_THE_COLOUR)
        self._has_sound = any(track.startswith("audio") for track in source.other_tracks) and \
            not (arguments.no_sound or arguments.salvage or arguments.fps or arguments.out.suffix.lower() == ".mvd")
        self.metadata: Optional[dict[str, Any]] = None
        with request.reading("the metadata", "contents"):
            self.metadata = source.metadata or None

    def keeps_exact_colour(self) -> bool:
        return self._keeps_colour and (self._source._source.has_jpegs()
                                       or bool(self._source.statistics().get("exact_texture_bytes")))

    def first_path(self, path: Path) -> Path:
        """Where the frames are written. Sound is joined to an MP4 of them."""
        return path.with_name("silent.mp4") if self._has_sound else path

    def start(self, writer: Writer) -> None:
        self._native = writer._file()
        if self._keeps_colour:
            _native.copy_color(self._native, _native.Reader(self._path, option_list({})))

    def copied_colour(self) -> bool:
        return bool(self._native and _native.copied_frames(self._native))

    def copy_data(self, writer: Writer) -> None:
        source, tell = self._source, self._request.tell
        try:
            for topic in source.topics:
                for message in source.messages(topic):
                    writer.write_message(topic, *message)
            attachments = source.attachments
            for name in attachments:
                writer.attach(name, attachments.pieces(name))
            if source._source.channels(Kind.SOURCE):
                tell("left-out", f"Left out what gives the source of {self._arguments.source} back.",
                     "To keep that, unpack it with {format=source}, and pack the result with {whole}.")
        except Error as error:
            if not self._arguments.salvage:
                raise Error(f"{error} --salvage keeps what can be read.") from None
            tell("left-out", f"Left out any messages and attachments that could not be read: {error}")
        source.close()

    def finish(self, path: Path) -> None:
        """After the writer is closed."""
        if self._has_sound:
            try:
                _native.copy_sound(os.fsencode(self.first_path(path)), self._path, os.fsencode(path),
                                   bool(self._arguments.frames))
            except Error as error:
                raise SoundRefused(str(error)) from None
        if rest := [each for each in self._source.other_tracks if not (self._has_sound and each.startswith("audio"))]:
            self._request.tell("tracks-left-out",
                               f"Left out the other tracks of {self._arguments.source}: {', '.join(rest)}.")
