# SPDX-License-Identifier: LGPL-2.1-or-later
"""Named files: those under a folder, or one alone. archives.py has those in an archive."""
from __future__ import annotations

import functools
import itertools
import os
import re
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Iterable, Optional

from ..errors import Error

# The largest picture, of floats, with room for a header.
_LARGEST_READ = (1 << 30) + (1 << 20)
_HIDDEN = re.compile(r"(^|/)(\.(?!\./)|__MACOSX/)")


class Scratch:
    """Temporary files, named by a count. They go when this does."""

    def __init__(self) -> None:
        self._folder: Optional[str] = None
        self._count = itertools.count()

    def new(self, ending: str = "") -> Path:
        """The ending never comes from a source."""
        if not self._folder:
            self._folder = tempfile.mkdtemp(prefix="mvd-")
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        return Path(self._folder, f"{next(self._count)}{ending}")


class Tree:
    """`sizes` has every file by its relative name, and `unreadable` says of each other entry what it is. `names` are
    the files that are not hidden."""

    def __init__(self, root: Path, sizes: dict[str, int], unreadable: dict[str, str]) -> None:
        self.root, self.sizes, self.unreadable, self.scratch = root, sizes, unreadable, Scratch()
        self.title = os.path.basename(os.path.abspath(root))

    @functools.cached_property
    def names(self) -> list[str]:
        return sorted(name for name in self.sizes if not _HIDDEN.search(name))

    def matching(self, pattern: str) -> list[str]:
        """The names whose last parts match."""
        search = re.compile(rf"(?:^|/)(?:{pattern})$").search
        return [name for name in self.names if search(name)]

    def has(self, name: str) -> bool:
        return name in self.sizes

    def shown(self, name: str) -> str:
        return str(self.root / name.lstrip("/"))

    def read(self, name: str) -> bytes:
        if self.sizes.get(name, 0) > _LARGEST_READ:
            raise Error(f"The file is past the limit of {_LARGEST_READ >> 30} GiB for a picture or a list.")
        return self._read(name)

    def _read(self, name: str) -> bytes:
        return self.path(name).read_bytes()

    def path(self, name: str) -> Path:
        """Where the file lies on a disk."""
        raise NotImplementedError


class Folder(Tree):
    """Links to folders are followed, once. With `only`, the other files are no part of it."""

    def __init__(self, root: Path, only: Optional[Iterable[str]] = None) -> None:
        sizes: dict[str, int] = {}
        unreadable: dict[str, str] = {}
        for name in self._walk(root, unreadable) if only is None else only:
            path = os.path.join(root, name)
            if os.path.isfile(path):
                sizes[name] = os.path.getsize(path)
            elif os.path.exists(path):
                unreadable[name] = "it is no ordinary file"
            else:
                # A link to nothing fails when it is read.
                sizes[name] = 0
        super().__init__(root, sizes, unreadable)
        self._is_whole = only is None

    @staticmethod
    def _walk(root: Path, unreadable: dict[str, str]) -> Iterable[str]:
        def fail(error: OSError) -> None:
            raise error

        seen = set()
        for parent, folders, files in os.walk(root, onerror=fail, followlinks=True):
            seen.add(os.path.realpath(parent))
            within = "" if parent == str(root) else os.path.relpath(parent, root) + "/"
            again = {name for name in folders if os.path.realpath(os.path.join(parent, name)) in seen}
            unreadable.update({within + name: "it is a link to a folder that is read already" for name in again})
            folders[:] = sorted(name for name in set(folders) - again if not name.startswith(".mvd-unfinished-"))
            yield from (within + name for name in files)

    def has(self, name: str) -> bool:
        """A name may lead up, to what a dataset keeps for all its sequences."""
        return name in self.sizes or (self._is_whole and name.startswith("../") and self.path(name).is_file())

    def path(self, name: str) -> Path:
        return self.root / name
