# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each layout, from a small copy of its dataset's shape."""
import json
import os
import pickle
import re
import sys
import types
import zipfile

import numpy as np
import pytest
from mvd.importers.layouts import LAYOUTS
from sources import ROOT, colour, depth, encoded, numbers, quaternion, save, turned, video, words

K = [60, 0, 31.5, 0, 61, 23.5, 0, 0, 1]
LENS, FLIP, FRAMES = (60, 61, 31.5, 23.5), np.diag([1., -1, -1, 1]), range(3)


def pictures(maps, colours, first=0):
    return {maps.format(n + first): depth(n) for n in FRAMES} | {colours.format(n + first): colour(n) for n in FRAMES}


def lines(row):
    return "".join(words(row(n)) + "\n" for n in FRAMES)


def bop():
    back = [np.linalg.inv(turned(n)) for n in FRAMES]
    return pictures("depth/{:06}.png", "rgb/{:06}.png") | {"scene_camera.json": json.dumps({n: {
        "cam_K": K, "depth_scale": (1, 0.1, 1)[n], "cam_R_w2c": back[n][:3, :3].ravel().tolist(),
        "cam_t_w2c": (1000 * back[n][:3, 3]).tolist()} for n in FRAMES})}


def kitti():
    return pictures("d/proj_depth/groundtruth/image_02/{:010}.png", "d/image_02/data/{:010}.png") | {
        "d/image_02/timestamps.txt": "".join(f"1970-01-01 00:00:05.{n}00000000\n" for n in FRAMES),
        "calib_cam_to_cam.txt": "calib_time: 09-Jan-2012 13:57:47\nS_rect_02: 6.4e+01 4.8e+01\n"
                                "P_rect_02: 60 0 31.5 4 0 61 23.5 0 0 0 1 0\n"}


def arkitscenes():
    return pictures("lowres_depth/41_5.{}00.png", "lowres_wide/41_5.{}00.png") | {
        f"lowres_wide_intrinsics/41_5.{n}00.pincam": words([64, 48, *LENS]) for n in FRAMES} | {
        "lowres_wide.traj": lines(lambda n: [5 + n / 10, 0, -0.2 - n / 10, 0, *np.linalg.inv(turned(n))[:3, 3]])}


def polycam():
    return pictures("keyframes/depth/5{}00000.png", "keyframes/images/5{}00000.jpg") | {
        f"keyframes/cameras/5{n}00000.json": json.dumps(dict(
            zip(("fx", "fy", "cx", "cy", "width", "height"), (*LENS, 64, 48)),
            **{f"t_{r}{c}": (turned(n) @ FLIP)[r, c] for r in range(3) for c in range(4)})) for n in FRAMES}


def nerfstudio():
    """Only the file says which pictures belong together."""
    return {f"depth/{n}.png": depth(n) for n in FRAMES} | {f"images/{9 - n}.png": colour(n) for n in FRAMES} | {
        "transforms.json": json.dumps(dict(fl_x=9, fl_y=61, cx=31.5, cy=23.5, w=64, h=48, frames=[dict(
            file_path=f"./images/{9 - n}.png", depth_file_path=f"depth/{n}.png", fl_x=60,
            transform_matrix=(turned(n) @ FLIP).tolist()) for n in (2, 0, 1)]))}


def replica():
    return pictures("room0/results/depth{:06}.png", "room0/results/frame{:06}.jpg") | {
        "room0/traj.txt": lines(turned),
        "cam_params.json": json.dumps({"camera": dict(w=64, h=48, fx=60, fy=61, cx=31.5, cy=23.5, scale=6553.5)})}


def sun3d():
    names = [f"{n + 1:07}-{5_000_000 + 100_000 * n:012}" for n in FRAMES]
    return {f"depth/{names[n]}.png": depth(n) << 3 | depth(n) >> 13 for n in FRAMES} | {
        f"image/{names[n]}.jpg": colour(n) for n in FRAMES} | {
        "intrinsics.txt": "\n".join(map(words, np.reshape(K, (3, 3)))),
        "extrinsics/20130512130736.txt": "\n".join(words(row) for n in FRAMES for row in turned(n)[:3])}


def icl_nuim():
    mirror = np.diag([1., -1, 1, 1])
    return pictures("depth/{}.png", "rgb/{}.png") | {
        "room.gt.freiburg": lines(lambda n: [n, *(mirror @ turned(n))[:3, 3], *quaternion(n)])}


# By layout: its files, the second frame's scale, and which of the lens, the pose and the time it gives.
CASES = {
    "bop": (bop, 10000, "lens pose"), "kitti": (kitti, 256, "lens time"), "sun3d": (sun3d, 1000, "lens pose time"),
    "arkitscenes": (arkitscenes, 1000, "lens pose time"), "polycam": (polycam, 1000, "lens pose time"),
    "nerfstudio": (nerfstudio, 1000, "lens pose"), "replica": (replica, 6553.5, "lens pose"),
    "icl-nuim": (icl_nuim, 5000, "pose")}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("layout", CASES)
def test_a_layout_is_recognised_and_gives_its_unit_lens_pose_and_time(cli, tmp_path, layout, zipped):
    files, scale, given = CASES[layout]
    source = save(tmp_path / "source", files())
    if zipped:
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            for path in source.rglob("*"):
                archive.write(path, path.relative_to(tmp_path))
    frames = cli.pack(tmp_path / "a.zip" if zipped else source)
    assert f"--layout {layout})" in cli.said and "Left out" not in cli.said
    assert numbers(frames) == [(n, n) for n in FRAMES] and np.array_equal(frames[1].depth, depth(1))
    assert frames[1].depth_scale == scale and frames[1].intrinsics == (LENS if "lens" in given else None)
    assert np.allclose(frames[1].pose, turned(1), atol=1e-6) if "pose" in given else frames[1].pose is None
    assert frames[1].time_ns == (5_100_000_000 if "time" in given else None)


def test_flags_overrule_the_layout_and_what_it_states(cli, tmp_path):
    source = save(tmp_path / "source", bop())
    assert [frame.depth_scale for frame in cli.pack(source)] == [1000, 10000, 1000]
    assert cli.pack(source, "--layout", "generic")[1].depth_scale == 1000 and "scene_camera.json" in cli.said
    assert re.search(r"median at \d+\.\d m", cli.said)
    frame = cli.pack(source, "--poses", "none", "--calibration", "none", "--depth-scale", 7)[1]
    assert (frame.pose, frame.intrinsics, frame.depth_scale) == (None, None, 7)
    with pytest.raises(SystemExit):
        cli.pack(source, "--depth-scale", 7, "--depth-scale", 8)


@pytest.mark.parametrize("value", ["null", "-60", "0", "NaN", '"wide"', "[]", "1e999"])
def test_a_stated_value_that_cannot_be_right_costs_a_note(cli, tmp_path, value):
    text = bop()["scene_camera.json"]
    frame = cli.pack(save(tmp_path / "a", bop() | {"scene_camera.json": text.replace("0.1,", value + ",")}))[1]
    assert frame.depth_scale == 1000 and frame.intrinsics == LENS and "part of scene_camera.json" in cli.said
    if value != "-60":
        frame = cli.pack(save(tmp_path / "b", bop() | {"scene_camera.json": text.replace("[60,", f"[{value},")}))[1]
        assert frame.depth_scale == 10000 and frame.intrinsics is None and "part of scene_camera.json" in cli.said


def test_stray_scanner_has_a_video_and_a_lens_for_each_frame(cli, tmp_path):
    source = save(tmp_path / "source", {f"depth/{n:06}.png": depth(n) for n in FRAMES} | {
        "camera_matrix.csv": "9, 0, 63.5\n0, 9, 47.5\n0, 0, 1", "imu.csv": "timestamp, a_x\n1, 2\n",
        "odometry.csv": "timestamp, frame, x, y, z, qx, qy, qz, qw, fx, fy, cx, cy, distortion_center_x\n" + lines(
            lambda n: [5 + n / 10, n, *turned(n)[:3, 3], *quaternion(n), 120 + n, 120, 63.5, 47.5]).replace(" ", ", ")})
    video(source / "rgb.mp4", [colour(n, (128, 96)) for n in FRAMES], "rgb24", "-pix_fmt", "yuv420p")
    frames = cli.pack(source)
    assert numbers(frames) == [(n, n) for n in FRAMES] and np.allclose(frames[1].color, colour(1, (128, 96)), atol=8)
    assert (frames[2].depth_intrinsics, frames[2].time_ns) == ((61, 60, 31.5, 23.5), 5_200_000_000)
    assert np.allclose(frames[2].pose, turned(2)) and "Left out imu.csv." in cli.said


def test_an_r3d_is_metres_with_confidence(cli, tmp_path):
    def block(array):
        return b"bvx-" + array.nbytes.to_bytes(4, "little") + array.tobytes() + b"bvx$"

    with zipfile.ZipFile(tmp_path / "a.r3d", "w") as archive:
        archive.writestr("metadata", json.dumps({"K": [9, 0, 0, 0, 9, 0, 64, 48, 1], "w": 128, "h": 96,
                                                 "perFrameIntrinsicCoeffs": [[120 + n, 120, 64, 48] for n in FRAMES]}))
        for n in FRAMES:
            archive.writestr(f"rgbd/{n}.jpg", encoded(colour(n, (128, 96)), "JPEG"))
            archive.writestr(f"rgbd/{n}.depth", block(depth(n).astype("<f4")))
            archive.writestr(f"rgbd/{n}.conf", block(depth(n).astype("u1")))
    frames = cli.pack(tmp_path / "a.r3d")
    assert numbers(frames) == [(n, n) for n in FRAMES] and np.array_equal(frames[2].confidence, depth(2).astype("u1"))
    assert (frames[2].depth_scale, frames[2].intrinsics[0]) == (1, 122)


@pytest.mark.parametrize("protocol", [3, 4, 5])
def test_rlbench_takes_its_planes_from_a_pickle_that_is_never_run(cli, tmp_path, monkeypatch, protocol):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    module = types.ModuleType("rlbench_demo")
    module.Demo = type("Demo", (), {"__module__": "rlbench_demo"})
    monkeypatch.setitem(sys.modules, "rlbench_demo", module)
    demo, step = module.Demo(), module.Demo()
    step.misc = {"front_camera_near": np.float32(1), "front_camera_far": 3.0, "trap": Trap(),
                 "front_camera_intrinsics": np.array([[-60, 0, 32], [0, -60, 24], [0, 0, 1.]]),
                 "front_camera_extrinsics": turned(0)}
    demo._observations = [step]
    frame, = cli.pack(save(tmp_path / "source", {"front_depth/0.png": np.full((48, 64, 3), (64, 0, 0), np.uint8),
                                                 "low_dim_obs.pkl": pickle.dumps(demo, protocol)}))
    corner = frame.pose @ [*frame.points()[0, 0], 1]
    assert np.allclose(corner, turned(0) @ [32 / 60 * 1.5, 24 / 60 * 1.5, 1.5, 1], atol=1e-5)
    assert not (tmp_path / "ran").exists()


def test_recorders_raw_files_get_their_meaning(cli, tmp_path):
    readings = depth(0, (640, 480)) % 2048
    frame, = cli.pack(save(tmp_path / "a", {"d-1315403270.6-17.pgm": b"P5 640 480 65535\n" + readings.tobytes()}))
    assert frame.depth_format.kind == "kinect-raw" and np.array_equal(frame.depth, readings)
    frames = cli.pack(save(tmp_path / "b", {f"a_Depth_{500 + n}.25.{ending}": content for n in FRAMES
                                            for ending, content in (("raw", depth(n).tobytes()),
                                                                    ("png", colour(n)))}))
    assert np.array_equal(frames[2].depth, depth(2)) and frames[2].time_ns == 502_250_000 and frames[2].color is None


def test_a_yaml_of_any_name_for_each_camera_gives_the_rig(cli, tmp_path):
    frame = cli.pack(save(tmp_path / "a, b", pictures("depth_{}.png", "color_{}.png") | {
        f"{kind}_sensor.yaml": "intrinsics:\n  f_u: 60\n  f_v: 61\n  pp_x: 31.5\n  pp_y: 23.5\n"
        f"camera2world_pose: [1, 0, 0, {x}, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]\n"
        for kind, x in (("color", 0), ("depth", 0.015))}))[0]
    assert frame.intrinsics == LENS and frame.depth_camera.pose[0, 3] == 0.015


def test_a_published_lens_serves_only_pictures_of_its_size(cli, tmp_path):
    for size, lens in (((640, 480), (535.4, 539.2, 320.1, 247.6)), ((64, 48), None)):
        source = save(tmp_path / str(size[0]) / "rgbd_dataset_freiburg3_walk", {"depth/1.5.png": depth(0, size)})
        assert cli.pack(source)[0].intrinsics == lens and ("[lens-from-layout]" in cli.said) == bool(lens)


def test_the_manual_has_every_layout_and_every_code_of_a_note():
    assert all(f"`{name}`" in (ROOT / "docs/sources.md").read_text() for name in LAYOUTS)
    text = "".join(path.read_text() for folder in ("importers", "exporters", "command")
                   for path in (ROOT / "bindings/python/mvd" / folder).rglob("*.py"))
    codes = set(re.findall(r'tell\(\s*"([a-z-]+)"', text) + re.findall(r'"(export-[a-z]+|left-out)"', text))
    assert len(codes) > 20 and not {code for code in codes if f"`{code}`" not in (ROOT / "docs/notes.md").read_text()}
