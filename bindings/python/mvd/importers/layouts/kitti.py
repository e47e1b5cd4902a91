# SPDX-License-Identifier: LGPL-2.1-or-later
"""KITTI's depth maps: a drive with its raw data, or the benchmark's selection."""
from __future__ import annotations

import os
import re

from ..scene import Layout, Scene
from ..stated import checked_lens, lens_of_matrix
from ..times import time_column
from ..tree import Tree

_DRIVE = r"\d{4}_\d\d_\d\d_drive_\d{4}_sync"


def _recognises(tree: Tree) -> bool:
    return bool(tree.matching(rf"(groundtruth|velodyne_raw)/image_0[23]/\d{{10}}\.png|{_DRIVE}_\w+\.png")
                or re.search(rf"{_DRIVE}/proj_depth", os.path.abspath(tree.root)))


def _read_rectified_lens(scene: Scene, name: str, camera: str) -> None:
    rows = {row[0].rstrip(":"): row[1:] for row in scene.table(name).rows}
    p = rows[f"P_rect_{camera}"]
    scene.set_lens(checked_lens(p[0], p[5], p[2], p[6], rows.get(f"S_rect_{camera}")))


def _describe(scene: Scene) -> None:
    tree = scene.tree
    cameras = re.findall(r"image_(0[23])", os.path.join(os.path.abspath(tree.root), scene.depths[0].name))
    camera = cameras[-1] if cameras else "02"
    for entry in scene.entries("depth", "color"):
        own = re.sub(r"groundtruth_depth|velodyne_raw", "image", entry.stem) + ".txt"
        if tree.has(name := os.path.join(os.path.dirname(os.path.dirname(entry.name)), "intrinsics", own)):
            with scene.reading(name, "lenses"):
                entry.camera = lens_of_matrix(scene.table(name).figures())
    if not scene.depths[0].camera and (lenses := scene.above("calib_cam_to_cam.txt", 1)):
        with scene.reading(lenses, "lenses"):
            _read_rectified_lens(scene, lenses, camera)
    if stamps := scene.above(f"image_{camera}/timestamps.txt"):
        with scene.reading(stamps, "times"):
            scene.by_numbers("time_ns", dict(enumerate(time_column(scene.table(stamps), stamps, scene.request)[0])))


LAYOUT = Layout("kitti", "KITTI", _recognises, _describe, {
    "depth": [r"groundtruth/image_02/[^/]*|groundtruth_depth/[^/]*", r"groundtruth/image_03/[^/]*",
              r"velodyne_raw/(image_02/)?[^/]*"],
    "color": [r"image_0[23]/data/[^/]*|image/[^/]*"]}, scale=256)
