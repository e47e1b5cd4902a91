# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lossy depth: stills beside x264, x265, AV1 and JPEG XL, what each tool saves, rendered views, holes and time."""
import numpy as np
from matplotlib.figure import Figure

from .. import elements, peers
from ..curves import Curve, bd_rate
from ..footage import Footage
from ..material import Material
from ..middle_view import MiddleView
from ..report import Cell, Report
from ..twelve_bits import LogarithmicX265, flying

TITLE = "Edge-preserving depth"
ORDER = 30

PRESETS = ("fast", "medium", "best")
QPS = (24, 34, 44)
TOOLS = {"edge": "31 (rendered views)", "bitplane": "9 to 10", "wedgelet": "", "texture": "", "inherit-motion": ""}


def report_peers(footages: list[Footage], report: Report) -> None:
    panels: dict[str, dict[str, Curve]] = {}
    for footage in footages:
        curves = {"x264": peers.depth_curve([peers.x264(qp) for qp in (22, 32, 42)], footage.depth),
                  "x265": peers.depth_curve([peers.x265(qp) for qp in (22, 32, 42)], footage.depth),
                  "AV1": peers.depth_curve([peers.av1(crf) for crf in (16, 42, 60)], footage.depth),
                  "JPEG XL": peers.jpeg_xl_curve(footage.depth[0])}
        panels[footage.name] = curves | {
            preset: elements.depth_curve(footage, f"depthedgeenc speed-preset={preset}", QPS) for preset in PRESETS}
    report.text("BD-rate in per cent, on one 8-bit map. x264 and x265 are at veryslow, and libaom is tuned for screen "
                "content. JPEG XL, at effort 7, gets the best at each rate of VarDCT, lossy modular coding, and exact "
                "coding of coarser levels.")
    report.bd_rates("Still", panels, PRESETS)
    report.curves("peers", "Depth alone", panels)


def report_tools(clip: Footage, report: Report) -> None:
    def curve(tools: list[str]) -> Curve:
        return elements.depth_curve(clip, f"depthedgeenc speed-preset=medium tools={'+'.join(tools) or 'none'}",
                                    (26, 42))

    everything, core = curve(list(TOOLS)), curve([])
    blocks = elements.encode(clip, "depthedgeenc speed-preset=medium qp=26").stats
    chosen = {tool: blocks.get(f"{tool}-blocks", 0) for tool in TOOLS}
    chosen["wedgelet"] += blocks["continued-wedgelet-blocks"]
    chosen["texture"] = blocks["texture-contour-blocks"] + blocks["texture-wedgelet-blocks"]
    report.text(f"Per cent of depth bytes that each tool saves on {clip.frames} frames of {clip.name} at 8 bits, at "
                f"`medium`. Together they save {-bd_rate(core, everything):.0f} %. The papers' figures are against "
                "H.264; Müller et al. give none for single tools.")
    report.table(["Tool", "Alone, over the core", "Beside all others", "Blocks that chose it", "Its paper"],
                 [[f"`{tool}`", -bd_rate(core, curve([tool])),
                   -bd_rate(curve([other for other in TOOLS if other != tool]), everything), chosen[tool], paper]
                  for tool, paper in TOOLS.items()])


def report_rendering(pairs: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    for pair in pairs:
        middle = MiddleView(pair)
        x264 = middle.x264((24, 32, 40))
        depth, synthesis = (middle.ours(pair, f"depthedgeenc speed-preset=best tune={tune}", (27, 35, 43))
                            for tune in ("depth", "synthesis"))
        rows.append([pair.name, bd_rate(x264, depth), bd_rate(x264, synthesis), bd_rate(depth, synthesis)])
    report.text("BD-rate of depth at `best`, in per cent. Quality is that of the middle view, against the one "
                "rendered from the original depth; all use the original texture, and `vsrssynth`.")
    report.table(["Scene", "`tune=depth` against x264", "`tune=synthesis` against x264", "against `tune=depth`"], rows)


def compare_sensor(clip: Footage, qp: int) -> dict[str, tuple[int, np.ndarray]]:
    """x265 gets its smallest stream that is no smaller than ours."""
    stream = elements.encode(clip, f"depthedgeenc qp={qp}")
    peer = LogarithmicX265(clip.depth, "medium")
    for crf in range(51, -25, -1):
        theirs = peer.code(crf)
        if theirs[0] >= stream.size:
            break
    return {"depthedgeenc": (stream.size, elements.decode(stream, clip).depth.astype(np.float32)),
            "12-bit x265": theirs}


def report_holes(clips: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    for clip in clips:
        for growth in (0, 1, 3, 7):
            floor, usual = (elements.encode(clip, f"depthedgeenc qp={qp} max-hole-growth={growth}") for qp in (51, 30))
            lost = np.mean(elements.decode(usual, clip).depth[clip.depth != clip.hole] == clip.hole)
            rows.append([clip.name, growth, *(stream.size * 8 * 30 / 1000 / clip.frames for stream in (floor, usual)),
                         100 * float(lost)])
    report.text("What holes cost, at 30 frames a second. At `qp=51` they are most of the stream.")
    report.table(["Clip", "`max-hole-growth`", "kbit/s at `qp=51`", "at `qp=30`", "Readings lost, %"], rows)


def point_clouds(scene: Footage) -> Figure:
    """The first frame from above."""
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    truth = scene.depth[0]
    across = (np.arange(truth.shape[1]) / truth.shape[1] - 0.5) * 1.22
    for axes, (name, (size, decoded)) in zip(figure.subplots(1, 2), compare_sensor(scene, 30).items()):
        metres = decoded[0] / 1000
        axes.scatter(metres * across, metres, s=0.3, c=np.indices(truth.shape)[0], linewidths=0, rasterized=True)
        axes.set(title=f"{name}: {size} bytes, {flying(decoded, scene.depth)} flying pixels", xlabel="metres",
                 xlim=(-3, 3), ylim=(truth.min() / 1000 - 0.3, truth.max() / 1000 + 0.3), aspect="equal")
    return figure


def report_speed(clip: Footage, report: Report) -> None:
    inverse = clip.inverse_depth()
    costs = {"x265 medium, 8 bits": peers.speed(peers.x265(32, "medium"), inverse.depth, 31),
             "`fast`, 8 bits": elements.speed(inverse, "depthedgeenc qp=32", 31),
             "`fast`, 16 bits with holes": elements.speed(clip, "depthedgeenc", 31)}
    report.text(f"On {clip.name}, one core. Pairs of figures are for encoding and decoding.")
    x265_ms = next(iter(costs.values()))[0].cpu_ms
    report.table(["Codec", "ms a frame", "", "Encoding speed ÷ x265's", "Peak MB", ""],
                 [[name, *(cost.cpu_ms for cost in pair), x265_ms / pair[0].cpu_ms, *(cost.peak_mb for cost in pair)]
                  for name, pair in costs.items()])


def run(material: Material, report: Report) -> None:
    pairs = material.stereo(most=2, prefer=("Art", "Dolls"))
    clips = [clip.depth_only() for clip in material.clips(frames=10, most=2, prefer=("tum_desk", "d435_shelf"))]
    report_peers([*(pair.views(0).depth_only() for pair in pairs), clips[0].lasting(1).inverse_depth()], report)
    report_tools(material.clips(frames=3, colour=True, most=1, prefer=("tum_desk",))[0].inverse_depth(), report)
    report_rendering(pairs, report)
    report_holes(clips, report)
    report.figure("clouds", "The test scene's points from above",
                  point_clouds(material.scene("texture=false").footage()))


def run_times(material: Material, report: Report) -> None:
    report_speed(material.clips(most=1, prefer=("tum_desk",))[0], report)
