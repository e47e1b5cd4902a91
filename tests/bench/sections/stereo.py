# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exact disparity pairs, beside JPEG XL and the paper."""
import math

from .. import elements, peers
from ..curves import psnr
from ..footage import Footage
from ..material import Material
from ..report import Cell, Report
from .lossless import encoder, exact_size

TITLE = "Lossless stereo disparity"
ORDER = 12

#: Zamarin and Forchhammer's compression factors at half size.
PAPER = {"Art": 20.203, "Dolls": 15.643, "Lampshade1": 29.992, "Moebius": 21.519, "Plastic": 40.678, "Reindeer": 21.549}
PROGRESSIVE = encoder("best") + " progressive=true"


def row(pair: Footage) -> list[Cell]:
    raw = sum(depth.nbytes for depth in pair.depths.values())
    sizes = [exact_size(pair, element) for element in (PROGRESSIVE, *map(encoder, ("fast", "medium", "best")))]
    left, right = (elements.encode(pair.views(view), encoder("best")).size for view in (0, 1))
    return [pair.name, raw / sum(peers.jpeg_xl(depth)[0] for depth in pair.depths.values()),
            PAPER.get(pair.name, math.nan), *(raw / size for size in sizes), 100 * (1 - (sizes[-1] - left) / right)]


def run(material: Material, report: Report) -> None:
    pairs = material.disparity_pairs()
    report.text("Raw size ÷ coded size of two 8-bit maps, every byte counted. The paper is Zamarin and Forchhammer's; "
                "`progressive` is at `best`. The last column is what the warp saves on the second map at `best`.")
    report.table(["Scene", "JPEG XL", "Paper", "`progressive`", "`fast`", "`medium`", "`best`", "Warp saves, %"],
                 map(row, pairs))
    whole = elements.encode(pairs[0], PROGRESSIVE)
    prefixes = {layers: elements.extract(whole, f"layers={layers}") for layers in range(1, 8)}
    report.text(f"The first layers of {pairs[0].name}.")
    report.table(["Layers", *map(str, prefixes)],
                 [["Bytes", *(stream.size for stream in prefixes.values())],
                  ["PSNR, dB", *(psnr(elements.decode(stream, pairs[0]).depth, pairs[0].depth)
                                 for stream in prefixes.values())]])
