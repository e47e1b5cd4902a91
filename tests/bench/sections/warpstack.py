# SPDX-License-Identifier: LGPL-2.1-or-later
"""Rows of cameras at low rates, beside x264 and x265 predicting each view from the others."""
import math
from dataclasses import dataclass, replace

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr, quality_at
from ..footage import Footage
from ..material import Material
from ..report import Cell, Report

TITLE = "Warp stack"
ORDER = 60

#: Each coder's peer: a preset of x264, with the views as a sequence that has B pictures.
PEERS = {"h264": "veryslow", "dct3d": "superfast"}
PAPER_GAINS = {"h264": 1.2, "dct3d": 2.0}
LOW_QPS, PEER_LOW_QPS = (30, 37, 45), (32, 39, 47)
HIGH_QPS = (2, 12, 21)


@dataclass(frozen=True)
class Array:
    source: elements.Source
    pictures: Footage

    @property
    def views(self) -> np.ndarray:
        return np.concatenate(list(self.pictures.textures.values()))

    def quality(self, decoded: np.ndarray) -> float:
        rows = decoded.shape[1] * 2 // 3
        return float(np.mean([psnr(after[:rows], before[:rows]) for after, before in zip(decoded, self.views)]))

    def ours(self, options: str, qps: tuple[int, ...]) -> tuple[Curve, list[dict[str, int]]]:
        streams = [elements.encode(self.source, f"mvdwarpstack {options} qp={qp}") for qp in qps]
        like = Footage("", self.pictures.textures)
        curve: Curve = [(stream.size, self.quality(Array("", elements.decode(stream, like)).views))
                        for stream in streams]
        return curve, [stream.stats for stream in streams]

    def theirs(self, settings: list[peers.Peer]) -> Curve:
        points = (peers.code(peer, self.views, "yuv420p") for peer in settings)
        return [(size, self.quality(decoded)) for size, decoded in points]

    def x264(self, preset: str, qps: tuple[int, ...]) -> Curve:
        return self.theirs([peers.x264(qp, preset, "merange=64") for qp in qps])


def takeover(ours: Curve, theirs: Curve, pixels: int) -> str:
    """The lowest rate, in bits a pixel, from which the peer is the better."""
    sizes = np.geomspace(min(theirs)[0], max(theirs)[0], 200)
    leads = [(size, quality_at(ours, size) - quality_at(theirs, size)) for size in sizes]
    known = [(size, lead) for size, lead in leads if math.isfinite(lead)]
    ahead = [size for size, lead in known if lead >= 0]
    if not ahead:
        return "at all rates"
    return f"{'not up to ' if ahead[-1] == known[-1][0] else ''}{8 * ahead[-1] / pixels:.2f}"


def report_rates(arrays: list[Array], report: Report) -> None:
    rates: list[list[Cell]] = []
    splits: list[list[Cell]] = []
    panels: dict[str, dict[str, Curve]] = {}
    for array in arrays:
        name = array.pictures.name
        x265 = array.theirs([peers.x265(qp, "slow", "merange=64") for qp in PEER_LOW_QPS])
        panels[name] = {"x265 slow": x265}
        for coder, preset in PEERS.items():
            ours, stats = array.ours(f"coder={coder} speed-preset=best", LOW_QPS)
            theirs = array.x264(preset, PEER_LOW_QPS)
            panels[name].update({coder: ours, f"x264 {preset}": theirs})
            low = max(ours[-1][0], theirs[-1][0])
            overtaken = "not measured"
            if coder == "h264":
                overtaken = takeover(ours + array.ours(f"coder={coder} speed-preset=medium", HIGH_QPS)[0],
                                     theirs + array.x264(preset, HIGH_QPS), array.views.size * 2 // 3)
            rates.append([name, f"`{coder}`", f"x264 {preset}", bd_rate(theirs, ours),
                          quality_at(ours, low) - quality_at(theirs, low), PAPER_GAINS[coder], overtaken,
                          bd_rate(x265, ours)])
            counts = stats[1]
            shares = [100 * counts[f"{part}-bytes"] / counts["total-bytes"]
                      for part in ("depth", "stack", "hole", "residual")]
            splits.append([name, f"`{coder}`", counts["total-bytes"], *shares,
                           100 - 100 * counts["hole-blocks"] / max(counts["unshared-hole-blocks"], 1)])
    report.text("`speed-preset=best`, with every byte counted, depth too; the peer sends no depth. Quality is the mean "
                "luma PSNR of all views. The low rate is the lowest that both curves reach. The papers' gains are over "
                "H.264 MVC, on other pictures. The points above qp 30's rate are of `medium`.")
    report.table(["Views", "Coder", "Peer", "BD-rate, %", "dB gained at low rate", "The paper's",
                  "The peer takes over, bits a pixel", "BD-rate against x265 slow, %"], rates)
    report.curves("rates", "Mean PSNR of the views against bytes", panels)
    report.text(f"At qp {LOW_QPS[1]}. Zamarin et al. report that sharing saves 53 % of the hole blocks.")
    report.table(["Views", "Coder", "Bytes", "Depth, %", "Stack, %", "Holes, %", "Residuals, %",
                  "Hole blocks saved by sharing, %"], splits)


def report_speed(row: Footage, report: Report) -> None:
    views = len(row.textures)
    slow = peers.x264(30, "slow", "")
    pictures = Array("", row).views
    repeats = 4
    # Each set of views starts with a key picture, as each of our frames does.
    peer = peers.speed(peers.Peer(f"{slow.options} -g {views}", slow.muxer), np.tile(pictures, (repeats, 1, 1)),
                       repeats * views, "yuv420p", repeats=3)[0].cpu_ms * views
    costs = {f"`{coder}`": elements.speed(row, f"mvdwarpstack coder={coder} qp=30 key-int-max=1", 7, repeats=3)
             for coder in PEERS}
    report.text(f"`fast` at qp 30 on key frames of {row.name}: {views} views of "
                f"{pictures.shape[2]}×{pictures.shape[1] * 2 // 3}.")
    report.table(["Coder", "Encoding, ms", "÷ x264 slow's", "Frames decoded a second", "Peak MB, encoding", "decoding"],
                 [[name, coding.cpu_ms, coding.cpu_ms / peer, 1000 / decoding.cpu_ms, coding.peak_mb, decoding.peak_mb]
                  for name, (coding, decoding) in costs.items()])


def report_growth(material: Material, report: Report) -> None:
    counts = (4, 16, 64)
    rows: dict[str, list[Cell]] = {coder: [f"`{coder}`"] for coder in PEERS}
    for views in counts:
        array = material.scene(f"baseline={0.24 / (views - 1)}", views, 1, 320, 240, "disparity").footage()
        array = replace(array, depths={views // 2: array.depths[views // 2]})
        for coder, cells in rows.items():
            costs = elements.speed(array, f"mvdwarpstack coder={coder} qp=30 key-int-max=1", 1 + 192 // views)
            cells.append(" / ".join(f"{cost.cpu_ms / views:.1f}" for cost in costs))
    report.text("Milliseconds for each view, to encode and to decode, as more cameras share one row of 24 cm in the "
                "test scene.")
    report.table(["Coder", *(f"{views} views" for views in counts)], list(rows.values()))


def run(material: Material, report: Report) -> None:
    rows = material.rows(most=2, prefer=("Art", "Moebius"))
    arc = material.scene("rig=arc baseline=0.1", views=8, width=480, height=360, depth_format="inverse")
    report_rates([*(Array(row, row) for row in rows), Array(arc.source, arc.footage("test scene, 8 on an arc"))],
                 report)


def run_times(material: Material, report: Report) -> None:
    report_speed(material.rows(most=1, prefer=("Art",))[0], report)
    report_growth(material, report)
