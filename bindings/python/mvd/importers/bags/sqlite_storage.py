# SPDX-License-Identifier: LGPL-2.1-or-later
"""The .db3 files of ROS 2 bags."""
from __future__ import annotations

import contextlib
import shutil
import sqlite3
from pathlib import Path
from typing import Any, Iterator, Mapping

from ...errors import Error
from ..tree import Scratch
from .chunks import Storage, Topic

MAGIC = b"SQLite format 3\0"
LOGS = ("-wal", "-journal")


class SqliteStorage(Storage):
    """`logs` are what a crash left beside it, by their endings. SQLite plays those into the database when it opens it,
    so it gets copies."""

    def __init__(self, path: Path, name: str, logs: Mapping[str, Path], scratch: Scratch) -> None:
        if logs:
            path = Path(shutil.copyfile(path, scratch.new()))
            for ending, log in logs.items():
                shutil.copyfile(log, f"{path}{ending}")
        super().__init__(path, name)
        self._address = path.absolute().as_uri() + ("" if logs else "?immutable=1")
        if not list(self._rows("SELECT 1 FROM sqlite_master WHERE name = 'topics' AND type = 'table'")):
            raise Error(f"{name} is a database, but no bag." + " Its -wal file may be missing." * (not logs))
        for number, topic, kind, encoding in self._rows("SELECT id, name, type, serialization_format FROM topics"):
            self.channels[number] = Topic(topic, kind, encoding)
        for number, count in self._rows("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"):
            if number not in self.channels:
                raise self.damaged(f"{count} of its messages have no topic")
            self.channels[number].count = count
        with path.open("rb") as file:
            header = file.read(32)
        pages = int.from_bytes(header[28:], "big") * (int.from_bytes(header[16:18], "big") or 1)
        if not logs and path.stat().st_size < pages:
            raise self.damaged("it is cut off")

    def _rows(self, query: str, *values: Any) -> Iterator[Any]:
        try:
            with contextlib.closing(sqlite3.connect(self._address, uri=True, check_same_thread=False)) as base:
                yield from base.execute(query, values)
        except sqlite3.Error as error:
            raise self.damaged(f"{error}. The .recover command of sqlite3 may save part of it") from None

    def messages(self, topic: str) -> Iterator[tuple[int, bytes]]:
        own = [number for number, channel in self.channels.items() if channel.name == topic]
        missing = sum(self.channels[number].count for number in own)
        query = f"SELECT timestamp, data FROM messages WHERE topic_id IN ({', '.join('?' * len(own))}) ORDER BY id"
        for row in self._rows(query, *own):
            missing -= 1
            yield row
        if missing:
            raise self.damaged(f"it does not hold the messages that it lists for {topic}")
