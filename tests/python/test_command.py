# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import os
import resource
import signal
import subprocess
import sys
import time

import mvd
import numpy as np
import pytest
from sources import EPOCH, ROOT, colour, depth, numbers, save

TURNED = np.array([[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1.]])


@pytest.fixture
def recording(tmp_path):
    """With all that a view can have."""
    beside = np.eye(4)
    beside[0, 3] = 0.05
    with mvd.Writer(tmp_path / "room.mp4", depth_scale=4000, intrinsics=mvd.Camera((50, 50, 32, 24), (0.1, 0, 0, 0, 0)),
                    depth_intrinsics=mvd.Camera((40, 40, 31, 23), (0.01, 0, 0, 0), True, pose=beside)) as out:
        for n, own in enumerate((0, 0, 2)):
            out.write(depth(own), colour(n), infrared=depth(9 + n), confidence=depth(n).astype(np.uint8), pose=TURNED,
                      time_ns=EPOCH + 33_333_333 * own, color_time_ns=EPOCH + 33_000_001 * n,
                      repeats=["depth"] * (n == 1))
    return tmp_path / "room.mp4"


def facts(frames):
    return [(view.depth.tobytes(), view.is_repeat(), view.time_ns, view.color_time_ns, view.depth_format,
             [None if each is None else each.tobytes() for each in (view.infrared, view.confidence)],
             [(each.intrinsics, each.distortion, each.fisheye, each.pose is None or each.pose.round(9).tolist())
              for each in (view.camera, view.depth_camera)]) for frame in frames for view in frame.views]


def test_a_recording_survives_unpacking_and_another_container(cli, tmp_path, recording):
    cli.run("unpack", recording, tmp_path / "ö, a folder")
    for source in (recording, tmp_path / "ö, a folder"):
        frames = cli.pack(source)
        assert facts(frames) == facts(mvd.open(recording)) and numbers(frames) == [(0, 0), (0, 1), (2, 2)]
    assert cli.pack(recording, "--depth-scale", 10)[2].depth_scale == 10


def test_views_of_floats_survive_unpacking(cli, tmp_path):
    with mvd.Writer(tmp_path / "a.mvd") as out:
        out.write_views([mvd.Capture(np.where(depth(n), depth(n) / 7e3, np.nan).astype(np.float32)) for n in range(2)])
    cli.run("unpack", tmp_path / "a.mvd", tmp_path / "out")
    assert facts(cli.pack(tmp_path / "out")) == facts(mvd.open(tmp_path / "a.mvd"))


def test_uneven_spacing_and_a_plane_that_comes_and_goes_survive(cli, tmp_path):
    shown = [0, 100_000_000, 700_000_000, 720_000_000]
    with mvd.Writer(tmp_path / "a.mvd") as out:
        for n, pts in enumerate(shown):
            out.write(depth(n), infrared=None if n == 2 else depth(9), pts_ns=pts)
    cli.run("unpack", tmp_path / "a.mvd", tmp_path / "out")
    for source in ("a.mvd", "out"):
        frames = cli.pack(tmp_path / source)
        assert facts(frames) == facts(mvd.open(tmp_path / "a.mvd")) and [frame.pts_ns for frame in frames] == shown
    assert cli.pack(tmp_path / "a.mvd", "--fps", 10)[3].pts_ns == 300_000_000


@pytest.mark.parametrize("stated, flags, expected, noted", [
    ({"z_near": 2, "z_far": 90}, ("--z-near", 3), {"kind": "inverse", "z_near": 3, "z_far": 90}, False),
    ({"depth_format": "disparity"}, ("--depth-scale", 8), {"kind": "disparity", "scale": 8}, False),
    ({"depth_scale": 8000}, ("--depth-format", "metric"), {"kind": "metric", "scale": 8000}, False),
    ({"depth_scale": 8000}, ("--depth-format", "disparity"), {"kind": "disparity", "scale": 1}, True),
    ({"depth_scale": 8000}, ("--z-far", 30), {"kind": "inverse", "z_near": 0.5, "z_far": 30}, True),
    ({"z_near": 2, "z_far": 90}, ("--depth-format", "metric"), {"kind": "metric", "scale": 1000}, True)])
def test_a_flag_changes_only_its_own_part_of_what_depth_means(cli, tmp_path, stated, flags, expected, noted):
    with mvd.Writer(tmp_path / "a.mvd", **stated) as out:
        out.write(depth(0))
    sources = [tmp_path / "a.mvd"]
    if "depth_scale" in stated:
        sources.append(save(tmp_path / "clip", {"0.png": depth(0), "clip.json": '{"units_per_metre": 8000}'}))
    for source in sources:
        meaning = cli.pack(source, *flags)[0].depth_format
        assert {name: getattr(meaning, name) for name in expected} == expected
        assert ("-assumed]" in cli.said.replace("frame-rate-assumed", "")) == noted


def test_a_lens_of_another_shape_is_reported_once(cli, tmp_path):
    source = save(tmp_path / "source", {f"{n}.png": depth(n, (64, 36)) for n in range(2)})
    cli.pack(source, "--calibration", ROOT / "tests/fuzz/corpus/calibration/ros")
    assert cli.said.count("another shape") == 1


def test_the_unpacked_folder_is_tums_without_its_manifest(cli, tmp_path, recording):
    cli.run("unpack", recording, tmp_path / "out")
    assert (tmp_path / "out/associations.txt").read_text().splitlines()[1] == \
        "1700000000.066000002 rgb/000002.png 1700000000.066666666 depth/000002.png"
    (tmp_path / "out/recording.jsonl").unlink()
    last = cli.pack(tmp_path / "out")[-1]
    assert (numbers([last]), last.time_ns, last.depth_scale) == ([(2, 2)], EPOCH + 66_666_666, 4000)
    assert np.allclose(last.pose, TURNED)


def test_a_manifest_names_nothing_outside_its_folder(cli, tmp_path, recording):
    cli.run("unpack", recording, tmp_path / "out")
    manifest = tmp_path / "out/recording.jsonl"
    manifest.write_text(manifest.read_text().replace("depth/000002", "../out/depth/000002"))
    assert "outside its folder" in cli.refusal(tmp_path / "out")


def test_point_clouds_lie_in_the_world_with_their_colour(cli, tmp_path, recording):
    cli.run("unpack", recording, tmp_path / "out", "--format", "ply")
    assert sorted(os.listdir(tmp_path / "out")) == ["000000.ply", "000002.ply"]
    header, body = (tmp_path / "out/000002.ply").read_bytes().split(b"end_header\n")
    vertices, at = np.frombuffer(body, "3<f4,3u1"), np.count_nonzero(depth(2).ravel()[:23 * 64 + 31])
    assert f"element vertex {np.count_nonzero(depth(2))}\n".encode() in header
    assert np.allclose(vertices[at][0], (1, 2.05, 3 + depth(2)[23, 31] / 4000))
    assert np.allclose(vertices[at][1], colour(2)[0, 0], atol=5)


def test_an_mcap_holds_the_same_distances_and_cameras(cli, tmp_path, recording):
    pytest.importorskip("rosbags.rosbag2")
    cli.run("unpack", recording, tmp_path / "out.mcap")
    before, after = mvd.open(recording)[-1], cli.pack(tmp_path / "out.mcap")[-1]
    assert np.allclose(after.points(), before.points(), equal_nan=True) and after.time_ns == before.time_ns
    assert after.intrinsics == before.intrinsics and np.allclose(after.depth_camera.pose, before.depth_camera.pose)


def test_info_counts_frames_and_costs(cli, recording):
    told = json.loads(cli.run("info", "--json", recording))
    assert (told["frames"], told["views"][0]["depth"]["format"]["scale"]) == (3, 4000)
    assert 0 < told["depth_bytes"] < told["infrared_bytes"] < told["bytes"] == recording.stat().st_size
    assert "64x48 uint16, 4000 to the metre" in cli.run("info", recording)


def test_verify_finds_one_wrong_sample_a_missing_map_and_damage(cli, tmp_path):
    source, path = save(tmp_path / "source", {f"{n}.png": depth(n) for n in range(3)}), tmp_path / "a.mkv"
    cli.run("pack", source, path)
    assert "3 depth maps exactly" in cli.run("verify", path, source)
    assert "ends after 3" in cli.run("verify", path, save(source, {"3.png": depth(3)}), status=1)
    wrong = depth(1)
    wrong[7, 7] = 1
    assert "in 1 sample" in cli.run("verify", path, save(source, {"1.png": wrong}), status=1)
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    cli.run("verify", path, status=1)


def test_nothing_is_replaced_unasked_or_by_a_run_that_fails(cli, tmp_path, recording):
    save(tmp_path, {"a.mp4": "mine", "out/notes": "mine", "bad/0.png": depth(0), "bad/1.png": "x"})
    assert "--force" in cli.run("pack", recording, tmp_path / "a.mp4", status=1)
    assert "--force" in cli.run("unpack", recording, tmp_path / "out", status=1)
    cli.run("pack", tmp_path / "bad", tmp_path / "a.mp4", "--force", status=1)
    assert (tmp_path / "a.mp4").read_text() == "mine"
    cli.run("pack", recording, tmp_path / "a.mp4", "--force", "--max-error", 3)
    assert 0 < np.abs(mvd.open(tmp_path / "a.mp4")[0].depth.astype(int) - depth(0)).max() <= 3
    for _ in range(2):
        cli.run("unpack", recording, tmp_path / "out", "--force")
    assert (tmp_path / "out/notes").read_text() == "mine" and not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize("words", [("pack", "room.mp4", "a.mp4"), ("pack", "room.mp4", "a.mvd"),
                                   ("unpack", "room.mp4", "a")])
def test_a_disk_that_takes_no_more_is_one_line(tmp_path, recording, words):
    result = subprocess.run([sys.executable, "-B", "-m", "mvd", *words], cwd=tmp_path, text=True,
                            capture_output=True,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
    errors = [line for line in result.stderr.splitlines() if not line.startswith("Note")]
    assert result.returncode == 1 and len(errors) == 1 and "too large" in errors[0], result.stderr
    assert os.listdir(tmp_path) == ["room.mp4"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing(tmp_path, how):
    source = save(tmp_path / "source", {"0.png": depth(0, (640, 480))})
    for n in range(1, 3000):
        os.link(source / "0.png", source / f"{n}.png")
    process = subprocess.Popen([sys.executable, "-m", "mvd", "pack", "source", "a.mp4"], cwd=tmp_path,
                               stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(how, signal.SIG_DFL))
    while process.poll() is None and not list(tmp_path.glob(".*/*.mp4")):
        time.sleep(0.02)
    process.send_signal(how)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + how and os.listdir(tmp_path) == ["source"]


@pytest.mark.parametrize("module, files, advice", [("h5py", {"a": b"\x89HDF\r\n\x1a\n"}, "pip install h5py"),
                                                   ("PIL.Image", {"a/0.png": depth(0)}, "pip install pillow")])
def test_a_missing_library_is_named(cli, tmp_path, monkeypatch, module, files, advice):
    save(tmp_path, files)
    monkeypatch.setitem(sys.modules, module, None)
    assert advice in cli.refusal(tmp_path / "a")
