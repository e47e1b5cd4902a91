# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a source holds, and what became of each part of it."""
from __future__ import annotations

import collections
import os
import re
from typing import Iterable, Iterator, Optional

from ..errors import Note

# A note spells out so many names of one pattern, and so many patterns before it names only their folders.
_FEW, _MOST_PATTERNS = 3, 100


class Part:
    """form is "file", "topic", "track", "array" or "attachment". `within` names the part that holds this one.

    uses says what was taken from it: a kind of picture, "times", "poses", "lenses", "unit", or "contents" if it is
    only the holder of other parts or their index. fault says why it, or something in it, could not be read.
    """
    __slots__ = ("name", "form", "within", "uses", "fault")

    def __init__(self, name: str, form: str, within: Optional[str]) -> None:
        self.name, self.form, self.within, self.fault = name, form, within, ""
        self.uses: tuple[str, ...] = ()


class Account:
    """Whole once the source is open, but for `gaps`, which may grow until the last frame is read.

    gaps has a sentence for each place where the source holds or held more than could be read, as behind a cut.
    """

    def __init__(self) -> None:
        self.parts: dict[str, Part] = {}
        self.gaps: list[str] = []

    def add(self, names: Iterable[str], form: str, within: Optional[str] = None) -> None:
        for name in names:
            self.parts.setdefault(name, Part(name, form, within))

    def _part(self, name: str) -> Part:
        """A file from above the source's folder is entered when it is looked at."""
        self.add([name], "file")
        return self.parts[name]

    def use(self, name: str, *uses: str) -> None:
        part = self._part(name)
        part.uses += tuple(use for use in uses if use not in part.uses)
        if part.within:
            self.use(part.within, "contents")

    def refuse(self, name: str, fault: str) -> None:
        part = self._part(name)
        part.fault = part.fault or fault

    def withdraw(self, use: str) -> None:
        """What was taken for this is not written after all."""
        for part in self.parts.values():
            part.uses = tuple(other for other in part.uses if other != use)

    def used_for(self, use: str) -> list[str]:
        return [part.name for part in self.parts.values() if use in part.uses]

    def unused(self) -> list[Part]:
        return [part for part in self.parts.values() if not part.uses]

    def notes(self) -> Iterator[Note]:
        """Between them, they name every part that is not used."""
        faulty: dict[tuple[str, bool], list[Part]] = collections.defaultdict(list)
        for part in self.parts.values():
            if part.fault:
                faulty[_pattern(part), bool(part.uses)].append(part)
        for (_, used), parts in faulty.items():
            yield Note(f"Left out {'part of ' * used}{_named(parts)}: {parts[0].fault.rstrip('.')}.", "part-unread")
        if rest := [part for part in self.unused() if not part.fault and (not part.within or
                                                                          self.parts[part.within].uses)]:
            yield Note(f"Left out {_named(rest)}.", "left-out")


def _pattern(part: Part) -> str:
    if part.form != "file":
        # RealSense records some hundred settings.
        return re.sub(r"(^/device_\d+/sensor_\d+/option/).*", r"\1*", part.name)
    hidden = re.match(r"(.*?/)??(\.[^./][^/]*|__MACOSX)/", part.name)
    stem, suffix = os.path.splitext(part.name)
    return hidden[0] + "*" if hidden else re.sub(r"\d+(\.\d+)*", "*", stem) + re.sub(r"^\.\d+$", "", suffix)


def _named(parts: list[Part]) -> str:
    groups = collections.defaultdict(list)
    for part in parts:
        groups[_pattern(part)].append(part.name)
    if sum(part.form == "file" for part in parts) > _MOST_PATTERNS < len(groups):
        groups.clear()
        for part in parts:
            folder = os.path.join(os.path.dirname(_pattern(part)), "*" + os.path.splitext(part.name)[1])
            groups[folder if part.form == "file" else part.name].append(part.name)
    return ", ".join(names[0] if len(names) == 1 else
                     f"{pattern} ({', '.join(sorted(names)) if len(names) <= _FEW else f'{len(names)} of them'})"
                     for pattern, names in sorted(groups.items()))
