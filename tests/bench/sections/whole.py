# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sources that are kept whole, against tar with zstd."""
import shlex
import sys
from pathlib import Path

import mvd

from ..material import CLIP_CREDITS, Material
from ..process import run as run_program
from ..process import scratch
from ..report import Cell, Report

TITLE = "Whole recordings"
ORDER = 26
MVD = f"{sys.executable} -m mvd"


def measured(source: Path) -> list[Cell]:
    size = sum(file.stat().st_size for file in [source, *source.rglob("*")] if file.is_file())
    ours, theirs, name = scratch(".mp4"), scratch(".tar.zst"), shlex.quote(str(source))
    costs = [run_program(command).cost.cpu_ms / 1000 for command in (
        f"{MVD} pack --whole {name} {ours}", f"{MVD} verify --whole {ours} {name}",
        f"tar -I 'zstd -9' -cf {theirs} -C {shlex.quote(str(source.parent))} {shlex.quote(source.name)}")]
    return [source.name, size / 1e6, ours.stat().st_size / size, theirs.stat().st_size / size, *costs]


def run(material: Material, report: Report) -> None:
    data = material.data
    sources = [*sorted(data.glob("rgbd/*/")), *sorted(data.glob("recordings/*"))] if data else []
    material.credits.update(CLIP_CREDITS.get(source.name, source.name) for source in sources)
    if not sources:
        sources = [scratch().with_name("scene")]
        run_program(f"{MVD} unpack --force {_scene(material)} {sources[0]}")
    report.text("`mvd pack --whole` against `tar` with `zstd -9`. Sizes are shares of the source's. Times are CPU "
                "seconds with start-up, and each file passes `verify --whole`.")
    report.table(["Source", "MB", "Ours", "tar and zstd", "`pack`, s", "`verify`, s", "tar and zstd, s"],
                 map(measured, sources[:1] if material.quick else sources))


def _scene(material: Material) -> Path:
    with mvd.Writer(path := scratch(".mvd")) as out:
        for depth in material.clips(most=1)[0].depth:
            out.write(depth)
    return path
