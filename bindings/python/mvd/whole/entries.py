# SPDX-License-Identifier: LGPL-2.1-or-later
"""Everything that a source consists of."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Iterator

from ..errors import Error
from ..importers import COMPANIONS
from ..importers.listing import natural


def _under(folder: Path, within: str, above: tuple[str, ...]) -> Iterator[tuple[str, Path]]:
    if (real := os.path.realpath(folder)) in above:
        raise Error(f"{folder} cannot be kept: it is a link to a folder that holds it.")
    for name in sorted(os.listdir(folder), key=natural):
        path = folder / name
        if path.is_dir():
            yield within + name + "/", path
            yield from _under(path, within + name + "/", (*above, real))
        elif path.is_file():
            yield within + name, path
        else:
            raise Error(f"{path} cannot be kept: it is {'no ordinary file' if path.exists() else 'a link to nothing'}.")


def entries_of(source: Path) -> dict[str, Path]:
    """By relative name, hidden ones too. A folder's name ends with a slash. Links are followed."""
    if source.is_dir():
        return dict(_under(source, "", ()))
    if not source.is_file():
        source.stat()
        raise Error(f"{source} is neither a folder nor an ordinary file.")
    beside = (source.with_name(source.name + ending) for ending in ("", *COMPANIONS))
    return {path.name: path for path in beside if path.is_file()}
