# SPDX-License-Identifier: LGPL-2.1-or-later
"""The segment coder's prediction in time, beside its own key frames and the edge codec."""
import numpy as np

from .. import elements
from ..curves import Curve, bd_rate, psnr, relative_db
from ..footage import Footage
from ..material import Material
from ..report import Report

TITLE = "Segments in motion"
ORDER = 51

QPS = (24, 34, 44)
OURS = "depthsegmentenc"
ANCHORS = {"itself intra": f"{OURS} depth-key-int-max=1", "`depthedgeenc`": "depthedgeenc"}


def curve(clip: Footage, encoder: str) -> Curve:
    def quality(decoded: np.ndarray) -> float:
        return relative_db(decoded, clip.depth) if clip.is_metric else psnr(decoded, clip.depth)

    streams = [elements.encode(clip, f"{encoder} qp={qp}") for qp in QPS]
    return [(elements.depth_bytes(stream), quality(elements.decode(stream, clip.depth_only()).depth))
            for stream in streams]


def rates(clip: Footage) -> list[float]:
    ours = curve(clip, OURS)
    return [bd_rate(curve(clip, anchor), ours) for anchor in ANCHORS.values()]


def run(material: Material, report: Report) -> None:
    clips = material.clips(3 if material.quick else 10, colour=True, most=3, prefer=("tum_desk",))
    rows = {clip.name: rates(clip.inverse_depth()) + rates(clip) for clip in clips}
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    report.text(f"BD-rate of `{OURS}` at `fast` in per cent, on {clips[0].frames} frames. All bytes count but the "
                "texture's. At 8 bits the depth is inverse, with its holes filled. At 16 it has its holes, whose "
                "flicker no motion predicts, and quality is the RMS of the readings' relative errors.")
    report.table(["Clip", *(f"{bits} bits, against {name}" for bits in (8, 16) for name in ANCHORS)],
                 [[name, *row] for name, row in rows.items()])


def run_times(material: Material, report: Report) -> None:
    clip = material.clips(10, colour=True, most=1, prefer=("tum_desk",))[0]
    costs = {f"`{encoder}`": elements.speed(clip, encoder, 11) for encoder in ("depthedgeenc", OURS)}
    edge = costs["`depthedgeenc`"]
    report.text(f"`fast` on {clip.name}, texture included. Pairs of figures are for encoding and decoding.")
    report.table(["Encoder", "ms a frame", "", "÷ `depthedgeenc`'s", ""],
                 [[name, *(cost.cpu_ms for cost in pair), *(a.cpu_ms / b.cpu_ms for a, b in zip(pair, edge))]
                  for name, pair in costs.items()])
