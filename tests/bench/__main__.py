# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures the elements and their peers in one run, and writes the tables and plots of docs/benchmarks.md."""
import argparse
import importlib
import os
import pkgutil
import sys
import time
from pathlib import Path
from types import ModuleType

from . import sections
from .material import Material
from .process import BenchError, clear_scratch
from .report import Page, Report

ROOT = Path(__file__).resolve().parents[2]


def all_sections() -> dict[str, ModuleType]:
    modules = {found.name: importlib.import_module(f"{sections.__name__}.{found.name}")
               for found in pkgutil.iter_modules(sections.__path__)}
    return dict(sorted(modules.items(), key=lambda entry: entry[1].ORDER))


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION",
                        help=f"run only these, and keep the page's other results: {', '.join(names)}")
    parser.add_argument("--data", type=Path, metavar="FOLDER",
                        help="in place of the test scene: a folder of depth images, one with depth/ and color/, "
                             "or a collection with rgbd/ and middlebury/")
    parser.add_argument("--output", type=Path, default=ROOT / "docs" / "benchmarks.md", metavar="PAGE",
                        help="the page to write; plots go to images/ beside it (default: docs/benchmarks.md)")
    parser.add_argument("--quick", action="store_true", help="little material: shows that it works, not how well")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in names:
            parser.error(f"there is no section {name}; choose from {', '.join(names)}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    return arguments


def main() -> int:
    modules = all_sections()
    arguments = parse_arguments(list(modules))
    page = Page(arguments.output, list(modules))
    flags = " --data DATA" * bool(arguments.data) + " --quick" * arguments.quick
    failed = False
    for name in arguments.sections or modules:
        started = time.monotonic()
        material = Material(arguments.data, arguments.quick)
        report = Report(name, modules[name].TITLE, arguments.output.parent)
        try:
            modules[name].run(material, report)
        except BenchError as error:
            print(f"{name} failed, and keeps its earlier results: {error}", file=sys.stderr)
            failed = True
        else:
            page.replace(name, report.finished(f"scripts/bench {name}{flags}", material.credits))
        clear_scratch()
        print(f"{name} took {time.monotonic() - started:.0f} s.\n")
    print(f"The results are in {os.path.relpath(arguments.output)}.")
    return int(failed)


sys.exit(main())
