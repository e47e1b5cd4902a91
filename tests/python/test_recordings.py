# SPDX-License-Identifier: LGPL-2.1-or-later
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mvd
import numpy as np
import pytest
from pictures import EPOCH, SUFFIXES, colour, depth_map, is_colour
from sources import ROOT


def record(path, count=40, **options):
    with mvd.Writer(path, texture_qp=12, **options) as out:
        for n in range(count):
            out.write(depth_map(n), colour(n), time_ns=EPOCH + n * 33_000_001)
    return path


def check_in_any_order(clip, count):
    assert len(clip) == count
    for n in [*np.random.default_rng(1).permutation(count), *range(count)]:
        assert np.array_equal(clip[n].depth, depth_map(n)) and is_colour(clip[n].color, n), n


def launch(pipeline):
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], check=True, timeout=60)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("options", [{}, {"depth_key_int_max": 0, "key_int_max": 7}])
def test_frames_come_back_in_any_order(tmp_path, suffix, options):
    with mvd.open(record(tmp_path / f"ä b{suffix}", 130, **options)) as clip:
        check_in_any_order(clip, 130)
        last = clip[-1]
        assert clip.statistics()["frames"] == 130 and clip.damage is None
    assert last.time_ns == EPOCH + 129 * 33_000_001 and abs(last.pts_ns - 129 * 33_000_001) < 1e6
    assert last.color_time_ns is last.infrared is last.pose is last.intrinsics is None


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("codec", mvd.codecs())
def test_every_codec_reads_the_same_in_any_order(tmp_path, codec, suffix):
    options = {"speed_preset": "medium"} if codec == "multiview" else {}
    with mvd.Writer(tmp_path / f"a{suffix}", codec=codec, key_int_max=9, **options) as out:
        for n in range(20):
            out.write_views([mvd.Capture(depth_map(n), colour(n), time_ns=EPOCH + n * 33_000_000)] * 2)

    def pictures(frame):
        return [None if picture is None else picture.tobytes() for v in frame.views for picture in (v.depth, v.color)]

    clip = mvd.open(tmp_path / f"a{suffix}")
    in_order = [pictures(frame) for frame in clip]
    assert [frame.time_ns for frame in clip] == [EPOCH + n * 33_000_000 for n in range(20)]
    assert all(abs(int(frame.color[9, 9, 0]) - colour(n)[0, 0, 0]) < 20 for n, frame in enumerate(clip))
    for n in np.random.default_rng(2).permutation(20):
        assert pictures(clip[n]) == in_order[n], n


@pytest.mark.parametrize("suffix, muxer", [(".mp4", "mp4mux"), (".mp4", "mp4mux fragment-duration=200"),
                                           (".mkv", "matroskamux"), (".ts", "mpegtsmux")])
def test_what_the_elements_mux_is_read(tmp_path, suffix, muxer):
    source, path = record(tmp_path / "a.mp4"), tmp_path / f"b{suffix}"
    launch(f"filesrc location={source} ! qtdemux ! h264parse ! {muxer} ! filesink location={path}")
    check_in_any_order(mvd.open(path), 40)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts"])
def test_depth_in_another_encoders_reordered_pictures_is_read(tmp_path, suffix):
    source, embedded, path = record(tmp_path / "a.mvd"), tmp_path / "b.mp4", tmp_path / f"c{suffix}"
    launch(f"filesrc location={source} ! mvdparse ! mvddec ! mvddemux name=d mvdembed name=e ! h264parse ! mp4mux"
           f" ! filesink location={embedded} d.texture_0 ! queue ! x264enc pass=quant quantizer=10 key-int-max=11"
           " bframes=2 b-adapt=false ! h264parse ! e.video d.depth_0 ! queue"
           " ! disparitylosslessenc key-int-max=7 ! e.depth")
    subprocess.run(["ffmpeg", "-v", "error", "-i", embedded, "-c", "copy", path], check=True)
    check_in_any_order(mvd.open(path), 40)


@pytest.mark.parametrize("suffix, demuxer", [(".mp4", "qtdemux ! h264parse"), (".mkv", "matroskademux ! h264parse"),
                                             (".mvd", "mvdparse")])
def test_the_elements_and_ffmpeg_read_what_is_written(tmp_path, suffix, demuxer):
    path, raw = record(tmp_path / f"a{suffix}", 110), tmp_path / "raw"
    launch(f"filesrc location={path} ! {demuxer} ! mvddec ! mvddemux name=d d.depth_0 ! filesink location={raw}")
    assert raw.read_bytes() == b"".join(depth_map(n).tobytes() for n in range(110))
    if suffix != ".mvd":
        command = f"ffmpeg -v warning -i {path} -fps_mode passthrough -enc_time_base -1 -f rawvideo -pix_fmt rgb24 -"
        played = subprocess.run(command.split(), capture_output=True, check=True)
        frames = np.frombuffer(played.stdout, np.uint8).reshape(-1, 48, 64, 3)
        assert len(frames) == 110 and is_colour(frames[109], 109) and not played.stderr


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("count, fps", [(31, 30), (74, 30), (3, 1)])
def test_a_killed_writer_leaves_all_but_its_last_second(tmp_path, suffix, count, fps):
    path = tmp_path / f"a{suffix}"
    program = (f"import mvd, os, pictures\nout = mvd.Writer({str(path)!r}, fps={fps}, texture_qp=12)\n"
               f"for n in range({count}): out.write(pictures.depth_map(n), pictures.colour(n))\n"
               "os.kill(os.getpid(), 9)")
    assert subprocess.run([sys.executable, "-Bc", program], cwd=Path(__file__).parent).returncode == -signal.SIGKILL
    clip = mvd.open(path)
    assert len(clip) >= count - fps
    check_in_any_order(clip, len(clip))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_damage_never_gives_a_wrong_picture_and_prints_nothing(tmp_path, suffix, capfd):
    path, random = record(tmp_path / f"a{suffix}", 24, key_int_max=6), np.random.default_rng(3)
    intact, noticed = path.read_bytes(), 0
    truth = {frame.time_ns: (frame.depth, frame.color) for frame in mvd.open(path)}
    for trial in range(60):
        data, at = bytearray(intact), int(random.integers(len(intact)))
        data[at:at + 1 if trial % 4 else None] = bytes([data[at] ^ 0x55]) if trial % 4 else b""
        path.write_bytes(data)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", mvd.DamageWarning)
                clip = mvd.open(path)
        except mvd.Error:
            continue
        good = 0
        for frame in clip:
            try:
                assert np.array_equal(frame.depth, truth[frame.time_ns][0])
                good += 1
                assert np.array_equal(frame.color, truth[frame.time_ns][1])
            except mvd.Error:
                noticed += 1
        # Only .mvd has no index to lose. Nothing says that a file cut between two frames once had more.
        assert suffix != ".mvd" or trial % 4 == 0 or good >= 23
    assert noticed > 0 and capfd.readouterr().err == ""


@pytest.mark.parametrize("suffix", [".mkv", ".mvd"])
def test_a_cut_file_warns_and_gives_its_whole_frames(tmp_path, suffix):
    path = record(tmp_path / f"a{suffix}", 120)
    os.truncate(path, path.stat().st_size // 2 + 3)
    with pytest.warns(mvd.DamageWarning, match="cut off"):
        clip = mvd.open(path)
    assert 55 < len(clip) < 65
    check_in_any_order(clip, len(clip))


def test_joined_files_are_read_past_their_indices(tmp_path):
    one = record(tmp_path / "a.mvd", 105).read_bytes()
    (tmp_path / "b.mvd").write_bytes(one + one)
    clip = mvd.open(tmp_path / "b.mvd")
    assert len(clip) == 210 and np.array_equal(clip[107].depth, depth_map(2))


def test_video_without_depth_and_other_files_are_refused(tmp_path):
    subprocess.run(f"ffmpeg -v error -f lavfi -i testsrc -frames 3 {tmp_path}/plain.mp4".split(), check=True)
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile plain.mp4\n")
    for name, words in (("plain.mp4", "no depth"), ("empty.mp4", "not a recording"), ("list.mp4", "not a recording"),
                        ("none.mp4", "No such file"), (".", "not a file")):
        with pytest.raises(mvd.Error, match=words):
            mvd.open(tmp_path / name)


def test_a_full_disk_is_an_error(tmp_path):
    for container in ("mp4", "mkv", "mvd"):
        with pytest.raises(mvd.Error, match="No space left"):
            record("/dev/full", container=container)


def test_a_refused_frame_leaves_the_writer_working(tmp_path):
    with mvd.Writer(tmp_path / "a.mp4") as out:
        out.write(depth_map(0), colour(0))
        for wrong in ({"depth": depth_map(1, (32, 32)), "color": colour(1)}, {"depth": depth_map(1)}, {},
                      {"depth": depth_map(1), "color": colour(1), "pose": np.zeros((4, 4))}):
            with pytest.raises(ValueError):
                out.write(**wrong)
        with pytest.raises(TypeError, match="nanoseconds"):
            out.write(depth_map(1), colour(1), time_ns=1.7e9)
        out.write(depth_map(1), colour(1))
    check_in_any_order(mvd.open(tmp_path / "a.mp4"), 2)
    with pytest.raises(ValueError, match="closed"):
        out.write(depth_map(2), colour(2))


def test_wrong_settings_do_not_harm_the_file_that_is_there(tmp_path):
    path = record(tmp_path / "a.mp4", 2)
    for wrong in ({"fps": 0}, {"depth_scale": -1}, {"intrinsics": (0, 0, 1, 1)}, {"codec": "zip"}, {"qp": 3}):
        with pytest.raises(ValueError):
            mvd.Writer(path, **wrong)
    assert len(mvd.open(path)) == 2


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_times_that_stall_or_jump_lose_no_frame(tmp_path, suffix):
    times = [EPOCH, EPOCH, EPOCH + 5, 0, -7, 2**63 - 1, EPOCH, EPOCH + 10**9]
    with mvd.Writer(tmp_path / f"a{suffix}", key_int_max=2) as out:
        for n, time in enumerate(times):
            out.write(depth_map(n), colour(n), time_ns=time)
    clip = mvd.open(tmp_path / f"a{suffix}")
    check_in_any_order(clip, len(times))
    assert [frame.time_ns for frame in clip] == times


def test_extra_planes_exact_colour_and_repeats_come_back(tmp_path):
    def planes(n):
        random = np.random.default_rng(n)
        return {"depth": depth_map(n).astype("f4") / 3, "infrared": random.integers(0, 4096, (20, 30), np.uint16),
                "confidence": random.integers(0, 3, (48, 64), np.uint8)}

    rgb = np.random.default_rng(9).integers(0, 256, (47, 63, 3), np.uint8)
    for step in (1, 3):
        with mvd.Writer(tmp_path / f"{step}.mp4", texture_exact=True) as out:
            for n in range(12):
                out.write(color=rgb + n, repeats=planes(0).keys() if n % step else (), **planes(n // step))
        clip = mvd.open(tmp_path / f"{step}.mp4")
        for n in (11, 4, 5, 0, 7):
            assert all(np.array_equal(getattr(clip[n], name), plane) for name, plane in planes(n // step).items())
            assert np.array_equal(clip[n].color, rgb + n) and clip[n].is_repeat("infrared") == bool(n % step)
    each, thirds = (mvd.open(tmp_path / f"{step}.mp4").statistics() for step in (1, 3))
    assert all(thirds[name] < 0.36 * each[name] for name in ("depth_bytes", "infrared_bytes", "confidence_bytes"))


def test_an_unregistered_depth_camera_moves_with_the_pose(tmp_path):
    apart, turned = np.eye(4), np.array([[0, 0, 1, 4], [0, 1, 0, 5], [-1, 0, 0, 6], [0, 0, 0, 1.]])
    apart[0, 3] = 0.05
    lens = mvd.Camera((40, 41, 15.5, 11.5), distortion=(0.1, 0, 0, 0, 0), pose=apart)
    with mvd.Writer(tmp_path / "a.mvd", intrinsics=[[90, 0, 31], [0, 91, 23], [0, 0, 1]], depth_intrinsics=lens) as out:
        out.write(np.full((24, 32), 2000, np.uint16), colour(0), pose=turned)
    frame = mvd.open(tmp_path / "a.mvd")[0]
    assert frame.intrinsics == (90, 91, 31, 23) and frame.depth_intrinsics == lens.intrinsics
    assert np.allclose(frame.pose, turned) and np.allclose(frame.depth_camera.pose, turned @ apart)
    x, y, z = frame.points()[0, 0] / 2
    assert z == 1 and np.allclose(np.array([40 * x, 41 * y]) * (1 + 0.1 * (x * x + y * y)), (-15.5, -11.5), atol=0.01)


@pytest.mark.parametrize("depth, options, metres", [
    (np.array([[0, 65535, 2500]], np.uint16), {"depth_scale": 5000}, [np.nan, np.nan, 0.5]),
    (np.array([[np.inf, -1, 1500]], np.float32), {"depth_scale": 1000}, [np.nan, np.nan, 1.5]),
    (np.array([[0, 255]], np.uint8), {"z_near": 2, "z_far": 8}, [8, 2]),
    (np.array([[0, 50]], np.uint8), {"depth_scale": 100}, [np.nan, 0.5]),
    (np.array([[0, 6.3]], np.float32), {"depth_format": "disparity", "intrinsics": (200, 200, 0, 0)}, [np.nan, 2])])
def test_metres_follow_the_format(tmp_path, depth, options, metres):
    with mvd.Writer(tmp_path / "a.mvd", **options) as out:
        out.write(depth)
    assert np.allclose(mvd.open(tmp_path / "a.mvd")[0].metres(), [metres], equal_nan=True)


@pytest.mark.parametrize("distance", [np.uint16(630), np.float32(0.63)])
def test_a_step_to_the_right_moves_the_scene_left(tmp_path, distance):
    picture = np.zeros((48, 64, 3), np.uint8)
    picture[:, 40:] = 200
    with mvd.Writer(tmp_path / "a.mvd", intrinsics=(100, 100, 32, 24)) as out:
        out.write(np.full((48, 64), distance), picture)
    assert np.argmax(mvd.open(tmp_path / "a.mvd")[0].render(position=1)[24, :, 1] > 100) == 30


def sums_of(clip, n):
    return int(clip[n].depth.sum()), int(clip[n].color.sum())


CLIPS = []


def sums_of_inherited(n):
    return sums_of(CLIPS[0], n)


def test_workers_of_every_kind_share_a_clip(tmp_path):
    clip = mvd.open(record(tmp_path / "a.mp4"))
    CLIPS[:] = [clip]
    expected = [sums_of(clip, n) for n in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(sums_of_inherited, range(40))) == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(sums_of_inherited, range(40)).get(60) == expected
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.starmap_async(sums_of, [(clip, 5)]).get(60) == expected[5:6]
    assert np.array_equal(pickle.loads(pickle.dumps(clip[3])).depth, depth_map(3))


def test_a_file_that_changed_is_not_read_as_the_old_one(tmp_path):
    with mvd.open(record(tmp_path / "a.mp4", 5)) as clip:
        frame = clip[2]
    record(tmp_path / "a.mp4", 9)
    with pytest.raises(mvd.Error, match="changed"):
        frame.depth


@pytest.mark.parametrize("first", ["cv2", "gi; gi.require_version('Gst', '1.0'); from gi.repository import Gst"])
def test_an_error_is_an_exception_whatever_was_imported_first(first):
    program = f"import {first}\nimport mvd\ntry: mvd.decode(b'x' * 99)\nexcept mvd.Error: print('raised')"
    assert subprocess.run([sys.executable, "-Bc", program], capture_output=True, text=True).stdout == "raised\n"


def test_the_manuals_programs_run(tmp_path):
    programs = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    # test_live.py gives that one a sender.
    programs = [program for program in programs if "from_sample" not in program]
    assert len(programs) == 3
    subprocess.run([sys.executable, "-Bc", "\n".join(programs)], cwd=tmp_path, check=True)


@pytest.mark.parametrize("shape, count", [((48, 64), 0), ((36, 64), 1)])
def test_a_calibration_for_another_shape_of_picture_is_reported_once(tmp_path, shape, count):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with mvd.Writer(tmp_path / "a.mvd", calibration=ROOT / "tests/fuzz/corpus/calibration/ros") as out:
            for _ in range(2):
                out.write(np.ones(shape, np.uint16))
    assert ["another shape" in str(each.message) for each in caught] == [True] * count
