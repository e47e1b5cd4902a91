# SPDX-License-Identifier: LGPL-2.1-or-later
"""Disparity from two textures: the views that it renders and its errors, beside OpenCV's matcher alone."""
import timeit
from dataclasses import replace

import cv2
import numpy as np

from .. import elements
from ..curves import psnr
from ..footage import Footage, luma, without_holes
from ..material import MIDDLEBURY_SCALES, ROW_PAIR, Material
from ..process import cost_per_frame
from ..report import Cell, Report

TITLE = "Depth from stereo"
ORDER = 21

PRESETS = ("fast", "medium")
UNITS_PER_PIXEL = 16
#: In pixels: what holds Middlebury's scenes at half size, and the error past which a disparity is wrong.
PEER_RANGE, TOLERANCE = 128, 2


def plain_matcher(pair: Footage) -> dict[int, np.ndarray]:
    """With the settings that render best, and a left-right check. The pictures are widened, or OpenCV would leave out
    their first columns."""
    def match(*pictures: np.ndarray) -> np.ndarray:
        widened = (np.pad(picture, ((0, 0), (PEER_RANGE, 0), (0, 0)), "edge") for picture in pictures)
        return np.maximum(matcher.compute(*widened)[:, PEER_RANGE:], 0)

    def checked(own: np.ndarray, other: np.ndarray, direction: int) -> np.ndarray:
        there = np.arange(own.shape[1]) + direction * np.rint(own / UNITS_PER_PIXEL).astype(int)
        inside = np.clip(there, 0, own.shape[1] - 1)
        agrees = (there == inside) & (abs(np.take_along_axis(other, inside, 1) - own) <= UNITS_PER_PIXEL)
        return np.where(agrees, own, 0).astype(np.uint16)[None]

    matcher = cv2.StereoSGBM_create(0, PEER_RANGE, blockSize=1, P1=8, P2=32, disp12MaxDiff=PEER_RANGE, preFilterCap=63,
                                    uniquenessRatio=5, speckleWindowSize=50, speckleRange=1)
    left, right = (cv2.cvtColor(cv2.cvtColor(np.ascontiguousarray(pair.textures[view][0]), cv2.COLOR_YUV2BGR_I420),
                                cv2.COLOR_BGR2YCrCb) for view in (0, 1))
    first, second = match(left, right), match(right[:, ::-1], left[:, ::-1])[:, ::-1]
    return {0: checked(first, second, -1), 1: checked(second, first, 1)}


def scores(pair: Footage, middle: np.ndarray) -> list[float]:
    """dB with the true depth; then dB below that, and then per cent wrong, for the peer and each preset."""
    def rendered(footage: Footage) -> float:
        return psnr(luma(elements.render(footage, "position=0.5", middle)), luma(middle))

    like = Footage("", depths={view: depth.astype(np.uint16) for view, depth in pair.depths.items()})
    estimates = [{view: without_holes(depth) for view, depth in plain_matcher(pair).items()}]
    estimates += [elements.through(Footage("", pair.textures), f"depthfromstereo speed-preset={preset}", like)[0].depths
                  for preset in PRESETS]
    mux = f"depth-format=disparity depth-scale={UNITS_PER_PIXEL}"
    ceiling, truth = rendered(pair), pair.depth / MIDDLEBURY_SCALES["half"]
    return [ceiling, *(ceiling - rendered(replace(pair, depths=depths, mux=mux)) for depths in estimates),
            *(100 * float(np.mean(abs(depths[0] / UNITS_PER_PIXEL - truth) > TOLERANCE)) for depths in estimates)]


def run(material: Material, report: Report) -> None:
    rows = {row.name: scores(pair, row.textures[sum(ROW_PAIR) // 2])
            for row, pair in zip(material.rows(), material.stereo())}
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    names = ["OpenCV", *(f"`{preset}`" for preset in PRESETS)]
    report.text("`depthfromstereo` is given views 1 and 5, and `vsrssynth` renders view 3. After the luma PSNR with "
                "the true depth come the dB that each estimate loses, and then the per cent of the left view's "
                f"disparities that are over {TOLERANCE} pixels off, occluded ones included. The peer is OpenCV's "
                "semi-global matcher at full size, tuned, with a left-right check and holes filled from the "
                "background.")
    report.table(["Scene", "True depth, dB", f"dB lost: {names[0]}", *names[1:], f"Wrong, %: {names[0]}", *names[1:]],
                 [[name, *row] for name, row in rows.items()])


def run_times(material: Material, report: Report) -> None:
    still = material.stereo(most=1)[0]
    pair = Footage("", still.textures)
    cv2.setNumThreads(1)
    peer_ms = 1000 * min(timeit.repeat(lambda: plain_matcher(pair), number=1, repeat=3))
    rows: list[list[Cell]] = []
    for preset in PRESETS:
        one, two = (cost_per_frame(lambda count: elements.command(
            pair.lasting(count), f"depthfromstereo speed-preset={preset} threads={threads} ! fakesink"),
            9 if preset == "fast" else 3) for threads in (1, 2))
        rows.append([f"`{preset}`", one.cpu_ms, one.cpu_ms / peer_ms, one.wall_ms / two.wall_ms, one.peak_mb])
    report.text(f"Both views of {still.name}, {still.depth.shape[2]}×{still.depth.shape[1]}.")
    report.table(["Preset", "ms", "÷ OpenCV's", "Speed-up on two threads", "Peak MB"], rows)
