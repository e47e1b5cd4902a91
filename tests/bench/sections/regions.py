# SPDX-License-Identifier: LGPL-2.1-or-later
"""The segment and silhouette coders on stills, beside x264 intra, JBIG and their papers."""
import numpy as np

from .. import elements, peers
from ..curves import Curve, bd_psnr, bd_rate
from ..footage import Footage
from ..material import Material
from ..middle_view import MiddleView
from ..report import Cell, Report

TITLE = "Region coders"
ORDER = 50

CODERS = {"segments": "depthsegmentenc texture-qp=27", "silhouettes": "depthsilhouetteenc"}
QPS = (26, 34, 42, 50)
X264_QPS = (17, 24, 31, 38, 45)
SCENES_OF_2005 = ("Art", "Dolls", "Moebius", "Reindeer")
#: The papers' gains over H.264 intra, in dB: Milani et al. for segments, Milani and Calvagno for silhouettes.
PAPERS = {"segments": {"Breakdancers": "1–2", "Teddy": "1.2"},
          "silhouettes": {"Teddy": "3.5", **dict.fromkeys(SCENES_OF_2005, "up to 3")}}


def input_of(coder: str, still: Footage) -> Footage:
    return still if coder == "segments" else still.depth_only()


def report_curves(stills: list[Footage], report: Report) -> None:
    panels: dict[str, dict[str, Curve]] = {}
    rows: list[list[Cell]] = []
    for still in stills:
        x264 = peers.depth_curve([peers.x264(qp) for qp in X264_QPS], still.depth)
        panels[still.name] = {"x264": x264}
        for coder, element in CODERS.items():
            fast, best = (elements.depth_curve(input_of(coder, still), f"{element} speed-preset={preset}", QPS)
                          for preset in ("fast", "best"))
            panels[still.name][coder] = best
            rows.append([f"{still.name}, {coder}", bd_rate(x264, fast), bd_rate(x264, best), bd_psnr(x264, best),
                         PAPERS[coder].get(still.name, "")])
    report.text("One 8-bit map against x264 veryslow intra. The segment coder's texture is at qp 27, and its bytes "
                "do not count. The papers measured against the H.264 reference encoder.")
    report.table(["Scene, coder", "BD-rate `fast`, %", "BD-rate `best`, %", "dB gained, `best`", "Paper, dB"], rows)
    report.curves("depth", "Depth quality against size, at best", panels)


def report_views(pair: Footage, report: Report) -> None:
    middle = MiddleView(pair)
    curves = {"x264": middle.x264(X264_QPS)}
    curves |= {coder: middle.ours(input_of(coder, pair), element, QPS) for coder, element in CODERS.items()}
    report.text(f"The view between the two cameras of {pair.name}, rendered from depth coded at `fast`, against the "
                "one rendered from the true depth. `vsrssynth` renders them all, x264's too.")
    report.table(["Coder", "BD-rate, %", "dB gained"],
                 [[coder, bd_rate(curves["x264"], curves[coder]), bd_psnr(curves["x264"], curves[coder])]
                  for coder in CODERS])
    report.curves("views", "Rendered quality against the size of the depth", {pair.name: curves})


def mask_sizes(still: Footage) -> list[Cell]:
    """A map of two levels makes the first layer one mask, which decoding that layer gives back."""
    ours = jbig = 0
    for threshold in np.percentile(still.depth, [25, 50, 75]):
        levels = Footage("", depths={0: np.where(still.depth > threshold, 200, 50).astype(np.uint8)})
        stream = elements.encode(levels, "depthsilhouetteenc qp=20 objects=2 layers=1")
        jbig += peers.jbig(elements.decode(elements.extract(stream, "layers=1"), levels).depth[0] > 125)
        ours += stream.stats["depth-bytes"] - stream.stats["residual-bytes"]
    return [still.name, jbig, ours, 100 * (1 - ours / jbig)]


def report_times(stills: list[Footage], report: Report) -> None:
    rows: list[list[Cell]] = []
    for still in stills:
        x264 = peers.speed(peers.x264(32, params="keyint=1"), still.depth, 31)[0].cpu_ms
        for coder, element in CODERS.items():
            costs = elements.speed(input_of(coder, still), f"{element} qp=32 key-int-max=1", 9)
            rows.append([f"{still.name}, {coder}", x264, *(cost.cpu_ms for cost in costs),
                         *(cost.cpu_ms / x264 for cost in costs)])
    report.text("Key frames at `fast` and qp 32, beside the encoding of x264 veryslow intra. Pairs of figures are for "
                "encoding and decoding, and the segment coder's include its texture. The silhouette paper's encoder "
                "takes 2.5 times as long as the H.264 reference encoder.")
    report.table(["Scene, coder", "x264, ms", "ms", "", "÷ x264's", ""], rows)


def report_growth(material: Material, report: Report) -> None:
    small, large = (material.scene(width=width, height=height, depth_format="inverse").footage()
                    for width, height in ((688, 552), (1920, 1088)))
    growth = large.depth.size / small.depth.size
    rows: list[list[Cell]] = []
    for coder, element in CODERS.items():
        before, after = (elements.speed(input_of(coder, scene), f"{element} qp=32 key-int-max=1", frames, repeats=1)
                         for scene, frames in ((small, 61), (large, 13)))
        rows.append([coder, after[0].cpu_ms / before[0].cpu_ms, *(cost.peak_mb for cost in after)])
    report.text(f"The test scene at {large.depth.shape[2]}×{large.depth.shape[1]}, {growth:.1f} times the samples.")
    report.table(["Coder", "Encoding time grows by", "Peak MB to encode", "to decode"], rows)


def run(material: Material, report: Report) -> None:
    pairs = material.stereo(most=len(SCENES_OF_2005), prefer=SCENES_OF_2005)
    teddy = material.stereo("quarter") if material.data and not material.quick else []
    stills = list({pair.name: pair.views(0) for pair in pairs + teddy}.values()) + material.breakdancers()
    report_curves(stills, report)
    report_views(pairs[0], report)
    report.text("Three silhouettes of each map, in bytes. Ours count their layer's header and levels too; libjbig's "
                "are without its header.")
    report.table(["Scene", "libjbig", "Our mask coder", "Saved, %"], map(mask_sizes, stills))


def run_times(material: Material, report: Report) -> None:
    report_times([pair.views(0) for pair in material.stereo(most=2, prefer=SCENES_OF_2005)], report)
    report_growth(material, report)
