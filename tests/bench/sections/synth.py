# SPDX-License-Identifier: LGPL-2.1-or-later
"""Rendered views against real cameras and ground truth; time beside cv::remap."""
import json
import timeit
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from .. import elements, next_pose
from ..curves import psnr
from ..footage import Footage, luma
from ..material import ROW_PAIR, Material, read_texture
from ..process import Cost, cost_per_frame
from ..report import Cell, Report

TITLE = "View synthesis"
ORDER = 20

PRESETS = ("fast", "medium", "best")
#: The HTM 16.0 renderer with its default settings: mean PSNR of views 2 to 4, at half size.
HTM = {"Art": 33.91, "Dolls": 36.22, "Lampshade1": 42.01, "Moebius": 38.86, "Plastic": 40.54, "Reindeer": 35.80}
#: The same on view 3 alone, as the mean of those scenes. Tuned, it has SimEnhance=0 and depth that is dilated by 3×3.
HTM_VIEW_3 = {"HTM": 37.76, "HTM, tuned": 40.30}
#: Release 0.2.0 at `fast` and at `best`, by this section: the whole picture, and its middle.
RELEASE_AHEAD = {"hololens": {"fast": (21.58, 24.30), "best": (22.57, 24.55)}}


def report_one_camera(material: Material, report: Report) -> None:
    for path in sorted(material.data.glob("rgbd/*/poses.txt")) if material.data else []:
        name = path.parent.name
        clip = material.clips(4 if material.quick else 30, colour=True, most=1, prefer=(name,))[0]
        poses = np.loadtxt(path).reshape(-1, 4, 4)[:clip.frames]
        recording = next_pose.record(clip, poses, json.loads(path.with_name("clip.json").read_text()))
        truth = luma(clip.textures[0])[1:]
        _, height, width = truth.shape
        middle = np.s_[height // 6:-height // 6, width // 6:-width // 6]

        def scores(pictures: np.ndarray) -> list[Cell]:
            return [float(np.mean([psnr(own[part], real[part]) for own, real in zip(luma(pictures), truth)]))
                    for part in (np.s_[:], middle)]

        rows: list[list[Cell]] = [["not moved", *scores(clip.textures[0][:-1])]]
        if not material.quick:
            rows += [[f"release 0.2.0, `{preset}`", *pair] for preset, pair in RELEASE_AHEAD.get(name, {}).items()]
        rows += [[f"`{preset}`", *scores(next_pose.render_ahead(recording, poses, preset, clip.textures[0]))]
                 for preset in PRESETS]
        report.text(f"One real camera: each frame of `{name}` is rendered at the next one's pose, against the picture "
                    "that was taken there. The middle leaves out a sixth on each side, and with it most of what was "
                    "never seen. Errors of the poses and changes of exposure count against every row. The release's "
                    "figures were measured once, and are not part of this run.")
        report.table(["Mean luma PSNR in dB", "Whole picture", "Middle"], rows)


def report_rows(material: Material, report: Report) -> None:
    rows: list[list[Cell]] = []
    middles: dict[str, list[float]] = {preset: [] for preset in PRESETS}
    for row, pair in zip(material.rows(), material.stereo()):
        truth = np.concatenate([luma(row.textures[view]) for view in range(ROW_PAIR[0] + 1, ROW_PAIR[1])])
        like = np.tile(row.textures[0], (1, len(truth), 1))
        scores = []
        for preset in PRESETS:
            options = f"speed-preset={preset} layout=tiles views=3 columns=1 position=0.25 spread=0.5"
            tiles = elements.render(pair, options, like)
            by_view = [psnr(*both) for both in zip(luma(tiles).reshape(truth.shape), truth)]
            scores.append(float(np.mean(by_view)))
            middles[preset].append(by_view[1])
        rows.append([row.name, HTM.get(row.name, float("nan")), *scores])
    means = [float(mean) for mean in np.array([row[1:] for row in rows], float).mean(axis=0)]
    report.text("Luma PSNR in dB of views 2 to 4, rendered from views 1 and 5, against the real cameras. The figures "
                "of the HTM 16.0 renderer were measured once on the same pictures, and are not part of this run.")
    report.table(["Scene", "HTM", *(f"`{preset}`" for preset in PRESETS)], [*rows, ["mean", *means]])
    if {row[0] for row in rows} == set(HTM):
        ours = {f"`{preset}`": float(np.mean(scores)) for preset, scores in middles.items()}
        report.text("HTM has its defaults above. Tuned, with `SimEnhance=0` and depth that is dilated by 3×3 first, it "
                    "is much better. That was measured on view 3 alone; these are means of the same scenes.")
        report.table(["View 3", *HTM_VIEW_3, *ours],
                     [["dB", *HTM_VIEW_3.values(), *ours.values()],
                      ["over tuned HTM", *(db - HTM_VIEW_3["HTM, tuned"] for db in (HTM_VIEW_3 | ours).values())]])


def breakdancers(view: Footage, folder: Path) -> list[Cell]:
    file = f"calibration={folder / 'calibParams-breakdancers.txt'}"
    view = replace(view, mux=f"{file} cameras=0 z-near=44 z-far=120")
    truth = luma(read_texture(folder / "color-cam1-f000.jpg")[None])
    return ["Breakdancers, camera 0 at camera 1, whole picture", *(
        psnr(luma(elements.render(view, f"{file} camera=1 speed-preset={preset}", view.textures[0])), truth)
        for preset in PRESETS)]


def report_general(material: Material, report: Report) -> None:
    cases = {"two cameras on an arc, half way": ("rig=arc baseline=0.25", 2, "position=0.5"),
             "one camera, moved and turned": ("", 1, "position=1 translate-z=0.15 yaw=-1"),
             "one camera with Kinect noise": ("noise=kinect", 1, "position=1")}
    figure = Figure(figsize=(12, 9.4), layout="constrained")
    rows: list[list[Cell]] = []
    for (name, (options, views, move)), panels in zip(cases.items(), figure.subplots(len(cases), 3)):
        truth = material.scene(f"{options} {move}").footage().textures[0]
        source = material.scene(options, views).source
        pictures = [elements.render(source, f"{move} speed-preset={preset}", truth) for preset in PRESETS]
        rows.append([f"Test scene, {name}", *(psnr(luma(picture), luma(truth)) for picture in pictures)])
        for axes, title, picture in zip(panels, (f"truth: {name}", "fast", "best"), (truth, pictures[0], pictures[-1])):
            axes.imshow(Image.fromarray(cv2.cvtColor(np.ascontiguousarray(picture[0]), cv2.COLOR_YUV2RGB_I420)))
            axes.set(title=title, xticks=[], yticks=[])
    if material.data:
        rows += [breakdancers(view, material.data / "msr") for view in material.breakdancers()]
    report.table(["Any cameras, luma PSNR in dB", *(f"`{preset}`" for preset in PRESETS)], rows)
    report.figure("views", "Rendered views beside the ground truth", figure)


def two_remaps_ms(picture: np.ndarray) -> float:
    cv2.setNumThreads(1)
    y, x = np.indices(picture.shape, np.float32)
    maps = cv2.convertMaps(x + np.float32(20.3), y, cv2.CV_16SC2)
    return 2000 * min(timeit.repeat(lambda: cv2.remap(picture, *maps, cv2.INTER_LINEAR), number=1, repeat=10))


def view_cost(still: Footage, options: str, frames: int) -> Cost:
    return cost_per_frame(lambda count: elements.command(still, f"vsrssynth {options} ! fakesink").replace(
        "! mux.", f"! imagefreeze num-buffers={count} ! mux."), frames, 2)


def report_speed(material: Material, report: Report) -> None:
    large = material.scene(views=2, width=1920, height=1088, depth_format="inverse").footage()
    large = replace(large, mux="depth-format=inverse z-near=1 z-far=7")
    noisy = material.scene("noise=kinect", views=2, width=1920, height=1088).footage()
    small = material.scene("noise=kinect").footage()
    cases = [(f"1920×1088, two rectified views, `{preset}`", large, f"position=0.5 speed-preset={preset}", frames)
             for preset, frames in zip(PRESETS, (120, 12, 6))]
    cases += [("1920×1088, two views, general, `fast`", large, "position=0.5 yaw=1", 8),
              ("1920×1088, two Kinect views, rectified, `fast`", noisy, "position=0.5", 24),
              ("1920×1088, two Kinect views, general, `best`", noisy, "position=0.5 yaw=1 speed-preset=best", 6),
              ("640×480, one Kinect view, rectified, `fast`", small, "position=1", 100),
              ("640×480, one Kinect view, general, `fast`", small, "position=1 yaw=1", 60)]
    rows: list[list[Cell]] = []
    for name, still, options, frames in cases:
        one, two = (view_cost(still, f"{options} threads={threads}", frames) for threads in (1, 2))
        remaps = two_remaps_ms(np.ascontiguousarray(luma(still.textures[0])[0]))
        rows.append([name, one.cpu_ms, one.cpu_ms / remaps, one.wall_ms / two.wall_ms, one.peak_mb])
    report.table(["One view", "ms", "÷ two cv::remap calls on luma", "Speed-up on two threads", "Peak MB"], rows)
    report.text("A speed-up above 2 comes from noise, or from glibc: on one thread it may hand a frame's working "
                "memory back to the system, and fault it in again for the next.")


def run(material: Material, report: Report) -> None:
    report_one_camera(material, report)
    report_rows(material, report)
    report_general(material, report)


def run_times(material: Material, report: Report) -> None:
    report_speed(material, report)
