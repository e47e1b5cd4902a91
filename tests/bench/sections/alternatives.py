# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exact depth beside the ways in which robots and datasets store it."""
import math

import cv2
import numpy as np

from .. import elements, peers
from ..curves import geometric_mean
from ..footage import Footage
from ..material import Material
from ..process import BenchError
from ..report import Cell, Report
from ..twelve_bits import LEROBOT, LEROBOT_RANGE, lerobot_codes, lerobot_metres
from .lossless import encoder, exact_size

TITLE = "What users would pick instead"
ORDER = 13

#: PNG's best level is slow, and codes each frame alone, so a sample of the frames is enough.
SLOW_STEP = 10


def exact_ratios(clip: Footage) -> dict[str, float]:
    sample = clip.depth[::SLOW_STEP]
    best_png = sum(len(cv2.imencode(".png", frame, [cv2.IMWRITE_PNG_COMPRESSION, 9])[1]) for frame in sample)
    sizes = {"A folder of PNGs": peers.opencv_png(clip.depth)[0],
             "`compressedDepth`, PNG": best_png * clip.frames / len(sample),
             "`compressedDepth`, RVL": peers.rvl(clip.depth)[0],
             "A bag with zstd": peers.zstd(clip.depth)[0],
             "at level 19": peers.zstd(sample, 19)[0] * clip.frames / len(sample)}
    ours = exact_size(clip, f"{encoder('fast')} key-int-max=1")
    return {name: size / ours for name, size in sizes.items()}


def lerobot_row(clip: Footage) -> list[float]:
    size, codes = peers.code(LEROBOT, lerobot_codes(clip), "gray12le")
    metres = clip.depth / clip.units_per_metre
    within = (metres >= LEROBOT_RANGE[0]) & (metres <= LEROBOT_RANGE[1])
    if not within.any():
        raise BenchError(f"{clip.name} has no reading within LeRobot's range. Give units_per_metre in clip.json.")
    worst = float(abs(lerobot_metres(codes) - metres)[within].max())
    options = f"{encoder('fast')} key-int-max=2"
    bounded = elements.encode(clip, f"{options} max-error={math.floor(worst * clip.units_per_metre)}")
    return [clip.depth.nbytes / size, 1000 * worst, size / exact_size(clip, options), size / bounded.size,
            100 * float(np.mean(~within[clip.depth > 0]))]


def run(material: Material, report: Report) -> None:
    clips = material.clips(frames=4 if material.quick else 30, prefer=("tum_desk",))
    rows = {clip.name: exact_ratios(clip) for clip in clips}
    names = list(rows[clips[0].name])
    report.text(f"Their bytes ÷ those of `disparitylosslessenc key-int-max=1`, over {clips[0].frames} frames: all are "
                "exact, and code each map alone. The folder is written by OpenCV with its defaults. ROS's "
                "`compressedDepth` has PNG at level 9, or RVL. The bag has zstd's default level, and then 19. Their "
                "payloads are made here, and no message or container counts against them. Levels 9 and 19 code every "
                f"{SLOW_STEP}th frame. [Lossless depth](#lossless-depth) has times.")
    rows["geometric mean"] = {name: geometric_mean(row[name] for row in rows.values()) for name in names}
    report.table(["Clip", *names], [[name, *row.values()] for name, row in rows.items()])
    metric = {clip.name: lerobot_row(clip) for clip in clips if clip.is_metric}
    if not metric:
        return
    cells: list[list[Cell]] = [[name, *row] for name, row in metric.items()]
    means: list[Cell] = [geometric_mean(row[column] for row in metric.values()) for column in (0, 2, 3)]
    report.text("LeRobot's depth video, made here with its defaults: 12-bit logarithmic codes from 0.01 to 10 m, in "
                "lossless H.265 with a key frame every 2. Ours is at `fast` with the same key frames, exact or with "
                "LeRobot's largest error as `max-error`, rounded down to whole units.")
    report.table(["Clip", "Raw size ÷ LeRobot's", "Its largest error, mm", "Its bytes ÷ ours, exact", "÷ ours, bounded",
                  "Readings that it clips, %"],
                 [*cells, ["geometric mean", means[0], "", *means[1:], ""]])
