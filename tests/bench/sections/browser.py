# SPDX-License-Identifier: LGPL-2.1-or-later
"""The player's decoders against the native ones, and what it fetches and keeps."""
import gzip
from pathlib import Path

import mvd
import numpy as np
from mvd.command import view

from .. import browser
from ..footage import Footage
from ..material import Material
from ..process import scratch
from ..report import Cell, Report
from .python import least_ms

TITLE = "In the browser"
ORDER = 27

DECODE = """const clip = await mvd.open(await (await fetch(given[0])).blob());
let least = Infinity;
for (let round = 0; round < 6; ++round) {
  const started = performance.now();
  await Promise.all(Array.from({ length: clip.length }, (_, index) => clip.frame(index)));
  least = Math.min(least, performance.now() - started);
}
clip.close();
return least / clip.length;"""
FIRST_FRAME = """void player.load(given[0]);
await new Promise((resolve) => player.addEventListener("frame", resolve));
player.remove();"""
READ = """const clip = (window.clip ??= await mvd.open(given[0]));
for (let index = given[1]; index < given[2]; ++index) {
  (await clip.frame(index, { color: true, points: true })).color.close();
}
await gc({ type: "major", execution: "async" });"""


def written(depth: np.ndarray, suffix: str, frames: int, colour: np.ndarray | None = None) -> Path:
    path = scratch(suffix)
    with mvd.Writer(path) as out:
        for number in range(frames):
            out.write(depth[number % len(depth)], colour)
    return path


def against_native(page: browser.Browser, clip: Footage) -> list[Cell]:
    path = written(clip.depth, ".mp4", clip.frames)
    recording = mvd.open(path, threads=1)
    native = least_ms(lambda: [frame.depth for frame in recording]) / clip.frames
    web = page.run(DECODE, page.offer(path))
    return [clip.name, native, web, web / native]


def fetched(page: browser.Browser, suffix: str, size: int) -> list[Cell]:
    """Noise, which makes a large file soonest."""
    noise = np.random.default_rng(1).integers(1000, 1064, (2, 480, 640), np.uint16)
    path = written(noise, suffix, size // len(mvd.encode(noise[0])) + 1)
    page.reload()
    page.sent = 0
    page.run(FIRST_FRAME, page.offer(path))
    row: list[Cell] = [f"`{suffix}`", path.stat().st_size / 1e6, page.sent / 1e6]
    path.unlink()
    return row


def run(material: Material, report: Report) -> None:
    if not browser.is_there():
        report.text("Not measured: there is no bundle, which `scripts/build-web` makes.")
        return
    page, clips = browser.Browser(), material.clips()
    try:
        report.text("Lossless `fast` in headless Chromium, from an MP4 in memory to a typed array in the page, on the "
                    "clock; beside it, the Python package's CPU time on one thread.")
        report.table(["Clip", "Native, ms", "Chromium, ms", "Ratio"], [against_native(page, clip) for clip in clips])

        report.text("What the server sends until the player shows its first frame, the decoders included.")
        report.table(["File", "Its MB", "MB fetched"],
                     [fetched(page, suffix, 10**6 if material.quick else 10**9) for suffix in (".mp4", ".mkv", ".mvd")])

        step, small = 10 if material.quick else 2000, clips[0].depth[:, ::4, ::4]
        url = page.offer(written(small, ".mp4", 5 * step, np.full((*small.shape[1:], 3), 128, np.uint8)))
        page.reload()
        memory: list[Cell] = ["MB"]
        for start in range(0, 5 * step, step):
            page.run(READ, url, start, start + step)
            memory.append(page.resident_mb())
        report.text(f"Resident memory of the browser's page processes, reading frames of {small.shape[2]}×"
                    f"{small.shape[1]} with colour and points, after the page's garbage is collected.")
        report.table(["After frames", *(f"{step * count:,}" for count in range(1, 6))], [memory])
    finally:
        page.close()
    sizes = [len(gzip.compress((view.BUNDLE / name).read_bytes())) / 1e3
             for name in ("mvd.js", "worker.js", "decoders.wasm")]
    report.table(["Gzipped", "`mvd.js`", "`worker.js`", "`decoders.wasm`", "All"], [["kB", *sizes, sum(sizes)]])
