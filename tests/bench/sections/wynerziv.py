# SPDX-License-Identifier: LGPL-2.1-or-later
"""Wyner-Ziv coding: its bytes beside x264's, what each side information saves, and what the two ends cost."""
import itertools
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import Material
from ..process import Cost, cost_per_frame, run as run_program
from ..report import Cell, Report

TITLE = "Wyner-Ziv coding"
ORDER = 70

BUILD = Path(__file__).resolve().parents[3] / "build"
PROBE = BUILD / "tests/wyner-ziv-probe"
METHODS = ("block", "flow", "key-flow", "joint", "fused")
QUALITIES = (1, 4, 8)
GOPS = (2, 8)
PAPERS = {("depth", 2): "−31 to −46", ("depth", 8): "−23 to −49", ("texture", 2): "−14 to −31"}
#: The chance of a wrong bit, by the entropy that it gives.
FLIPS = {0.3: 0.0532, 0.4: 0.0794, 0.5: 0.11, 0.6: 0.1461, 0.7: 0.1893}


def pictures_of(footage: Footage, medium: str) -> np.ndarray:
    return footage.depth if medium == "depth" else luma(footage.textures[0])


@dataclass
class Sweep:
    """A clip at each of QUALITIES."""
    whole: Curve = field(default_factory=list)
    #: Of the Wyner-Ziv frames alone.
    between: Curve = field(default_factory=list)
    syndrome_bytes: int = 0
    #: How much better the intra frames are, in dB.
    intra_leads: list[float] = field(default_factory=list)

    def syndrome_share(self) -> float:
        return 100 * self.syndrome_bytes / sum(size for size, _ in self.whole)


def sweep(clip: Footage, medium: str, gop: int, feedback: bool, method: str = "fused") -> Sweep:
    between = np.arange(clip.frames) % gop > 0
    found = Sweep()
    for quality in QUALITIES:
        encoder = f"wz{medium}enc gop={gop} quality={quality} feedback={feedback}"
        decoded, stats = elements.through(clip, f"{encoder} ! wz{medium}dec side-info={method}", clip)
        after, before = pictures_of(decoded, medium), pictures_of(clip, medium)
        found.whole.append((stats[f"{medium}-bytes"] + stats.get("requested-bytes", 0), psnr(after, before)))
        found.between.append((stats["wz-bytes"], psnr(after[between], before[between])))
        found.syndrome_bytes += stats["syndrome-bytes"]
        found.intra_leads.append(psnr(after[~between], before[~between]) - found.between[-1][1])
    return found


def x264_curve(clip: Footage, medium: str) -> Curve:
    frames, pixels = (clip.depth, "") if medium == "depth" else (clip.textures[0], "yuv420p")
    coded = [peers.code(peers.x264(qp, "veryfast", "keyint=1"), frames, pixels) for qp in (22, 30, 38, 46)]
    return [(size, psnr(decoded if medium == "depth" else luma(decoded), pictures_of(clip, medium)))
            for size, decoded in coded]


def report_rates(clips: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    panels = {}
    for medium, clip in itertools.product(("depth", "texture"), clips):
        peer = x264_curve(clip, medium)
        for gop in GOPS:
            alone, asked = (sweep(clip, medium, gop, feedback) for feedback in (False, True))
            rows.append([medium, clip.name, gop, bd_rate(peer, alone.whole), alone.syndrome_share(),
                         bd_rate(peer, asked.whole), asked.syndrome_share(), float(np.mean(alone.intra_leads))])
            if gop == GOPS[0]:
                panels[f"{medium}, {clip.name}"] = {"without feedback": alone.whole, "with feedback": asked.whole,
                                                    "x264 intra": peer}
    report.text(f"BD-rate against x264 veryfast intra over {clips[0].frames} frames, every one counted, and the "
                "syndromes' share of those bytes, both in per cent. Depth is 8-bit inverse depth with its holes "
                "filled, which x264 can code. The last column is how much better the intra frames are than those "
                "between them.")
    report.table(["Medium", "Clip", "gop", "Without feedback", "Syndromes", "With feedback", "Syndromes", "dB"], rows)
    report.curves("rates", f"All frames, at gop={GOPS[0]}", panels)


def report_side_information(clip: Footage, report: Report) -> None:
    rows: list[list[Cell]] = []
    for (medium, gop), paper in PAPERS.items():
        found = {method: sweep(clip, medium, gop, True, method).between for method in ("obmc", *METHODS)}
        rows.append([medium, gop, *(bd_rate(found["obmc"], found[method]) for method in METHODS), paper])
    report.text(f"BD-rate in per cent against `obmc`, over the Wyner-Ziv frames of {clip.name}, with feedback. `fused` "
                "alone refines its guess and filters its depth, so its gain is not all from better motion. The papers' "
                "figures are quoted from Salmistraro et al. (2013), for their fused decoder on other material.")
    report.table(["Medium", "gop", *(f"`{method}`" for method in METHODS), "Papers"], rows)


def encoding_cost(clip: Footage) -> Cost:
    depth = clip.depth_only()
    return cost_per_frame(lambda count: elements.command(depth.lasting(count), "wzdepthenc threads=1 ! fakesink"), 241)


def report_encoding(sensors: list[Footage], report: Report) -> None:
    def figures(sensor: Footage) -> list[float]:
        clip = sensor.inverse_depth()
        peer = peers.speed(peers.x264(34, "veryfast", "keyint=1"), clip.depth, 241, repeats=3)[0]
        eight, own = encoding_cost(clip), encoding_cost(sensor)
        return [peer.cpu_ms, eight.cpu_ms / peer.cpu_ms, own.cpu_ms / peer.cpu_ms, peer.peak_mb, own.peak_mb]

    rows = {sensor.name: figures(sensor) for sensor in sensors}
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    report.text("`wzdepthenc` with its defaults, every frame counted, beside x264 veryfast intra. The peer cannot code "
                "16 bits or holes, so both ratios are to its time on 8 bits.")
    report.table(["Clip", "x264, ms", "Our time ÷ x264's, 8 bits", "As the sensor gave it", "Peak MB, x264", "Ours"],
                 [[name, *row] for name, row in rows.items()])


def report_decoding(clip: Footage, report: Report) -> None:
    frames = 25
    stream = elements.encode(clip.lasting(frames), "wzdepthenc")
    decodes = {preset: run_program(f"gst-launch-1.0 filesrc location={stream.path} ! mvdparse "
                                   f"! wzdepthdec speed-preset={preset} ! fakesink").cost
               for preset in ("fast", "medium", "best")}
    report.text(f"Decoding {clip.name} at 8 bits.")
    report.table(["Decoder, all cores", "Frames a second", "Peak MB"],
                 [[f"`{preset}`", 1000 * frames / cost.wall_ms, cost.peak_mb] for preset, cost in decodes.items()])


def report_code(report: Report) -> None:
    report.text("Syndrome bits over the Slepian-Wolf bound, on a binary symmetric source of 19,200 bits.")
    report.table(["Entropy", *map(str, FLIPS)], [["Overhead, %", *(
        100 * float(run_program(f"{PROBE} overhead {flips} 19200").output) - 100
        for flips in FLIPS.values())]])


def sensor_clips(material: Material) -> list[Footage]:
    return material.clips(frames=9, colour=True, most=2, prefer=("tum_desk", "tabletop"))


def run(material: Material, report: Report) -> None:
    run_program(f"ninja -C {BUILD} tests/{PROBE.name}")
    clips = [sensor.inverse_depth() for sensor in sensor_clips(material)]
    report_rates(clips, report)
    report_side_information(clips[0], report)
    report_code(report)


def run_times(material: Material, report: Report) -> None:
    sensors = sensor_clips(material)
    report_encoding(sensors, report)
    report_decoding(sensors[0].inverse_depth(), report)
