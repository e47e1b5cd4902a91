# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures the elements and their peers in one run, and writes the tables and plots of docs/benchmarks.md."""
import argparse
import importlib
import os
import pkgutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

from . import peers, sections
from .material import Material
from .process import BenchError, clear_scratch
from .report import Page, Report

ROOT = Path(__file__).resolve().parents[2]
TIMES = "_times"


def all_sections() -> dict[str, tuple[str, Callable[[Material, Report], None]]]:
    """Their headings and functions, in the page's order."""
    modules = {found.name: importlib.import_module(f"{sections.__name__}.{found.name}")
               for found in pkgutil.iter_modules(sections.__path__)}
    found = {}
    for name, module in sorted(modules.items(), key=lambda entry: entry[1].ORDER):
        found[name] = (f"## {module.TITLE}", module.run)
        if hasattr(module, "run_times"):
            found[name + TIMES] = ("### Time and memory", module.run_times)
    return found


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
    parser.add_argument("--skip-times", action="store_true",
                        help=f"run NAME without NAME{TIMES}, which needs an idle machine")
    parser.add_argument("--cache", type=Path, default=ROOT / "build" / "peers", metavar="FOLDER",
                        help="where the peers' streams are kept for the next run (default: build/peers)")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in names:
            parser.error(f"there is no section {name}; choose from {', '.join(names)}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    return arguments


def main() -> int:
    known = all_sections()
    arguments = parse_arguments(list(known))
    page = Page(arguments.output, list(known))
    peers.cache = None if arguments.quick else arguments.cache
    named = arguments.sections or [name for name in known if not name.endswith(TIMES)]
    suffixes = ("",) if arguments.skip_times else ("", TIMES)
    flags = " --data DATA" * bool(arguments.data) + " --quick" * arguments.quick
    failed = False
    for name in dict.fromkeys(each + suffix for each in named for suffix in suffixes if each + suffix in known):
        started = time.monotonic()
        material = Material(arguments.data, arguments.quick)
        heading, run = known[name]
        report = Report(name.removesuffix(TIMES), heading, arguments.output.parent)
        try:
            run(material, report)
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
