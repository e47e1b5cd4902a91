# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lossy depth video: size beside x264, x265 and AV1, what each tool saves, rendered views, and sensor depth."""
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import Material
from ..report import Cell, Report

TITLE = "Edge-preserving depth"
ORDER = 30

QPS = (24, 34, 44)
TOOLS = {"edge": "31 (rendered views)", "bitplane": "9 to 10", "wedgelet": "", "texture": "", "inherit-motion": ""}
FLYING_SHARE = 0.05
TWELVE_BITS = 4095


def report_peers(footages: list[Footage], report: Report) -> None:
    panels: dict[str, dict[str, Curve]] = {}
    rows: list[list[Cell]] = []
    for footage in footages:
        curves = {"x264": peers.depth_curve([peers.x264(qp) for qp in (22, 32, 42)], footage.depth),
                  "x265": peers.depth_curve([peers.x265(qp) for qp in (22, 32, 42)], footage.depth),
                  "AV1": peers.depth_curve([peers.av1(crf) for crf in (16, 42, 60)], footage.depth)}
        for preset in ("fast", "medium", "best"):
            ours = curves[preset] = elements.depth_curve(footage, f"depthedgeenc speed-preset={preset}", QPS)
            rows.append([footage.name, f"`{preset}`",
                         *(bd_rate(curves[peer], ours) for peer in ("x264", "x265", "AV1"))])
        panels[footage.name] = curves
    report.text("BD-rate in per cent, on 8-bit depth with low delay. x264 and x265 are at veryslow; libaom is tuned "
                "for screen content.")
    report.table(["Material", "Preset", "against x264", "x265", "AV1"], rows)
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
    report.text(f"Per cent of depth bytes that each tool saves on {clip.name}, at `medium`. Together they save "
                f"{-bd_rate(core, everything):.0f} %. The papers' figures are against H.264; Müller et al. give "
                "none for single tools.")
    report.table(["Tool", "Alone, over the core", "Beside all others", "Blocks that chose it", "Its paper"],
                 [[f"`{tool}`", -bd_rate(core, curve([tool])),
                   -bd_rate(curve([other for other in TOOLS if other != tool]), everything), chosen[tool], paper]
                  for tool, paper in TOOLS.items()])


def report_rendering(pairs: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    for pair in pairs:
        def middle(depths: dict[int, np.ndarray]) -> np.ndarray:
            return luma(elements.render(replace(pair, depths=depths), "position=0.5", pair.textures[0]))

        truth = middle(pair.depths)
        curves: dict[str, Curve] = {"x264": [], "depth": [], "synthesis": []}
        for qp in (27, 35, 43):
            coded = {view: peers.code(peers.x264(qp - 3), depth) for view, depth in pair.depths.items()}
            curves["x264"].append((sum(size for size, _ in coded.values()),
                                   psnr(middle({view: depth for view, (_, depth) in coded.items()}), truth)))
            for tune in ("depth", "synthesis"):
                stream = elements.encode(pair, f"depthedgeenc speed-preset=best tune={tune} qp={qp}")
                curves[tune].append((elements.depth_bytes(stream),
                                     psnr(middle(elements.decode(stream, pair.depth_only()).depths), truth)))
        rows.append([pair.name, bd_rate(curves["x264"], curves["depth"]), bd_rate(curves["x264"], curves["synthesis"]),
                     bd_rate(curves["depth"], curves["synthesis"])])
    report.text("BD-rate of depth at `best`, in per cent. Quality is that of the middle view, against the one "
                "rendered from the original depth; both use the original texture.")
    report.table(["Scene", "`tune=depth` against x264", "`tune=synthesis` against x264", "against `tune=depth`"], rows)


def twelve_bit_x265(depth: np.ndarray, size: int) -> tuple[int, np.ndarray]:
    """The smallest stream of at least `size` bytes, near enough, and its depth."""
    unit = max(1.0, float(depth.max()) / TWELVE_BITS)
    scaled = (depth / unit).round().astype(np.uint16)
    low, high = 0, 51
    found = None
    while low <= high:
        qp = (low + high) // 2
        coded = peers.code(peers.x265(qp, "medium"), scaled, "gray12le")
        if coded[0] >= size or (found is None and qp == 0):
            found, low = coded, qp + 1
        else:
            high = qp - 1
    assert found is not None
    return found[0], found[1] * unit


def flying(decoded: np.ndarray, truth: np.ndarray) -> int:
    """Of the samples that have a reading."""
    around = np.pad(truth, ((0, 0), (1, 1), (1, 1)), mode="edge").astype(np.float32)
    far = truth > 0
    for y, x in np.ndindex(3, 3):
        near = around[:, y:y + truth.shape[1], x:x + truth.shape[2]]
        far &= abs(decoded - near) > FLYING_SHARE * near
    return int(far.sum())


def compare_sensor(clip: Footage, qp: int) -> dict[str, tuple[int, np.ndarray]]:
    stream = elements.encode(clip, f"depthedgeenc qp={qp}")
    return {"depthedgeenc": (stream.size, elements.decode(stream, clip).depth.astype(np.float32)),
            "12-bit x265": twelve_bit_x265(clip.depth, stream.size)}


def report_sensors(clips: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    for clip in clips:
        for name, (size, decoded) in compare_sensor(clip, 30).items():
            errors = (decoded - clip.depth)[clip.depth > 0]
            rows.append([clip.name, name, size, float(np.sqrt(np.mean(errors**2))), flying(decoded, clip.depth)])
    report.text("16-bit depth at `fast`, beside x265 medium with at least as many bytes. Only samples that have a "
                "reading count. A flying pixel is over 5 % from every true value in its 3×3 neighbourhood.")
    report.table(["Clip", "Codec", "Bytes", "RMS error, stored units", "Flying pixels"], rows)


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
    costs = {"x265 medium, 8 bits": peers.speed(peers.x265(32, "medium"), inverse.depth, 20),
             "`fast`, 8 bits": elements.speed(inverse, "depthedgeenc qp=32", 20),
             "`fast`, 16 bits with holes": elements.speed(clip, "depthedgeenc", 30)}
    report.text(f"On {clip.name}, one core. Pairs of figures are for encoding and decoding.")
    x265_ms = next(iter(costs.values()))[0].cpu_ms
    report.table(["Codec", "ms a frame", "", "Encoding speed ÷ x265's", "Peak MB", ""],
                 [[name, *(cost.cpu_ms for cost in pair), x265_ms / pair[0].cpu_ms, *(cost.peak_mb for cost in pair)]
                  for name, pair in costs.items()])


def run(material: Material, report: Report) -> None:
    pairs = material.stereo(most=2, prefer=("Art", "Dolls"))
    clips = [clip.depth_only() for clip in material.clips(frames=10, most=2, prefer=("tum_desk", "d435_shelf"))]
    report_peers([pairs[0].views(0).depth_only(), clips[0].lasting(4).inverse_depth()], report)
    report_tools(material.scene(frames=4, width=480, height=360, depth_format="inverse").footage(), report)
    report_rendering(pairs, report)
    report_sensors([clip.lasting(5) for clip in clips], report)
    report_holes(clips, report)
    report.figure("clouds", "The test scene's points from above",
                  point_clouds(material.scene("texture=false").footage()))
    report_speed(clips[0], report)
