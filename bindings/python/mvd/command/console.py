# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the command says. Results go to standard output, and all else to standard error."""
from __future__ import annotations

import sys
import time
from typing import IO, Callable, Iterable, Iterator, Optional, TypeVar

from ..errors import Note

Item = TypeVar("Item")
_REFRESH_SECONDS = 0.2


def size_text(count: float) -> str:
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= size:
            return f"{count / size:.1f} {unit}"
    return f"{count:.0f} bytes"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _as_flag(name: str, value: Optional[str]) -> str:
    return f"--{name}" if value is None else f"--{name} {value}"


class Console:
    def __init__(self) -> None:
        self._noted: set[str] = set()
        self._showing = False

    def _print(self, text: str, file: IO[str]) -> None:
        """On one line. Names from a source cannot steer the terminal."""
        self._clear()
        line = "".join(letter if letter.isprintable() else " " if letter.isspace() else "?" for letter in text)
        encoding = getattr(file, "encoding", None) or "utf-8"
        print(line.encode(encoding, "backslashreplace").decode(encoding), file=file, flush=True)

    def _clear(self) -> None:
        if self._showing:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        self._showing = False

    def say(self, text: str) -> None:
        self._print(text, sys.stdout)

    def note(self, note: Warning | str) -> None:
        """Of something that was assumed or left out. Each is said once."""
        text = f"{note.worded(_as_flag)} [{note.code}]" if isinstance(note, Note) else str(note)
        if text not in self._noted:
            self._noted.add(text)
            self._print(f"Note: {text}", sys.stderr)

    def complain(self, text: str, program: str = "mvd") -> None:
        self._print(f"{program}: {text}", sys.stderr)

    def progress(self, job: str, items: Iterable[Item], total: int,
                 counts: Callable[[Item], bool] = lambda _: True) -> Iterator[Item]:
        """Passes the items on, and shows on a terminal how far they have come."""
        start = shown = time.monotonic()
        done = 0
        for item in items:
            yield item
            done += counts(item)
            now = time.monotonic()
            if done and now - shown > _REFRESH_SECONDS and sys.stderr.isatty():
                minutes, seconds = divmod(round((now - start) * max(total - done, 0) / done), 60)
                print(f"\r{job}: {done} of {total}, {minutes}:{seconds:02} left\033[K", end="",
                      file=sys.stderr, flush=True)
                shown, self._showing = now, True
        self._clear()
