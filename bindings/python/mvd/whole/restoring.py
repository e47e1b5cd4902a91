# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes a source's files again, by the script in a recording."""
from __future__ import annotations

import bisect
import contextlib
import hashlib
import json
import os
import sqlite3
import struct
from pathlib import Path
from typing import Any, BinaryIO, Iterator, NamedTuple, Optional

import numpy as np

from ..clip import Clip
from ..data import Kind, Message, Record
from ..errors import Error
from ..importers.bags.chunks import MOST_BYTES
from ..importers.source import PICTURES as KINDS
from . import bag_files, png
from .catalogue import JPEG, laid_out
from .script import PICTURES, SCRIPT, VERSION, Step

_FORMS = ("bytes", "png", "sqlite", *bag_files.FORMATS)
_MOST_GROUP_BYTES = 2 * MOST_BYTES


class Restored(NamedTuple):
    """A folder's name ends with a slash, and it has no form."""
    name: str
    path: Path
    form: str


def holds_source(clip: Clip) -> bool:
    return SCRIPT in clip._source.channels(Kind.SOURCE)


def _path_within(folder: Path, name: str) -> Path:
    """No link is ever made, so plain parts cannot lead out."""
    parts = name.split("/")
    if any(part in ("", ".", "..") or "\0" in part or os.path.basename(part) != part for part in parts):
        raise Error(f"The recording names a file {name!r}, which would not lie in the folder.")
    return folder.joinpath(*parts)


class Restorer:
    """`is_folder` says whether the source was a folder, or one file."""

    def __init__(self, clip: Clip) -> None:
        self._clip, self._name = clip, clip._source.name
        if not holds_source(clip):
            raise Error(f"{self._name} does not hold a whole source: it was not made by pack --whole.")
        channels = clip._source.channels(Kind.SOURCE)
        self._steps = clip._source.records(channels[SCRIPT])
        self._pictures = clip._source.records(channels[PICTURES]) if PICTURES in channels else iter(())
        self._topics: dict[str, Iterator[Message]] = {}
        self._attachments, self._digest = clip.attachments, hashlib.sha256()
        with self._checked():
            step, (version, *rest) = self._step()
            if step != Step.BEGIN:
                raise ValueError
            if version != VERSION:
                raise Error(f"{self._name} holds its source in a way that this release does not know. Update gst-mvd.")
            self.is_folder = bool(rest[0])

    @contextlib.contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except Error:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, struct.error,
                sqlite3.IntegrityError, FileExistsError, NotADirectoryError):
            raise Error(f"{self._name} cannot give its source back: its parts do not fit together.") from None

    def _next(self, items: Iterator[Any]) -> Any:
        if (item := next(items, None)) is None:
            raise Error(f"{self._name} holds only part of its source: it was cut, or not finished.")
        return item

    def _step(self) -> tuple[Step, Any]:
        record: Record = self._next(self._steps)
        return Step(record.number), record.content if record.number == Step.BYTES else json.loads(record.content)

    def _frame_picture(self, frame: int, view: int, kind: str, layout: str) -> bytes:
        own = self._clip[frame].views[view]
        picture = own.color_jpeg if layout == JPEG else getattr(own, kind) if kind in KINDS else None
        if picture is None:
            raise Error(f"{self._name} no longer has the {kind} of frame {frame}.")
        return picture if isinstance(picture, bytes) else laid_out(picture, layout)

    def _pieces(self, step: Step, value: Any) -> Iterator[bytes]:
        pieces: Any
        if step == Step.BYTES:
            pieces = [value]
        elif step == Step.ATTACHMENT:
            pieces = self._attachments.pieces(value)
        elif step == Step.MESSAGE:
            if value not in self._topics:
                self._topics[value] = self._clip.messages(value)
            pieces = [self._next(self._topics[value]).payload]
        elif step == Step.FRAME_PICTURE:
            pieces = [self._frame_picture(*value)]
        elif step == Step.OWN_PICTURE:
            pieces = [self._next(self._pictures).content]
        else:
            raise ValueError
        for piece in pieces:
            self._digest.update(piece)
            yield piece

    def _group(self) -> bytes:
        content = bytearray()
        while (step := self._step())[0] != Step.GROUP_END:
            for piece in self._pieces(*step):
                content += piece
                if len(content) > _MOST_GROUP_BYTES:
                    raise ValueError
        return bytes(content)

    def _runs(self, name: str) -> Iterator[tuple[Optional[list[Any]], bytes]]:
        """A file's pieces, and its groups with what each is."""
        self._digest = hashlib.sha256()
        while (step := self._step())[0] != Step.FILE_END:
            if step[0] == Step.GROUP:
                yield list(step[1]), self._group()
            else:
                yield from ((None, piece) for piece in self._pieces(*step))
        if step[1] != self._digest.hexdigest():
            raise Error(f"{self._name} does not give {name} back as it went in.")

    def _write(self, name: str, form: str, file: BinaryIO, path: Path) -> None:
        bag = bag_files.FORMATS[form]() if form in bag_files.FORMATS else None
        # Where each compressed chunk ended in the source, and how far all that follows it has moved.
        ends, shifts = [0], [0]
        with contextlib.ExitStack() as stack:
            base = None
            for group, content in self._runs(name):
                if not group:
                    file.write(content)
                elif form == "png" and group[0] == "png" and group[4] in (1, 2):
                    file.write(png.sample_chunks(np.frombuffer(content, f"<u{group[4]}").reshape(group[1:4])))
                elif bag and group[0] in bag_files.COMPRESSIONS:
                    packed = bag_files.compressed(group[0], content[group[1]:])
                    ends.append(file.tell() - shifts[-1] + group[1] + group[2])
                    shifts.append(shifts[-1] + len(packed) - group[2])
                    file.write(bag.resized(content[:group[1]], len(packed)) + packed)
                elif form == "sqlite" and group[0] == "row":
                    if not base:
                        file.close()
                        base = stack.enter_context(contextlib.closing(sqlite3.connect(path)))
                        base.executescript("PRAGMA trusted_schema = OFF; PRAGMA journal_mode = OFF")
                        if base.execute("SELECT 1 FROM sqlite_master WHERE type IN ('trigger', 'view')").fetchone():
                            raise ValueError
                    base.execute("INSERT INTO messages VALUES (?, ?, ?, ?)", (*group[1:], content))
                else:
                    raise ValueError
            if base:
                base.commit()
        if bag and len(ends) > 1:
            bag.mend(file, lambda offset: offset + shifts[bisect.bisect_right(ends, offset) - 1])

    def files(self, folder: Path) -> Iterator[Restored]:
        """Writes each under `folder`, which it makes, and then names it."""
        folder.mkdir()
        with self._checked():
            while (step := self._step())[0] != Step.END:
                if step[0] == Step.FOLDER:
                    (path := _path_within(folder, step[1])).mkdir()
                    yield Restored(step[1] + "/", path, "")
                    continue
                name, form, mode, changed_ns = step[1]
                if step[0] != Step.FILE or form not in _FORMS:
                    raise ValueError
                with (path := _path_within(folder, name)).open("x+b") as file:
                    self._write(name, form, file, path)
                path.chmod(mode & 0o777 | 0o400)
                os.utime(path, ns=(changed_ns, changed_ns))
                yield Restored(name, path, form)
            if next(self._steps, None):
                raise ValueError
