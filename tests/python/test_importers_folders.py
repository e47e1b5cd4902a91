# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import os
import random
import struct

import numpy as np
import pytest
from mvd.importers.pairing import paired
from mvd.importers.source import Shot
from sources import EPOCH, colour, depth, encoded, numbers, save

LENS = "50 0 32\n0 51 24\n0 0 1\n"


def pose_text(x):
    return f"1 0 0 {x}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"


def test_pairing_keeps_every_picture_once_and_gives_each_map_the_nearest():
    chance = random.Random(1)
    for _ in range(500):
        streams = {kind: [Shot("", time, None) for time in sorted(chance.choices(range(40), k=chance.randint(1, 12)))]
                   for kind in ("depth", "color", "infrared")}
        frames = list(paired(streams))
        for kind, shots in streams.items():
            assert [frame[kind] for frame, repeats in frames if kind not in repeats] == shots
            for frame in (frame for frame, repeats in frames if "depth" not in repeats):
                own = frame["depth"].place
                assert abs(frame[kind].place - own) == min(abs(shot.place - own) for shot in shots)
        assert all(len(repeats) < len(streams) for _, repeats in frames)


@pytest.mark.parametrize("maps, colours", [
    ("depth/{}.png", "rgb/{}.jpg"), ("frame-{:06}.depth.png", "frame-{:06}.color.png"), ("{}.png", "{}.jpg"),
    ("results/depth{:06}.png", "results/frame{:06}.jpg"), ("{}/depth.png", "{}/color.png"),
    ("d435_depth/depth16_{}.tiff", "d435_color/cam0_{}.png"), ("a b/Tiefe ü/{}.npy", "a b/Bild ü/{}.png"),
    ("depth/20240102_100000_{:03}.png", "color/20240102_100000_{:03}.png"), ("view{}_depth.png", "view{}_rgb.png")])
def test_pictures_are_paired_by_number_in_any_layout(cli, tmp_path, maps, colours):
    files = {maps.format(n): depth(n) for n in (1, 2, 10, 11)} | {colours.format(n): colour(n) for n in (1, 2, 3, 10)}
    frames = cli.pack(save(tmp_path / "source", files))
    assert numbers(frames) == [(1, 1), (2, 2), (2, 3), (10, 10), (11, 10)]
    assert [frame.is_repeat() for frame in frames] == [False, False, True, False, False]
    assert np.array_equal(frames[3].depth, depth(10)) and "1 of 4 depth maps" in cli.said


@pytest.mark.parametrize("name", [lambda ms: f"{1700000000 + ms / 1000:.6f}", lambda ms: 1700000000000 + ms,
                                  lambda ms: f"_{1700000000000 + ms}.000", lambda ms: EPOCH + ms * 10**6])
def test_times_in_names_pair_and_are_kept(cli, tmp_path, name):
    files = {f"depth/{name(ms)}.png": depth(n) for n, ms in enumerate((30, 90))}
    files |= {f"rgb/{name(ms)}.png": colour(n) for n, ms in enumerate((25, 58, 91))}
    frames = cli.pack(save(tmp_path / "source", files))
    assert numbers(frames) == [(0, 0), (0, 1), (1, 2)]
    assert [(frame.time_ns - EPOCH, frame.color_time_ns - EPOCH) for frame in frames[::2]] == \
        [(30e6, 25e6), (90e6, 91e6)]


def test_tums_lists_give_times_and_poses(cli, tmp_path):
    files = {f"depth/{n}.png": depth(n) for n in range(2)} | {f"rgb/{n}.png": colour(n) for n in range(2)}
    files |= {"depth.txt": "# maps\r\n5.10 depth/0.png\r\n5.20 depth/1.png\r\n",
              "rgb.txt": "5.0 rgb/0.png\n5.11 rgb/1.png",
              "groundtruth.txt": "# t x y z\n5.0 9 9 9 0 0 0 1\n5.101 1 2 3 0 0 0.70710678 0.70710678\n"}
    frames = cli.pack(save(tmp_path / "source", files))
    assert numbers(frames) == [(0, 0), (0, 1), (1, 1)] and frames[2].time_ns == 5_200_000_000
    assert np.allclose(frames[1].pose[:3], [[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3]]) and frames[2].pose is None
    assert frames[0].depth_scale == 5000 and "--depth-scale" in cli.said and "no pose for 1 of 2" in cli.said


def test_seven_scenes_has_poses_and_a_lens_above_the_sequence(cli, tmp_path):
    files = {"camera-intrinsics.txt": LENS}
    for sequence in (1, 2):
        for n in range(2):
            stem = f"seq-0{sequence}/frame-{n:06}"
            files |= {f"{stem}.depth.png": depth(n), f"{stem}.color.png": colour(n + sequence),
                      f"{stem}.pose.txt": pose_text(10 * sequence + n)}
    scene = save(tmp_path / "chess", files)
    assert "seq-02/frame-*.depth.png. Choose one with --depth" in cli.refusal(scene)
    for frames in (cli.pack(scene / "seq-02"), cli.pack(scene, "--depth", "seq-02")):
        assert numbers(frames) == [(0, 2), (1, 3)] and [frame.pose[0, 3] for frame in frames] == [20, 21]
        assert frames[0].intrinsics == (50, 51, 32, 24)


def test_scannet_has_two_lenses_and_loses_its_pose(cli, tmp_path):
    files = {f"intrinsic/intrinsic_{kind}.txt": f"{f} 0 {f} 0\n0 {f} {f * 0.75} 0\n0 0 1 0\n0 0 0 1"
             for kind, f in (("color", 64), ("depth", 32))}
    files |= {"intrinsic/extrinsic_color.txt": pose_text(0), "pose/0.txt": pose_text(4), "pose/1.txt": "-inf " * 16}
    for n in range(2):
        files |= {f"depth/{n}.png": depth(n), f"color/{n}.jpg": colour(n, (128, 96)), f"label/{n}.png": depth(9)}
    frames = cli.pack(save(tmp_path / "source", files))
    assert (frames[0].intrinsics, frames[0].depth_intrinsics) == ((64, 64, 64, 48), (32, 32, 32, 24))
    assert frames[0].pose[0, 3] == 4 and frames[1].pose is None and "label/*.png" in cli.said


def test_open3d_has_a_log_of_poses_and_a_scale(cli, tmp_path):
    files = {f"depth/{n:05}.png": depth(n) for n in range(2)} | {f"image/{n:05}.jpg": colour(n) for n in range(2)}
    files |= {"trajectory.log": "".join(f"{n} {n} {n + 1}\n" + pose_text(n) for n in range(2)),
              "camera_intrinsic.json": json.dumps({"width": 64, "height": 48, "depth_scale": 4000,
                                                   "intrinsic_matrix": [50, 0, 0, 0, 51, 0, 32, 24, 1]})}
    last = cli.pack(save(tmp_path / "source", files))[1]
    assert (numbers([last]), last.pose[0, 3], last.depth_scale) == ([(1, 1)], 1, 4000)
    assert last.intrinsics == (50, 51, 32, 24)


@pytest.mark.parametrize("compression, kind", [(0, 2), (1, 2), (2, 1), (3, 2), (3, 1), (4, 2)])
def test_record3d_has_exr_and_its_own_axes(cli, tmp_path, compression, kind):
    os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
    cv2 = pytest.importorskip("cv2")
    metres = (depth(0) // 512 / 8).astype(np.float32)
    exr = cv2.imencode(".exr", np.dstack([0 * metres, 0 * metres, metres]),
                       [cv2.IMWRITE_EXR_COMPRESSION, compression, cv2.IMWRITE_EXR_TYPE, kind])[1].tobytes()
    metadata = {"K": [100, 0, 0, 0, 100, 0, 63.5, 47.5, 1], "w": 128, "h": 96, "fps": 60, "frameTimestamps": [1.5],
                "poses": [[0, 0, 0, 1, 1, 2, 3]]}
    frame, = cli.pack(save(tmp_path / "source", {"depth/0.exr": exr, "rgb/0.jpg": colour(0, (128, 96)),
                                                 "metadata.json": json.dumps(metadata)}))
    assert frame.depth.tobytes() == metres.tobytes() and frame.depth_intrinsics == (50, 50, 31.5, 23.5)
    assert (frame.time_ns, frame.depth_scale, list(frame.pose[:3, 3])) == (1_500_000_000, 1, [1, -2, -3])


SMALL, FLOATS = depth(0) % 4096, np.where(depth(0), depth(0) / np.float32(7e3), np.nan).astype(np.float32)


@pytest.mark.parametrize("name, content, expected", [
    ("0.pgm", b"P5\n# note\n64 48\n4095\n" + SMALL.astype(">u2").tobytes(), SMALL),
    ("0.pgm", b"P5\r\n64 48\r\n4095\r\n" + SMALL.astype(">u2").tobytes(), SMALL),
    ("0.pgm", "P2 64 48 4095\n" + " ".join(map(str, SMALL.ravel())), SMALL),
    ("0.pfm", b"Pf\n64 48\n1.0\n" + FLOATS[::-1].astype(">f4").tobytes(), FLOATS), ("0.tif", FLOATS, FLOATS),
    ("0.npy", FLOATS.astype(float)[..., None], FLOATS), ("0.npy", np.asfortranarray(SMALL.astype(">i4")), SMALL),
    ("0.png", np.dstack([SMALL.astype(np.uint8)] * 3), SMALL.astype(np.uint8))], ids=range(8))
def test_samples_are_kept_as_they_were_saved(cli, tmp_path, name, content, expected):
    frame, = cli.pack(save(tmp_path / "source", {name: content}))
    assert frame.depth.tobytes() == expected.tobytes() and ("only 8 bits" in cli.said) == (expected.itemsize == 1)


@pytest.mark.parametrize("files, words", [
    ({"notes.txt": "none"}, "holds no pictures"),
    ({"depth/0.png": colour(0), "rgb/0.png": colour(0)}, "colourised"),
    ({"depth/0.jpg": colour(0)[..., 0]}, "JPEG"),
    ({"0.png": depth(0), "1.png": depth(1, (32, 24))}, "1.png is 32x24"),
    ({"0.png": depth(0), "1.png": encoded(depth(1), "PNG")[:999]}, "1.png: "),
    ({"0.png": encoded(depth(1), "PNG")[:-16] + bytes(4) + encoded(depth(1), "PNG")[-12:]}, "checksum"),
    ({"0.png": depth(0), "1.png": b""}, "1.png: The file is empty"),
    ({"0.npy": depth(0) / 7}, "float32 cannot hold"),
    ({"0.npy": depth(0).astype(int) - 1}, "uint16 cannot hold"),
    ({"0.pgm": "P5 99999 99999 65535\n"}, "limit"),
    ({"0.pgm": "P2 2 1 255 7 256"}, "outside its range"),
    ({"0.pgm": b"P5 2 1 255 ab" * 2}, "more than the one picture"),
    ({"0.exr": struct.pack("<II", 20000630, 2) + b"channels"}, "damaged"),
    ({"depth/0.png": depth(0), "depth/1.png": depth(1), "rgb/7.png": colour(0), "rgb/8.png": colour(1)},
     "--color none"),
])
def test_a_bad_folder_gets_one_line_and_leaves_nothing(cli, tmp_path, files, words):
    assert words in cli.refusal(save(tmp_path / "source", files))


def test_a_damaged_colour_is_named_and_costs_no_depth(cli, tmp_path):
    files = {f"depth/{n}.png": depth(n) for n in range(3)} | {f"rgb/{n}.jpg": colour(n) for n in range(3)}
    assert numbers(cli.pack(save(tmp_path / "source", files | {"rgb/1.jpg": b"\xff"}))) == [(0, 0), (1, 0), (2, 2)]
    assert "rgb/1.jpg, which is damaged" in cli.said


@pytest.mark.parametrize("name, cameras, chroma", [
    ("cam.cfg", "".join(f"{view} 100 {view} 32 2 90\n" for view in (1, 3, 5)), 0),
    ("cam.txt", "".join(f"param_cam{view}\n100 0 32\n0 100 24\n0 0 1\n0\n0\n1 0 0 {view}\n0 1 0 0\n0 0 1 0\n"
                        for view in (1, 3, 5)), 1536)], ids=["htm", "vsrs"])
def test_yuv_views_find_their_cameras(cli, tmp_path, name, cameras, chroma):
    files, maps = {name: cameras}, {view: [depth(view + n).astype(np.uint8) for n in range(3)] for view in (1, 5)}
    for view in (1, 5):
        files[f"room{view}.yuv"] = bytes([100 + view]) * (3 * 4608)
        files[f"depth_room_{view}.yuv"] = b"".join(each.tobytes() + bytes(chroma) for each in maps[view])
    assert "--size" in cli.refusal(save(tmp_path / "source", files))
    frames = cli.pack(tmp_path / "source", "--size", "64x48")
    assert len(frames) == 3 and [view.pose[0, 3] for view in frames[0].views] == [1, 5]
    assert np.array_equal(frames[2].views[1].depth, maps[5][2]) and frames[0].depth_format.kind == "inverse"
    assert "--z-near" in cli.said if chroma else frames[0].depth_format.z_far == 90


@pytest.mark.parametrize("chroma", [0, 1536])
def test_yuv_depth_whose_length_fits_both_ways_is_told_by_its_samples(cli, tmp_path, chroma):
    maps = [depth(n).astype(np.uint8) for n in range(6)]
    data = b"".join(each.tobytes() + b"\x80" * chroma for each in maps)
    frames = cli.pack(save(tmp_path / "source", {"depth_64x48.yuv": data}))
    assert np.array_equal([frame.depth for frame in frames], maps) and "whether it has chroma" in cli.said
