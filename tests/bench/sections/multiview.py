# SPDX-License-Identifier: LGPL-2.1-or-later
"""Multi-view video plus depth: size beside x265 coding every picture alone, what each tool saves, and speed."""
from dataclasses import replace

import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import Material
from ..report import Cell, Report
from ..stereo_clips import stereo_clips

TITLE = "Multi-view video plus depth"
ORDER = 80

QPS = (26, 36)
FRAMES = 9
#: Simulcast depth takes so much more than its texture, as in the 3D-HEVC test conditions.
DEPTH_QP_OFFSET = 8
#: x265's preset and its B pictures, as the base view has them.
SIMULCAST = {"fast": ("veryfast", "bframes=0"), "medium": ("slow", "bframes=3:b-adapt=0")}
TOOLS = ("disparity", "illumination", "motion", "residual", "synthesis", "depth", "texture", "optimisation")
#: What Müller et al. save with so many views.
PAPER = {2: 38, 3: 50}


class Judge:
    """The mean PSNR of the coded views, and of a view between each two against the one rendered from the originals."""

    def __init__(self, footage: Footage) -> None:
        self.footage = footage
        self.truth = self.pictures(footage)
        self.curves: dict[str, Curve] = {}

    def pictures(self, footage: Footage) -> list[np.ndarray]:
        between = [elements.render(footage, f"position={view - 0.5}", footage.textures[0])
                   for view in list(footage.textures)[1:]]
        return [luma(picture) for picture in [*footage.textures.values(), *between]]

    def quality(self, decoded: Footage) -> float:
        return float(np.mean([psnr(*pair) for pair in zip(self.pictures(decoded), self.truth)]))

    def ours(self, options: str) -> Curve:
        if options not in self.curves:
            streams = [elements.encode(self.footage, f"mvdhevcenc {options} qp={qp}") for qp in QPS]
            self.curves[options] = [(each.size, self.quality(elements.decode(each, self.footage))) for each in streams]
        return self.curves[options]

    def simulcast(self, preset: str) -> Curve:
        curve: Curve = []
        for qp in QPS:
            textures = {view: peers.code(peers.x265(qp + 2, *SIMULCAST[preset]), frames, "yuv420p")
                        for view, frames in self.footage.textures.items()}
            depths = {view: peers.code(peers.x265(qp + 2 + DEPTH_QP_OFFSET, *SIMULCAST[preset]), frames)
                      for view, frames in self.footage.depths.items()}
            decoded = replace(self.footage, textures={view: coded[1] for view, coded in textures.items()},
                              depths={view: coded[1] for view, coded in depths.items()})
            curve.append((sum(size for size, _ in [*textures.values(), *depths.values()]), self.quality(decoded)))
        return curve


def report_savings(judges: list[tuple[Judge, str]], report: Report) -> None:
    rows: list[list[Cell]] = []
    for judge, options in judges:
        views = len(judge.footage.textures)
        saved = [-bd_rate(judge.simulcast(preset), judge.ours(f"speed-preset={preset} {options}".strip()))
                 for preset in SIMULCAST]
        rows.append([judge.footage.name + f", `{options}`" * bool(options), views, *saved, PAPER[views]])
    report.text(f"Per cent of bytes saved against x265 coding each texture and depth alone with the base view's "
                f"preset, on {FRAMES} frames. Quality is the mean luma PSNR of the coded views and of a view rendered "
                "between each two, the latter against the same rendered from the originals. Stereo clips are at half "
                "size, with disparity from OpenCV's semi-global matcher.")
    report.table(["Clip", "Views", *(f"`{preset}`" for preset in SIMULCAST), "Müller et al."], rows)


def report_tools(judges: list[Judge], report: Report) -> None:
    without = {f"`{tool}`": "tools=" + "+".join(other for other in TOOLS if other != tool) for tool in TOOLS}
    without |= {"all beyond `disparity`": "tools=disparity", "all tools": "tools=none",
                "texture through depth": "independent-texture=true"}
    medium = "speed-preset=medium"
    report.text("Per cent of all bytes that each tool saves beside the others, with two views at `medium`.")
    report.table(["Tool", *(judge.footage.name for judge in judges)],
                 [[name, *(-bd_rate(judge.ours(f"{medium} {options}"), judge.ours(medium)) for judge in judges)]
                  for name, options in without.items()])


def report_speed(pair: Footage, report: Report) -> None:
    frames = 10
    texture = peers.speed(peers.x265(30, *SIMULCAST["fast"]), pair.textures[0], frames, "yuv420p", 1)[0]
    depth = peers.speed(peers.x265(30 + DEPTH_QP_OFFSET, *SIMULCAST["fast"]), pair.depth, frames, repeats=1)[0]
    encoding, decoding = elements.speed(pair, "mvdhevcenc", frames, threads=2)
    report.text(f"Two views with depth at {pair.depth.shape[2]}×{pair.depth.shape[1]}, `fast`, two threads.")
    report.table(["Encoding, CPU ms", "÷ simulcast's", "Decoding, CPU ms", "Frames a second", "Decoder's peak MB"],
                 [[encoding.cpu_ms, encoding.cpu_ms / (2 * (texture.cpu_ms + depth.cpu_ms)), decoding.cpu_ms,
                   1000 / decoding.wall_ms, decoding.peak_mb]])


def scene(material: Material, views: int, frames: int = FRAMES, width: int = 320, height: int = 240) -> Footage:
    return material.scene(views=views, frames=frames, width=width, height=height, depth_format="inverse").footage()


def run(material: Material, report: Report) -> None:
    pairs = [Judge(clip) for clip in stereo_clips(material, FRAMES) or [scene(material, 2)]]
    three = Judge(scene(material, 3))
    report_savings([*((pair, "") for pair in pairs), (three, ""), (three, "base-view=1")], report)
    report_tools(pairs, report)


def run_times(material: Material, report: Report) -> None:
    report_speed(scene(material, 2, 10, 1024, 768), report)
