"""Wyner-Ziv coding: what each side information saves, and what the two ends cost."""
from pathlib import Path

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import Material
from ..process import cost_per_frame, run as run_program
from ..report import Cell, Report

TITLE = "Wyner-Ziv coding"
ORDER = 70

BUILD = Path(__file__).resolve().parents[3] / "build"
METHODS = ("block", "flow", "key-flow", "joint", "fused")
QUALITIES = (1, 4, 8)
PAPERS = {"depth": {2: "−31 to −46", 4: "−21 to −45", 8: "−23 to −49"}, "texture": {2: "−14 to −31"}}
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


def report_costs(clip: Footage, report: Report) -> None:
    depth = clip.depth_only()
    frames = 8 * 30 + 1
    # A run with more Wyner-Ziv frames to each intra frame, and one with fewer, give the cost of each kind.
    means = {gop: cost_per_frame(
        lambda count: elements.command(depth.lasting(count), f"wzdepthenc gop={gop} key-int-max=999 threads=1 ! "
                                       "fakesink"),
        frames) for gop in (2, 8)}
    each = (4 * means[8].cpu_ms - means[2].cpu_ms) / 3
    peer = peers.speed(peers.x264(34, "veryfast", "keyint=1"), depth.depth, 121)[0]
    stream = elements.encode(clip.lasting(7), "wzdepthenc")
    rows: list[list[Cell]] = [["Encoding a Wyner-Ziv frame", each, each / peer.cpu_ms, means[2].peak_mb],
                              ["Encoding an intra frame", 2 * means[2].cpu_ms - each, "", ""],
                              ["x264 veryfast intra", peer.cpu_ms, 1.0, peer.peak_mb]]
    report.text(f"Costs on {clip.name}, {clip.depth.shape[2]}×{clip.depth.shape[1]}, as 8-bit depth at the default "
                "quality.")
    report.table(["Job", "ms", "÷ x264's", "Peak MB"], rows)
    decodes = {preset: run_program(f"gst-launch-1.0 filesrc location={stream.path} ! mvdparse "
                                   f"! wzdepthdec speed-preset={preset} ! fakesink").cost for preset in ("fast",
                                                                                                         "best")}
    report.table(["Decoder, all cores", "Frames a second", "Peak MB"],
                 [[f"`{preset}`", 7000 / cost.wall_ms, cost.peak_mb] for preset, cost in decodes.items()])


def report_code(report: Report) -> None:
    run_program(f"ninja -C {BUILD} tests/wyner-ziv-probe")
    report.text("Syndrome bits over the Slepian-Wolf bound, on a binary symmetric source of 19,200 bits.")
    report.table(["Entropy", *map(str, FLIPS)], [["Overhead, %", *(
        100 * float(run_program(f"{BUILD}/tests/wyner-ziv-probe overhead {flips} 19200").output) - 100
        for flips in FLIPS.values())]])


def run(material: Material, report: Report) -> None:
    report_side_information(material, report)
    report_costs(material.clips(frames=9, colour=True, most=1, prefer=("tum_desk",))[0].inverse_depth(), report)
    report_code(report)
