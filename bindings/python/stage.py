# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lays the package out in the build folder, as links, so that it can be imported from there."""
import sys
from pathlib import Path


def main() -> None:
    sources, extension, root, stamp = (Path(argument).absolute() for argument in sys.argv[1:])
    package = root / "mvd"
    package.mkdir(parents=True, exist_ok=True)
    wanted = {path.name: path for path in [*sources.iterdir(), extension] if path.name != "__pycache__"}
    wanted["web"] = root.parent / "web"
    for link in package.iterdir():
        if link.is_symlink() and link.readlink() != wanted.get(link.name):
            link.unlink()
    for name, path in wanted.items():
        if not (package / name).is_symlink():
            (package / name).symlink_to(path)
    # What scripts/setup fetched for reading bags.
    for path in sources.parents[2].glob("build-rosbags/rosbags*"):
        if not (root / path.name).is_symlink():
            (root / path.name).symlink_to(path)
    stamp.touch()


if __name__ == "__main__":
    main()
