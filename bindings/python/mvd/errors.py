# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the package raises and warns of."""
from __future__ import annotations

import contextlib
import os
import re
import sys
import warnings
from typing import Any, Callable, Optional

_ARGUMENT, _INPUT, _MEMORY = 1, 2, 7


class Error(Exception):
    """Data that is damaged, not ours or past a limit, or a file that cannot be read or written.

    code is a stable name for the cause, such as "plain-video", or else empty.
    """

    code = ""


def _as_argument(name: str, value: Optional[str]) -> str:
    spelt = name.replace("-", "_")
    return spelt if value is None else f"{spelt}={value}" if value[0].isdigit() else f'{spelt}="{value}"'


class Note(UserWarning):
    """What was assumed, mended or doubted. The work went on. code is stable, so test that and never the text.

    In the advice a setting stands in braces, as {depth-scale} or {depth-scale=1000}. str() spells it as an argument.
    """

    def __init__(self, text: str = "", code: str = "", advice: str = "") -> None:
        self.text, self.code, self.advice = text, code, advice
        super().__init__(self.worded(_as_argument))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text, self.code, self.advice)

    def worded(self, spell: Callable[[str, Optional[str]], str]) -> str:
        """With each setting as `spell` gives it from its name and its value."""
        advice = re.sub(r"\{([a-z-]+)(?:=([^}]+))?\}", lambda found: spell(found[1], found[2]), self.advice)
        return f"{self.text} {advice}" if advice else self.text


class DamageWarning(Note):
    """A recording opened, but part of it is damaged or cut off."""


def note_of(native: tuple[str, bytes, str]) -> Note:
    code, text, advice = native
    return Note(text.decode(errors="replace"), code, advice)


def warn(note: Note) -> None:
    """The warning cites the first caller outside the package."""
    level, caller = 1, sys._getframe()
    while caller.f_back and caller.f_code.co_filename.startswith((os.path.dirname(__file__), contextlib.__file__)):
        level, caller = level + 1, caller.f_back
    warnings.warn(note, stacklevel=level)


def exception_for(status: int, code: str, message: str) -> Exception:
    """For one of libmvd's statuses."""
    if code == "bad-option":
        # Options are spelt with underscores here. What is quoted is the caller's own.
        message = re.sub(r'"[^"]*"|(?<=[a-z])-(?=[a-z])', lambda found: "_" if found[0] == "-" else found[0], message)
    error = (ValueError if status in (_ARGUMENT, _INPUT) else MemoryError if status == _MEMORY else Error)(message)
    setattr(error, "code", code)
    return error
