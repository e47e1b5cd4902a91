# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds the files that a recording gives back against those of a source. It looks at nothing but the files."""
from __future__ import annotations

import io
import itertools
import sqlite3
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Iterator, Optional

import numpy as np

from . import bag_files, databases, png
from .entries import entries_of
from .restoring import Restored, Restorer

_BLOCK = 1 << 20
_LARGEST_PNG = 1 << 30


def _first_difference(a: bytes, b: bytes) -> int:
    count = min(len(a), len(b))
    differing = np.flatnonzero(np.frombuffer(a, np.uint8, count) != np.frombuffer(b, np.uint8, count))
    return int(differing[0]) if len(differing) else count


def _of_bytes(back: Path, source: Path) -> Optional[str]:
    with back.open("rb") as one, source.open("rb") as other:
        for start in itertools.count(0, _BLOCK):
            if (a := one.read(_BLOCK)) != (b := other.read(_BLOCK)):
                return f"it differs from byte {start + _first_difference(a, b)} on"
            if not a:
                break
    return None


def _of_pngs(back: Path, source: Path) -> Optional[str]:
    a, b = (png.parts_of(path.read_bytes()) if path.stat().st_size <= _LARGEST_PNG else None for path in (back, source))
    if not a or not b:
        return "it is not the same kind of PNG"
    if (a.samples.shape, a.samples.dtype) != (b.samples.shape, b.samples.dtype):
        return "it differs in its size or type"
    if len(pixels := np.argwhere((a.samples != b.samples).any(2))):
        return f"{len(pixels)} of its pixels differ, the first at x={pixels[0][1]}, y={pixels[0][0]}"
    return None if (a.head, a.tail) == (b.head, b.tail) else "it differs in what stands beside its samples"


def _inner_difference(form: bag_files.Format, kept: bytes, original: bytes) -> str:
    """Names the record of the source in which two runs of records part."""
    at = _first_difference(kept, original)
    try:
        for record in form.records(io.BytesIO(original), 0, len(original)):
            if record.end > at:
                if record.kind != form.message:
                    break
                topic, time = form.address(record)
                return f"it differs from the message of {topic.name if topic else 'no topic'} at {time} ns on"
        else:
            for record in form.records(io.BytesIO(kept), len(original), len(kept)):
                if record.kind == form.message and (address := form.address(record))[0]:
                    return f"the source lacks the message of {address[0].name} at {address[1]} ns"
    except bag_files.FAULTS:
        pass
    return "it differs in a record that is no message"


def _content(form: bag_files.Format, file: BinaryIO, record: bag_files.Record) -> tuple[bytes, bytes]:
    """A chunk's head, but for its packed size, and its records. Any other record is all content."""
    body = bag_files.body_of(file, record)
    if record.kind != form.chunk:
        return b"", record.head + body
    content = form.opened(record, body)
    return (record.head, body) if content is None else (form.resized(record.head, 0), content)


def _of_bags(back: Path, source: Path, form: bag_files.Format) -> Optional[str]:
    with back.open("rb") as one, source.open("rb") as other:
        if other.read(len(form.magic)) != form.magic or not form.is_regular(other):
            return "the source is cut off or damaged, or is another kind of file"
        if one.read(len(form.magic)) != form.magic or not form.is_regular(one):
            return "the file that comes back is not sound"
        places = {0: 0}
        pointing: list[tuple[bag_files.Record, bag_files.Record]] = []
        originals = form.outer_records(other)
        for a in form.outer_records(one):
            if (found := next(originals, None)) is None:
                return "the source has fewer records"
            b: bag_files.Record = found
            places.update({} if a.kind == form.message else {b.start: a.start, b.end: a.end})
            if a.kind == b.kind and a.kind in form.pointing:
                pointing.append((a, b))
                continue
            (head, content), (own_head, own_content) = _content(form, one, a), _content(form, other, b)
            if content != own_content:
                for run in (content, own_content):
                    _learn(form, run)
                return _inner_difference(form, content, own_content)
            if head != own_head:
                return f"the head of the chunk at byte {b.start} differs"
            if b.kind != form.message:
                _learn(form, content)
        if next(originals, None):
            return "the source has more records"
        for a, b in pointing:
            if form.moved(a.kind, _content(form, one, a)[1], lambda offset: offset) != \
                    form.moved(b.kind, _content(form, other, b)[1], places.__getitem__):
                return f"its index differs at byte {b.start}"
    return None


def _learn(form: bag_files.Format, run: bytes) -> None:
    try:
        for record in form.records(io.BytesIO(run), 0, len(run)):
            if record.kind != form.message:
                form.learn(record, run[record.end - record.size:record.end])
    except bag_files.FAULTS:
        pass


def _typed(rows: Iterable[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    return ((row, tuple(map(type, row))) for row in rows)


def _of_databases(back: Path, source: Path) -> Optional[str]:
    if databases.has_log(source):
        return "the source has a log of changes beside it"
    try:
        with databases.reading(back) as one, databases.reading(source) as other:
            for query in ("SELECT type, name, sql FROM sqlite_master ORDER BY name",
                          *(f"PRAGMA {setting}" for setting in databases.SETTINGS)):
                if one.execute(query).fetchall() != other.execute(query).fetchall():
                    return "its tables are not the same"
            for table, in other.execute("SELECT name FROM sqlite_master WHERE type = 'table' "
                                        "ORDER BY name != 'messages'").fetchall():
                query = f"SELECT * FROM {databases.quoted(table)} NOT INDEXED"
                for a, b in itertools.zip_longest(_typed(one.execute(query)), _typed(other.execute(query))):
                    if a != b and table == "messages":
                        _, topic, time, _ = (b or a)[0]
                        name, = other.execute("SELECT name FROM topics WHERE id = ?", [topic]).fetchone() or [topic]
                        return f"it differs from the message of {name} at {time} ns on"
                    if a != b:
                        return f"its table {table} differs"
    except sqlite3.Error as error:
        return f"it cannot be read as a database: {error}"
    return None


def _difference(restored: Restored, source: Path) -> Optional[str]:
    in_bytes = _of_bytes(restored.path, source)
    if not in_bytes or restored.form == "bytes":
        return in_bytes
    if restored.form == "png":
        return _of_pngs(restored.path, source)
    if restored.form == "sqlite":
        return _of_databases(restored.path, source)
    return _of_bags(restored.path, source, bag_files.FORMATS[restored.form]())


def compared(restorer: Restorer, source: Path, scratch: Path) -> Iterator[tuple[str, Optional[str]]]:
    """Every name of either side, with how it differs, if it does. Each file is written under `scratch`, and removed."""
    left, packed_as = entries_of(source), None
    for restored in restorer.files(scratch):
        name = restored.name
        if not restorer.is_folder and not source.is_dir():
            # One file may have been renamed, together with what belongs to it.
            packed_as = packed_as or name
            name = source.name + name[len(packed_as):] if name.startswith(packed_as) else name
        if name not in left:
            yield name, "the source does not have it"
        elif name.endswith("/"):
            del left[name]
            yield name, None
        else:
            yield name, _difference(restored, left.pop(name))
        if restored.form:
            restored.path.unlink()
    for name in left:
        yield name, "the recording does not have it"
