# SPDX-License-Identifier: LGPL-2.1-or-later
"""Puts all of a source into a recording whose frames are written."""
from __future__ import annotations

import contextlib
import hashlib
import io
import json
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Iterator, Optional

from .. import jpeg
from ..data import PIECE_BYTES, Kind, given, type_of
from ..importers.bags import messages, sqlite_storage
from ..importers.bags.chunks import Topic
from ..importers.pictures import PNG
from ..writer import Writer
from . import bag_files, databases, png
from .catalogue import Catalogue, Reference
from .script import PICTURES, SCRIPT, VERSION, Step

# Larger pictures are kept byte for byte, and so a piece at a time.
_LARGEST_PICTURE = 1 << 27
_LONGEST_NAME = 1000
_JPEG_TYPE = "image/jpeg"


def _type_of_samples(image: messages.Image) -> Optional[str]:
    """What lets a picture that is in no frame go through the coder that suits it."""
    if image.data.startswith(jpeg.MAGIC):
        return _JPEG_TYPE
    if not image.size or not all(image.size):
        return None
    width, height = image.size
    pixel, rest = divmod(len(image.data), width * height)
    is_wide = "16" in image.encoding and pixel % 2 == 0 and not image.big_endian
    return None if rest or not pixel else f"<u2 {height} {width} {pixel // 2}" if is_wide else \
        f"|u1 {height} {width} {pixel}"


class Keeper:
    """Each file becomes a run of pieces. Whatever is not understood is a piece of plain bytes, so nothing is lost."""

    def __init__(self, writer: Writer, catalogue: Catalogue) -> None:
        self._writer, self._catalogue = writer, catalogue
        self._digest, self._literal = hashlib.sha256(), bytearray()

    def _record(self, step: Step, content: bytes) -> None:
        self._writer._add(given(Kind.SOURCE, SCRIPT, "", int(step), content))

    def _flush(self) -> None:
        if self._literal:
            self._record(Step.BYTES, bytes(self._literal))
            self._literal.clear()

    def _step(self, step: Step, value: Any = None, stands_for: bytes = b"") -> None:
        self._flush()
        self._digest.update(stands_for)
        self._record(step, json.dumps(value, separators=(",", ":")).encode())

    def _bytes(self, content: bytes) -> None:
        self._digest.update(content)
        for at in range(0, len(content), PIECE_BYTES):
            self._literal += content[at:at + PIECE_BYTES]
            if len(self._literal) >= PIECE_BYTES:
                self._flush()

    @contextlib.contextmanager
    def _group(self, *value: Any) -> Iterator[None]:
        self._step(Step.GROUP, value)
        yield
        self._step(Step.GROUP_END)

    def _picture(self, content: bytes, reference: Optional[Reference], type: str) -> None:
        if reference:
            self._step(Step.FRAME_PICTURE, reference, content)
        else:
            self._writer._add(given(Kind.SOURCE, PICTURES, type, 0, content))
            self._step(Step.OWN_PICTURE, None, content)

    def _message(self, topic: Optional[Topic], time: int, payload: bytes) -> None:
        if topic and messages.kind_of(topic) == "image":
            try:
                image = messages.decoded(topic, payload)
            except messages.FAULTS:
                image = None
            if image and image.data and (at := payload.find(image.data)) >= 0:
                reference, type = self._catalogue.find(image.data), _type_of_samples(image)
                if reference or type:
                    self._bytes(payload[:at])
                    self._picture(image.data, reference, type or "")
                    self._bytes(payload[at + len(image.data):])
                    return
        if not topic or "\0" in topic.name + topic.type or len(topic.name + topic.type) > _LONGEST_NAME:
            self._bytes(payload)
        else:
            self._writer.write_message(topic.name, time, payload, topic.type)
            self._step(Step.MESSAGE, topic.name, payload)

    def _bag_record(self, form: bag_files.Format, record: bag_files.Record, body: bytes) -> None:
        self._bytes(record.head)
        topic, time = None, 0
        with contextlib.suppress(*bag_files.FAULTS):
            form.learn(record, body)
            if record.kind == form.message:
                topic, time = form.address(record)
        self._message(topic, time, body)

    def _chunk(self, form: bag_files.Format, content: bytes) -> None:
        records, done = [], 0
        with contextlib.suppress(*bag_files.FAULTS):
            for record in form.records(io.BytesIO(content), 0, len(content)):
                records.append(record)
        for record in records:
            self._bag_record(form, record, content[record.end - record.size:record.end])
            done = record.end
        self._bytes(content[done:])

    def _bag(self, form: bag_files.Format, file: BinaryIO) -> None:
        self._bytes(form.magic)
        for record in form.outer_records(file):
            body = bag_files.body_of(file, record)
            if record.kind == form.chunk and not form.packing(record)[0]:
                self._bytes(record.head)
                self._chunk(form, body)
            elif record.kind == form.chunk and (content := form.opened(record, body)) is not None:
                with self._group(form.packing(record)[0], len(record.head), record.size):
                    self._bytes(record.head)
                    self._chunk(form, content)
            else:
                self._bag_record(form, record, body)
        self._bytes(form.closing)

    def _database(self, path: Path, rest: bytes) -> None:
        self._bytes(rest)
        with databases.reading(path) as base:
            topics = {number: Topic(str(name), str(type), str(encoding)) for number, name, type, encoding in
                      base.execute("SELECT id, name, type, serialization_format FROM topics")}
            for number, topic, time, payload in base.execute("SELECT * FROM messages ORDER BY rowid"):
                with self._group("row", number, topic, time):
                    self._message(topics.get(topic), time, payload)

    def _png(self, parts: png.Parts) -> None:
        self._bytes(parts.head)
        with self._group("png", *parts.samples.shape, parts.samples.itemsize):
            content = parts.samples.tobytes()
            self._picture(content, self._catalogue.find(content), type_of(parts.samples))
        self._bytes(parts.tail)

    def _hashed(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self._digest.update(piece)
            yield piece

    def _any_file(self, name: str, file: BinaryIO, size: int, has_pictures: bool) -> None:
        found = self._catalogue.ending(file, size) or (self._catalogue.within(file) if has_pictures else [])
        file.seek(0)
        if not found and len(name) <= _LONGEST_NAME:
            self._writer.attach(name, self._hashed(iter(lambda: file.read(PIECE_BYTES), b"")))
            self._step(Step.ATTACHMENT, name)
            return
        for start, count, reference in found:
            for at in range(file.tell(), start, PIECE_BYTES):
                self._bytes(file.read(min(PIECE_BYTES, start - at)))
            self._picture(file.read(count), reference, "")
        while piece := file.read(PIECE_BYTES):
            self._bytes(piece)

    def _file(self, name: str, path: Path, has_pictures: bool) -> None:
        status = path.stat()

        def begin(form: str) -> None:
            self._digest = hashlib.sha256()
            self._step(Step.FILE, [name, form, status.st_mode & 0o777, status.st_mtime_ns])

        with path.open("rb") as file:
            head = file.read(len(sqlite_storage.MAGIC))
            is_picture = head.startswith((PNG, jpeg.MAGIC)) and status.st_size <= _LARGEST_PICTURE
            data = head + file.read() if is_picture else b""
            bag = next((each() for each in bag_files.FORMATS.values() if head.startswith(each.magic)), None)
            if data.startswith(jpeg.MAGIC):
                begin("bytes")
                self._picture(data, self._catalogue.find(data), _JPEG_TYPE)
            elif (parts := png.parts_of(data)) and parts.samples.nbytes <= _LARGEST_PICTURE:
                begin("png")
                self._png(parts)
            elif bag and bag.is_regular(file):
                begin(bag.name)
                self._bag(bag, file)
            elif head == sqlite_storage.MAGIC and (rest := databases.without_messages(path)):
                begin("sqlite")
                self._database(path, rest)
            else:
                begin("bytes")
                self._any_file(name, file, status.st_size, has_pictures)
        self._step(Step.FILE_END, self._digest.hexdigest())

    def keep(self, entries: Iterable[tuple[str, Path]], is_folder: bool, with_pictures: set[str]) -> None:
        """`with_pictures` names the files that frames were taken from."""
        self._step(Step.BEGIN, [VERSION, is_folder])
        for name, path in entries:
            if name.endswith("/"):
                self._step(Step.FOLDER, name[:-1])
            else:
                self._file(name, path, name in with_pictures)
        self._step(Step.END)
