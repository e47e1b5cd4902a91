# SPDX-License-Identifier: LGPL-2.1-or-later
"""The .db3 files of ROS 2 bags, as their messages and a database of all the rest."""
from __future__ import annotations

import contextlib
import sqlite3
import tempfile
from pathlib import Path
from typing import ContextManager, Optional

from ..importers import COMPANIONS

_COLUMNS = ["id", "topic_id", "timestamp", "data"]
_LARGEST_REST = 1 << 26
SETTINGS = ("user_version", "application_id", "encoding")


def reading(path: Path) -> ContextManager[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(path.absolute().as_uri() + "?immutable=1", uri=True))


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def has_log(path: Path) -> bool:
    """What a crash left beside a database fits only its very pages."""
    return any(log.exists() and log.stat().st_size for log in (Path(f"{path}{ending}") for ending in COMPANIONS[::2]))


def _is_plain(base: sqlite3.Connection) -> bool:
    columns = base.execute("PRAGMA table_info(messages)").fetchall()
    odd = "SELECT 1 FROM messages WHERE typeof(id) || typeof(topic_id) || typeof(timestamp) || typeof(data) " \
          "!= 'integerintegerintegerblob'"
    return ([column[1] for column in columns] == _COLUMNS and not base.execute(odd).fetchone()
            and base.execute("PRAGMA quick_check").fetchall() == [("ok",)]
            and base.execute("PRAGMA encoding").fetchone() == ("UTF-8",)
            and bool(base.execute("SELECT id, name, type, serialization_format FROM topics").fetchall()))


def without_messages(path: Path) -> Optional[bytes]:
    """None for a database that must be kept byte for byte."""
    if has_log(path):
        return None
    with contextlib.suppress(sqlite3.Error), tempfile.TemporaryDirectory(prefix="mvd-") as folder, \
            reading(path) as base:
        parts = base.execute("SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        if not all(sql.upper().startswith(("CREATE TABLE ", "CREATE INDEX ")) for _, _, sql in parts) or \
                not _is_plain(base):
            return None
        with contextlib.closing(sqlite3.connect(copy := Path(folder, "rest"))) as rest:
            for setting in SETTINGS[:2]:
                rest.execute(f"PRAGMA {setting} = {int(base.execute(f'PRAGMA {setting}').fetchone()[0])}")
            for kind, name, sql in parts:
                rest.execute(sql)
                if kind == "table" and name != "messages":
                    rows = base.execute(f"SELECT * FROM {quoted(name)}")
                    rest.executemany(f"INSERT INTO {quoted(name)} VALUES ({', '.join('?' * len(rows.description))})",
                                     rows)
            rest.commit()
        return copy.read_bytes() if copy.stat().st_size <= _LARGEST_REST else None
    return None
