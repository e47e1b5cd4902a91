# SPDX-License-Identifier: LGPL-2.1-or-later
"""The user's own data in a recording: metadata, arrays, messages and attachments."""
from __future__ import annotations

import enum
import io
import json
from typing import TYPE_CHECKING, Any, Iterator, Mapping, NamedTuple, Tuple

import numpy as np
from numpy.typing import ArrayLike

from .arguments import Array
from .errors import Error

if TYPE_CHECKING:
    from .source import Source

#: A kind, a name, a type, a number and the bytes, as libmvd takes them.
Given = Tuple[int, bytes, bytes, int, bytes]
PIECE_BYTES = 1 << 20
# An array with named fields is kept as NumPy's own file.
_NPY = "npy"


class Kind(enum.IntEnum):
    """libmvd's MVD_DATA_ values."""
    METADATA, VIEW_NAME, ARRAY, JPEG, MESSAGE, ATTACHMENT, SOURCE = range(7)


class Record(NamedTuple):
    name: str
    type: str
    number: int
    content: bytes


class Channel(NamedTuple):
    """A topic or an attachment. `number` is libmvd's."""
    number: int
    type: str
    records: int
    size: int
    chunks: int


class Message(NamedTuple):
    time_ns: int
    payload: bytes
    type: str


def text_of(name: bytes) -> str:
    return name.decode(errors="surrogateescape")


def given(kind: Kind, name: str = "", type: str = "", number: int = 0, content: Any = b"") -> Given:
    if not isinstance(name, str) or not isinstance(type, str):
        raise TypeError(f"A name or a type must be a str, not {name!r} and {type!r}.")
    if "\0" in name + type:
        raise ValueError(f"The name {name!r} or its type has a NUL in it.")
    return (int(kind), name.encode(errors="surrogateescape"), type.encode(errors="surrogateescape"), number,
            content if isinstance(content, bytes) else memoryview(content).tobytes())


def given_metadata(metadata: Mapping[str, Any]) -> Given:
    return given(Kind.METADATA, content=json.dumps(dict(metadata), separators=(",", ":")).encode())


def metadata_of(records: list[Record]) -> dict[str, Any]:
    try:
        return dict(json.loads(records[0].content)) if records else {}
    except (ValueError, TypeError, RecursionError):
        raise Error("The recording's metadata is no JSON object.") from None


def type_of(array: Array) -> str:
    return " ".join([array.dtype.str, *map(str, array.shape)])


def given_array(name: str, value: ArrayLike) -> Given:
    array = np.asarray(value)
    if array.dtype.hasobject:
        raise TypeError(f"data[{name!r}] holds Python objects. It must be an array of numbers, text or records.")
    if array.dtype.names is None:
        return given(Kind.ARRAY, name, type_of(array), 0, array.tobytes())
    np.save(file := io.BytesIO(), array, allow_pickle=False)
    return given(Kind.ARRAY, name, _NPY, 0, file.getvalue())


def array_of(record: Record) -> Array:
    try:
        if record.type == _NPY:
            return np.asarray(np.load(io.BytesIO(record.content), allow_pickle=False))
        sample, *shape = record.type.split()
        return np.frombuffer(record.content, sample).reshape([int(side) for side in shape]).copy()
    except (ValueError, TypeError, SyntaxError, OSError, EOFError, OverflowError):
        raise Error(f"The array {record.name} does not fit its type, {record.type}.") from None


class Attachments(Mapping[str, bytes]):
    """A recording's attached files, by name. Each is read when it is asked for."""

    def __init__(self, source: Source) -> None:
        self._source, self._channels = source, source.channels(Kind.ATTACHMENT)

    def __len__(self) -> int:
        return len(self._channels)

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __contains__(self, name: object) -> bool:
        return name in self._channels

    def __getitem__(self, name: str) -> bytes:
        return b"".join(self.pieces(name))

    def size_of(self, name: str) -> int:
        return self._channels[name].size

    def pieces(self, name: str) -> Iterator[bytes]:
        """A megabyte at a time. Raises mvd.Error if any of it is missing."""
        size, has_ended = 0, False
        for record in self._source.records(self._channels[name]):
            if record.number != size or has_ended:
                raise Error(f"The attachment {name} is not in one piece: the recording was cut or joined.")
            size, has_ended = size + len(record.content), not record.content
            yield record.content
        if not has_ended:
            raise Error(f"The attachment {name} is cut off after {size} bytes.")
