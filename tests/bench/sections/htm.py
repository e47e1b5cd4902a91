# SPDX-License-Identifier: LGPL-2.1-or-later
"""The multi-view codec beside the 3D-HEVC reference encoder, with the renderer's part of the gain set apart."""
import numpy as np

from .. import elements
from ..curves import Curve, bd_rate, psnr
from ..footage import Footage, luma
from ..material import ROW_PAIR, Material
from ..report import Report

TITLE = "Against 3D-HEVC"
ORDER = 81

QPS = (25, 30, 35, 40)
#: HTM 16.0 in its base configuration, with view synthesis optimisation, on Middlebury at half size. For each qp: the
#: bytes, the mean PSNR of the two coded views, and that of the middle view from its own renderer.
HTM = {
    "Art": [(51660, 41.81, 33.24), (30907, 38.71, 32.68), (17852, 35.68, 31.34), (10089, 32.72, 30.06)],
    "Dolls": [(62138, 41.16, 34.85), (35646, 37.90, 34.02), (19852, 34.73, 32.64), (10656, 31.73, 30.69)],
    "Moebius": [(43572, 41.34, 36.67), (23707, 38.40, 35.62), (12755, 35.68, 34.15), (7018, 33.13, 32.31)],
    "Reindeer": [(34412, 42.00, 35.21), (19247, 39.32, 34.65), (10974, 36.66, 33.83), (6190, 33.97, 32.30)],
    "Lampshade1": [(15466, 45.35, 40.55), (9037, 42.59, 39.55), (4916, 39.41, 37.96), (2752, 36.81, 36.16)],
    "Plastic": [(9621, 47.71, 40.36), (5867, 45.02, 39.94), (3728, 42.04, 38.79), (2301, 38.92, 37.34)],
}

Points = list[tuple[int, float, float]]


def our_points(row: Footage, pair: Footage) -> Points:
    points = []
    truth = row.textures[sum(ROW_PAIR) // 2]
    for qp in QPS:
        stream = elements.encode(pair, f"mvdhevcenc speed-preset=best qp={qp}")
        decoded = elements.decode(stream, pair).textures
        coded = float(np.mean([psnr(luma(decoded[view]), luma(texture)) for view, texture in pair.textures.items()]))
        middle = elements.render(stream, "speed-preset=best position=0.5", truth)
        points.append((stream.size, coded, psnr(luma(middle), luma(truth))))
    return points


def curve(points: Points, middle_share: float) -> Curve:
    return [(size, coded + middle_share * (middle - coded)) for size, coded, middle in points]


def run(material: Material, report: Report) -> None:
    ours = {row.name: our_points(row, pair) for row, pair in zip(material.rows(), material.stereo()) if row.name in HTM}
    if not ours:
        report.text("HTM's figures are for Middlebury's scenes at half size, which the material lacks.")
        return
    rows = {name: [bd_rate(curve(HTM[name], share), curve(points, share)) for share in (0, 1 / 3)]
            for name, points in ours.items()}
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    report.text("BD-rate in per cent of `mvdhevcenc speed-preset=best` against HTM 16.0, on one frame of two views "
                "with depth, every byte counted. HTM's figures were measured once, and are not part of this run. The "
                "first column is the codec's gain: no renderer takes part, and so the depth's quality does not "
                "count. The second adds the middle view, which each side renders for itself. Much of it is the "
                "gain of [our renderer](#view-synthesis).")
    report.table(["Scene", "The two coded views", "With the middle view, each by its own renderer"],
                 [[name, *row] for name, row in rows.items()])
