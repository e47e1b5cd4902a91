# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole clips of lossy depth beside x265 and AV1, at 8 bits and at 16."""
import math

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, relative_db
from ..footage import Footage
from ..material import Material
from ..report import Cell, Report
from ..twelve_bits import LogarithmicX265, flying

TITLE = "Lossy depth video"
ORDER = 31

CLIPS = ("tum_desk", "d435_shelf", "tabletop")
PRESETS = ("fast", "best")
QPS = (24, 34, 44)
X265_QPS, X265_CRFS, AV1_CRFS = (20, 30, 40), (14, 25, 36), (16, 38, 58)
PEERS = {"x265, low delay": [peers.x265(qp) for qp in X265_QPS],
         "x265": [peers.x265(crf, params="bframes=8", control="crf") for crf in X265_CRFS],
         "AV1": [peers.av1(crf) for crf in AV1_CRFS]}
SENSOR_QPS, SENSOR_X265_CRFS = (22, 32, 42), (-6, 4, 14, 26)


def report_eight_bits(clips: list[Footage], report: Report) -> None:
    panels: dict[str, dict[str, Curve]] = {}
    for clip in clips:
        curves = panels[clip.name] = {name: peers.depth_curve(points, clip.depth) for name, points in PEERS.items()}
        curves |= {preset: elements.depth_curve(clip, f"depthedgeenc speed-preset={preset}", QPS) for preset in PRESETS}
    report.text(f"BD-rate of `depthedgeenc` in per cent, on {clips[0].frames} frames of 8-bit inverse depth with its "
                "holes filled, every byte counted. x265 is at veryslow, and libaom at `cpu-used` 4, tuned for screen "
                "content. Like ours, the first holds no frame back. The other two look ahead and reorder, which suits "
                "files.")
    report.bd_rates("Clip", panels, PRESETS)
    report.curves("peers", "Depth video at 8 bits", panels)


def sensor_point(size: int, decoded: np.ndarray, truth: np.ndarray) -> tuple[float, float, int]:
    """Bytes, dB of the error relative to the distance, and flying pixels."""
    return size, relative_db(decoded, truth), flying(decoded, truth)


def sensor_row(clip: Footage) -> list[float]:
    peer = LogarithmicX265(clip.depth, "slow")
    theirs = [sensor_point(*peer.code(crf), clip.depth) for crf in SENSOR_X265_CRFS]
    streams = [elements.encode(clip, f"depthedgeenc qp={qp}") for qp in SENSOR_QPS]
    ours = [sensor_point(stream.size, elements.decode(stream, clip).depth, clip.depth) for stream in streams]
    size, quality, strays = ours[1]
    sizes, qualities, counts = zip(*sorted(theirs, key=lambda point: point[1]))
    their_size, their_strays = (float(np.exp(np.interp(quality, qualities, np.log1p(values), math.nan, math.nan))) - 1
                                for values in (sizes, counts))
    return [bd_rate([point[:2] for point in theirs], [point[:2] for point in ours]),
            100 * 10 ** (-quality / 20), size, their_size, 100 * peer.mask_bytes / their_size, strays, their_strays]


def report_sensors(clips: list[Footage], report: Report) -> None:
    rows = {clip.name: sensor_row(clip) for clip in clips}
    cells: list[list[Cell]] = [[name, *row] for name, row in rows.items()]
    report.text("`fast` on the same clips at 16 bits, with their holes, against x265 slow with lookahead. It gets "
                "12-bit logarithmic depth with the holes filled, and a JBIG mask of them for each frame. Quality is "
                f"the RMS of the readings' relative errors. After the BD-rate comes qp {SENSOR_QPS[1]}, with x265 "
                "interpolated to the same error. A flying pixel is over 5 % from every true value in its 3×3 "
                "neighbourhood.")
    report.table(["Clip", "BD-rate, %", "Error, %", "Bytes", "x265's",
                  "Its masks, %", "Flying pixels", "x265's"],
                 [*cells, ["mean", float(np.mean([row[0] for row in rows.values()])), *[""] * 6]])


def run(material: Material, report: Report) -> None:
    clips = [clip.depth_only() for clip in material.clips(3 if material.quick else 30, most=len(CLIPS), prefer=CLIPS)]
    report_eight_bits([clip.inverse_depth() if clip.is_metric else clip for clip in clips
                       if clip.is_metric or clip.depth.itemsize == 1], report)
    if metric := [clip for clip in clips if clip.is_metric]:
        report_sensors(metric, report)
