# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Python package against a folder of PNGs, and how it and the command bear long recordings."""
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import mvd
import numpy as np

from ..footage import Footage
from ..material import Material
from ..process import least_cost, scratch
from ..report import Cell, Report

TITLE = "Python and the command"
ORDER = 25


def least_ms(job: Callable[[], object], repeats: int = 5) -> float:
    def once() -> float:
        started = time.process_time()
        job()
        return 1000 * (time.process_time() - started)
    return min(once() for _ in range(repeats))


def against_png(clip: Footage) -> list[Cell]:
    path, order = scratch(".mp4"), np.random.default_rng(1).permutation(clip.frames).tolist()
    with mvd.Writer(path) as out:
        for depth, texture in zip(clip.depth, clip.textures[0]):
            out.write(depth, cv2.cvtColor(texture, cv2.COLOR_YUV2RGB_I420))
    recording, pngs = mvd.open(path, threads=1), [cv2.imencode(".png", depth)[1] for depth in clip.depth]
    read = least_ms(lambda: [recording[n].depth for n in order])
    png_read = least_ms(lambda: [cv2.imdecode(pngs[n], cv2.IMREAD_UNCHANGED) for n in order])
    write = least_ms(lambda: [mvd.encode(depth, threads=1) for depth in clip.depth])
    png_write = least_ms(lambda: [cv2.imencode(".png", depth) for depth in clip.depth])
    return [clip.name, read / clip.frames, png_read / read, write / clip.frames, png_write / write,
            sum(map(len, pngs)) / recording.statistics()["depth_bytes"]]


def opening_ms(maps: np.ndarray, suffix: str, frames: int) -> float:
    path = scratch(suffix)
    with mvd.Writer(path) as out:
        for number in range(frames):
            out.write(maps[number % len(maps)], time_ns=1_700_000_000_000_000_000 + number * 33_333_333)
    taken = least_ms(lambda: mvd.open(path, threads=1)[-1].depth)
    path.unlink()
    return taken


def packing_mb(clip: Footage, frames: int) -> float:
    folder = scratch()
    first: dict[tuple[str, int], Path] = {}
    for number in range(frames):
        own = number % clip.frames
        for kind in ("depth", "color"):
            path = folder / kind / f"{number}.png"
            path.parent.mkdir(parents=True, exist_ok=True)
            if first.setdefault((kind, own), path) != path:
                path.hardlink_to(first[kind, own])
            else:
                cv2.imwrite(str(path), clip.depth[own] if kind == "depth" else
                            cv2.cvtColor(clip.textures[0][own], cv2.COLOR_YUV2BGR_I420))
    peak = least_cost(f"{sys.executable} -m mvd pack {folder} {scratch('.mp4')}", repeats=1).peak_mb
    shutil.rmtree(folder)
    return peak


def run(material: Material, report: Report) -> None:
    cv2.setNumThreads(1)
    clips = material.clips(colour=True)
    report.text("On one thread, against OpenCV's default PNG, which is held in memory. Depth maps are read in random "
                "order from an MP4 with colour, as `Writer` makes it.")
    report.table(["Clip", "Read, ms", "Speed ÷ PNG's", "`encode`, ms", "Speed ÷ PNG's", "Compression ÷ PNG's"],
                 map(against_png, clips))

    few, many = (10, 100) if material.quick else (300, 30_000)
    quarter = clips[0].depth[:, ::2, ::2]
    report.text(f"Opening a recording and reading its last depth map, of {quarter.shape[2]}×{quarter.shape[1]}. Larger "
                "maps would lower the ratios.")
    times = {suffix: [opening_ms(quarter, suffix, frames) for frames in (few, many)]
             for suffix in (".mp4", ".mvd", ".mkv")}
    report.table(["File", f"{few:,} frames, ms", f"{many:,} frames, ms", "Ratio"],
                 [[f"`{suffix}`", short, long, long / short] for suffix, (short, long) in times.items()])

    counts = (10, 100) if material.quick else (100, 1000)
    report.text("`mvd pack` on a folder of PNGs with colour.")
    report.table(["Frames", "Peak MB"], [[frames, packing_mb(clips[0], frames)] for frames in counts])
