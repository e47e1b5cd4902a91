# SPDX-License-Identifier: LGPL-2.1-or-later
"""Outputs that appear whole or not at all."""
from __future__ import annotations

import contextlib
import os
import tempfile
from pathlib import Path
from typing import Iterator

from ..errors import Error


@contextlib.contextmanager
def _workshop(target: Path, within: Path) -> Iterator[Path]:
    """A hidden folder on the target's disk. Errors name the target in its place."""
    if not within.is_dir():
        raise Error(f"{target} cannot be written: there is no folder {within}.")
    try:
        folder = tempfile.TemporaryDirectory(prefix=".mvd-unfinished-", dir=within)
    except OSError as error:
        raise Error(f"{target} cannot be written: {error.strerror}.") from None
    with folder:
        path = Path(folder.name, "unfinished" + target.suffix)
        try:
            yield path
        except (Error, ValueError) as error:
            raise Error(str(error).replace(str(path), str(target))) from None
        except OSError as error:
            if error.filename and not str(error.filename).startswith(folder.name):
                raise
            raise Error(f"{target} cannot be written: {error.strerror or error}.") from None


def _check_free(target: Path, force: bool) -> None:
    if os.path.lexists(target) and not force:
        raise Error(f"{target} exists. --force replaces it.")


@contextlib.contextmanager
def new_file(target: Path, force: bool, source: Path) -> Iterator[Path]:
    """Gives a path to write, which becomes `target` if all goes well."""
    if target.exists() and (not target.is_file() or target.samefile(source)):
        raise Error(f"{target} is {'the source' if target.is_file() else 'not a file'}. Give another name.")
    _check_free(target, force)
    with _workshop(target, target.parent) as path:
        yield path
        with path.open("rb") as file:
            os.fsync(file.fileno())
        _check_free(target, force)
        path.replace(target)


@contextlib.contextmanager
def new_folder(target: Path, force: bool, source: Path) -> Iterator[Path]:
    """Gives a path at which to make a folder. With `force`, its entries replace those of the same names in `target`."""
    if target.exists() and not target.is_dir():
        raise Error(f"{target} is not a folder. Give another name.")
    if target.exists() and not force and any(target.iterdir()):
        raise Error(f"{target} is not empty. --force replaces what has the same names in it.")
    with _workshop(target, target if target.exists() else target.parent) as path:
        yield path
        if not target.exists():
            path.rename(target)
            return
        names = sorted(entry.name for entry in path.iterdir())
        for name in names:
            _check_free(target / name, force)
            if (target.resolve() / name) in (source.resolve(), *source.resolve().parents):
                raise Error(f"{source} lies in {target / name}, which would be replaced. Give another folder.")
        for name in names:
            if os.path.lexists(target / name):
                (target / name).rename(path.with_name(f"old-{name}"))
            (path / name).rename(target / name)
