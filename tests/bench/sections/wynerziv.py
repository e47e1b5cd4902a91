# SPDX-License-Identifier: LGPL-2.1-or-later
"""Wyner-Ziv coding: what each side information saves, and what the two ends cost."""
from pathlib import Path

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import Material
from ..process import Cost, cost_per_frame, run as run_program, scratch
from ..report import Cell, Report

TITLE = "Wyner-Ziv coding"
ORDER = 70

BUILD = Path(__file__).resolve().parents[3] / "build"
PROBE = BUILD / "tests/wyner-ziv-probe"
METHODS = ("block", "flow", "key-flow", "joint", "fused")
QUALITIES = (1, 4, 8)
PAPERS = {"depth": {2: "−31 to −46", 4: "−21 to −45", 8: "−23 to −49"},
          "texture": {2: "−14 to −31", 4: "", 8: ""}}
#: The chance of a wrong bit, by the entropy that it gives.
FLIPS = {0.3: 0.0532, 0.4: 0.0794, 0.5: 0.11, 0.6: 0.1461, 0.7: 0.1893}


def pictures_of(footage: Footage, medium: str) -> np.ndarray:
    return footage.depth if medium == "depth" else luma(footage.textures[0])


def curves(clip: Footage, medium: str, gop: int, method: str, feedback: bool = True) -> tuple[Curve, Curve]:
    """Of the Wyner-Ziv frames alone, and of all frames."""
    between = np.arange(clip.frames) % gop > 0
    alone: Curve = []
    whole: Curve = []
    for quality in QUALITIES:
        encoder = f"wz{medium}enc gop={gop} quality={quality}"
        decoded, stats = elements.through(clip, f"{encoder} feedback={feedback} ! wz{medium}dec side-info={method}",
                                          clip)
        after, before = pictures_of(decoded, medium), pictures_of(clip, medium)
        alone.append((stats["wz-bytes"], psnr(after[between], before[between])))
        whole.append((stats[f"{medium}-bytes"] + stats.get("requested-bytes", 0), psnr(after, before)))
    return alone, whole


def x264_curve(clip: Footage, medium: str, params: str) -> Curve:
    frames, pixels = (clip.depth, "") if medium == "depth" else (clip.textures[0], "yuv420p")
    coded = [peers.code(peers.x264(qp, "veryfast", params), frames, pixels) for qp in (26, 34, 42)]
    return [(size, psnr(decoded if medium == "depth" else luma(decoded), pictures_of(clip, medium)))
            for size, decoded in coded]


def report_side_information(material: Material, report: Report) -> None:
    scene = material.scene(frames=9, width=256, height=192, depth_format="inverse").footage()
    rows: list[list[Cell]] = []
    panels = {}
    for medium, gops in PAPERS.items():
        for gop, paper in gops.items():
            clip = scene.lasting(max(5, gop + 1))
            found = {method: curves(clip, medium, gop, method) for method in ("obmc", *METHODS)}
            found["fused, no feedback"] = curves(clip, medium, gop, "fused", False)
            rows.append([medium, gop, *(bd_rate(found["obmc"][0], found[method][0]) for method in METHODS), paper,
                         bd_rate(found["fused"][0], found["fused, no feedback"][0])])
            panels[f"{medium}, gop {gop}"] = {name: found[name][1] for name in ("obmc", "fused", "fused, no "
                                                                                "feedback")} | {
                "x264 intra": x264_curve(clip, medium, "keyint=1"),
                "x264, no motion search": x264_curve(clip, medium,
                                                     f"keyint={gop}:bframes=0:me=dia:merange=0:mvrange=0:subme=0")}
    report.text(f"BD-rate in per cent against `obmc`, over the Wyner-Ziv frames alone, on the test scene at "
                f"{scene.depth.shape[2]}×{scene.depth.shape[1]}. The papers' figures are quoted from Salmistraro et "
                "al. "
                "(2013), for their fused decoder on other material. The last column is against `fused` with feedback.")
    report.table(["Medium", "gop", *(f"`{method}`" for method in METHODS), "Papers", "Without feedback"], rows)
    report.curves("rates", "All frames, intra frames included", panels)


def encoding_rows(clip: Footage, peer: Cost) -> list[list[Cell]]:
    depth, frames = clip.depth_only(), scratch()
    depth.lasting(400).depth.tofile(frames)
    bits = 8 * depth.depth.itemsize
    probe = f"{PROBE} encode {depth.depth.shape[2]} {depth.depth.shape[1]} {bits} {frames}"
    each = min(float(run_program(probe).output) for _ in range(3))
    whole = cost_per_frame(lambda count: elements.command(
        depth.lasting(count), "wzdepthenc gop=8 key-int-max=999 threads=1 ! fakesink"), 121)
    return [[f"A Wyner-Ziv frame, {bits} bits", each, each / peer.cpu_ms, ""],
            [f"All frames at `gop=8`, {bits} bits", whole.cpu_ms, whole.cpu_ms / peer.cpu_ms, whole.peak_mb]]


def report_costs(sensor: Footage, report: Report) -> None:
    clip = sensor.inverse_depth()
    peer = peers.speed(peers.x264(34, "veryfast", "keyint=1"), clip.depth, 241, repeats=3)[0]
    report.text(f"Encoding on {clip.name}, {clip.depth.shape[2]}×{clip.depth.shape[1]}, at the default quality, "
                "without feedback. A Wyner-Ziv frame is timed by itself, outside a pipeline. The peer cannot code 16 "
                "bits or holes, so all rows are divided by its time on 8 bits.")
    report.table(["Job", "ms a frame", "÷ x264's", "Peak MB"],
                 [*encoding_rows(clip, peer), *(encoding_rows(sensor, peer) if sensor.depth.itemsize > 1 else []),
                  ["x264 veryfast intra, 8 bits", peer.cpu_ms, 1.0, peer.peak_mb]])
    stream = elements.encode(clip.lasting(7), "wzdepthenc")
    decodes = {preset: run_program(f"gst-launch-1.0 filesrc location={stream.path} ! mvdparse "
                                   f"! wzdepthdec speed-preset={preset} ! fakesink").cost for preset in ("fast",
                                                                                                         "best")}
    report.table(["Decoder, all cores", "Frames a second", "Peak MB"],
                 [[f"`{preset}`", 7000 / cost.wall_ms, cost.peak_mb] for preset, cost in decodes.items()])


def report_code(report: Report) -> None:
    report.text("Syndrome bits over the Slepian-Wolf bound, on a binary symmetric source of 19,200 bits.")
    report.table(["Entropy", *map(str, FLIPS)], [["Overhead, %", *(
        100 * float(run_program(f"{PROBE} overhead {flips} 19200").output) - 100
        for flips in FLIPS.values())]])


def run(material: Material, report: Report) -> None:
    run_program(f"ninja -C {BUILD} tests/{PROBE.name}")
    report_side_information(material, report)
    report_costs(material.clips(frames=9, colour=True, most=1, prefer=("tum_desk",))[0], report)
    report_code(report)
