# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the package's files, for Meson to install."""
from pathlib import Path

HERE = Path(__file__).parent
for path in sorted((HERE / "mvd").rglob("*")):
    if path.suffix in (".py", ".pyi", ".typed"):
        print(path.relative_to(HERE).as_posix())
