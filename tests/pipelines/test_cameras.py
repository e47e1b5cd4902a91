# SPDX-License-Identifier: LGPL-2.1-or-later
"""The V4L2 and RealSense sources, and cameras that fail."""
import contextlib
import json
import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import realsense_bag as bag
from in_process import Gst
from PIL import Image

from tests.bench.relay import free_ports

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "build" / "python"))
import mvd  # noqa: E402

needs_sdk = pytest.mark.skipif(not Gst.ElementFactory.find("mvdrealsensesrc"),
                               reason="no librealsense: run scripts/setup --realsense")
LIVE = "videotestsrc is-live=true pattern=white ! video/x-raw,width=64,height=48,framerate=30/1"


def mocked(name, **settings):
    return os.environ | {"LD_PRELOAD": f"{ROOT}/build/tests/libmock-{name}.so"} | settings


@pytest.fixture
def v4l2(tmp_path):
    (tmp_path / "camera").touch()
    return mocked("v4l2", MOCK_V4L2="camera")


@pytest.fixture
def make_bag(run, tmp_path):
    def make(depth, color):
        clip = {"depth": depth, "color": color, "infrared": (depth >> 4).astype("u1")}
        np.savez(tmp_path / "clip.npz", **clip)
        library = run(f"ldd {ROOT}/build/elements/realsense/*.so | awk '/librealsense2/ {{print $3}}'").strip()
        run(f"{sys.executable} -B {bag.__file__} {library} clip.npz a.bag")
        return clip, mocked("realsense", MOCK_REALSENSE="a.bag",
                            LD_PRELOAD=f"{mocked('realsense')['LD_PRELOAD']} {library}")
    return make


def noise(frames):
    chance = np.random.default_rng(1)
    return chance.integers(2000, 2100, (frames, 48, 64), "u2"), chance.integers(0, 255, (frames, 60, 82, 3), "u1")


def test_v4l2_gives_the_size_and_rate_of_its_caps_and_drops_faulty_frames(launch, v4l2, tmp_path):
    said = launch("mvdv4l2src device=camera depth-scale=4000 num-buffers=12 ! video/x-raw,width=101,framerate=90/1 "
                  "! disparitylosslessenc ! filesink location=a.mvd", env=v4l2)
    frames = list(mvd.open(tmp_path / "a.mvd"))
    assert len(frames) == 12 and "faulty" in said
    for frame in frames:
        assert np.array_equal(frame.depth, 1000 + np.indices((60, 101)).sum(0)) and frame.depth_scale == 4000
        assert abs(frame.time_ns - time.time_ns()) < 600e9


def test_v4l2_keeps_the_devices_mode_unless_it_is_asked(launch, v4l2):
    said = launch("-v mvdv4l2src device=camera num-buffers=1 ! fakesink", env=v4l2)
    assert "width=(int)64, height=(int)48" in said
    assert "framerate=(fraction)30/1" in said


def test_v4l2_names_what_is_no_camera(launch, tmp_path):
    (tmp_path / "plain").touch()
    assert "answer as a video device" in launch("mvdv4l2src device=plain ! fakesink", refused=True)
    assert "plug it in" in launch("mvdv4l2src device=absent ! fakesink", refused=True)


def test_a_kinect_gives_infrared_in_place_of_colour(launch, tmp_path):
    said = launch("freenectsrc infrared=true num-buffers=2 ! disparitylosslessenc ! filesink location=a.mvd",
                  env=mocked("kinect"))
    frame = mvd.open(tmp_path / "a.mvd")[1]
    assert "never both" in said and frame.color is None
    assert np.array_equal(frame.infrared, np.indices((480, 640))[0])


@pytest.mark.parametrize("source", ["freenectsrc", "mvdv4l2src device=camera"])
def test_an_unplugged_camera_leaves_a_whole_mp4_with_its_sound_and_then_an_error(launch, v4l2, tmp_path, source):
    env = (v4l2 if "v4l2" in source else mocked("kinect")) | {"MOCK_FRAMES": "12"}
    said = launch(f"{source} ! queue ! disparitylosslessenc ! h264parse ! mp4mux name=file ! filesink location=a.mp4 "
                  "audiotestsrc is-live=true ! opusenc ! queue ! file.", env=env, refused=True)
    assert "unplugged" in said and len(mvd.open(tmp_path / "a.mp4")) > 0


def test_a_recording_with_sound_goes_on_when_its_camera_is_back(launch, v4l2, tmp_path):
    said = launch("mvdv4l2src device=camera reconnect=true num-buffers=12 ! disparitylosslessenc ! h264parse ! queue "
                  "! matroskamux name=file ! filesink location=a.mkv audiotestsrc is-live=true num-buffers=60 ! "
                  "opusenc ! queue ! file.", env=v4l2 | {"MOCK_FRAMES": "4"})
    assert said.count("It is waited for") >= 2 and len(mvd.open(tmp_path / "a.mkv")) == 12


def test_sources_that_are_unplugged_a_hundred_times_neither_leak_nor_hang(run, v4l2, make_bag):
    sources = {"freenectsrc reconnect=true": mocked("kinect", MOCK_FRAMES="2"),
               "mvdv4l2src device=camera reconnect=true": v4l2 | {"MOCK_FRAMES": "2"}}
    if Gst.ElementFactory.find("mvdrealsensesrc"):
        sources["mvdrealsensesrc reconnect=true"] = make_bag(*noise(3))[1]
    program = f"{sys.executable} -B {Path(__file__).with_name('unplugging.py')}"
    with ThreadPoolExecutor() as pool:
        reports = pool.map(lambda source: run(f"{program} '{source}' 100", 400, sources[source] | {"GST_TRACERS": ""}),
                           sources)
    for source, report in zip(sources, map(json.loads, reports)):
        growth = {name: report["after"][name] - report["before"][name] for name in report["after"]}
        print(source, len(report["times"]), growth)
        assert len(report["times"]) >= 100 and (np.diff(report["times"]) > 0).all(), source
        # The device may be open at either count, but 80 of anything would show.
        assert growth.pop("mappings") < 70 and max(growth.values()) < 20, source


def assert_comes_over_a_link_exactly(start, launch, tmp_path, clip):
    port, count = free_ports(6), len(clip["depth"])
    receiver = start(f"stdbuf -oL gst-launch-1.0 mvdrtpsrc port={port} latency=3000 ! identity eos-after={count + 1} "
                     "! mvdextract ! video/x-mvd ! filesink location=a.mvd buffer-mode=unbuffered")
    while "PLAYING" not in receiver.stdout.readline():
        assert receiver.poll() is None
    launch("mvdrealsensesrc location=a.bag infrared=true ! disparitylosslessenc texture-exact=true ! mvdrtpsink "
           f"port={port}")
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        # The file is still being written.
        with contextlib.suppress(mvd.Error):
            if len(mvd.open(tmp_path / "a.mvd")) == count:
                break
        time.sleep(0.2)
    frames = list(mvd.open(tmp_path / "a.mvd"))
    assert len(frames) == count
    for index, frame in enumerate(frames):
        for kind in clip:
            assert np.array_equal(getattr(frame, kind), clip[kind][index]), (kind, index)
        assert (frame.time_ns, frame.color_time_ns) == (bag.time_ns(index, "depth"), bag.time_ns(index, "color"))
        assert frame.depth_scale == bag.DEPTH_SCALE
        assert frame.intrinsics == tuple(share * clip["color"].shape[2] for share in bag.LENSES["color"])
        assert frame.depth_intrinsics == tuple(share * clip["depth"].shape[2] for share in bag.LENSES["depth"])
        assert tuple(frame.camera.distortion[:5]) == bag.DISTORTION
        assert np.allclose(frame.depth_camera.pose, bag.TO_COLOR, atol=1e-6)


@needs_sdk
@pytest.mark.filterwarnings("ignore::mvd.Note")
def test_a_bag_comes_over_a_link_exactly(start, launch, make_bag, tmp_path):
    assert_comes_over_a_link_exactly(start, launch, tmp_path, make_bag(*noise(30))[0])


@needs_sdk
@pytest.mark.filterwarnings("ignore::mvd.Note")
def test_a_bag_of_real_maps_comes_over_a_link_exactly(start, launch, make_bag, real_data, tmp_path):
    maps = sorted((real_data / "rgbd/tum_desk/depth").glob("*.png"))[:30]
    depth = np.resize(np.array([np.array(Image.open(path)) for path in maps], "u2"), (30, 480, 640))
    assert_comes_over_a_link_exactly(start, launch, tmp_path, make_bag(depth, noise(30)[1])[0])


@needs_sdk
def test_a_realsense_is_listed_and_chosen_by_its_serial_and_its_sizes(run, launch, make_bag):
    env = make_bag(*noise(10))[1]
    assert "12345" in run("gst-device-monitor-1.0 Video/Source", env=env)
    assert "GRAY16_LE, width=(int)64" in launch("-v mvdrealsensesrc serial=12345 texture=false num-buffers=1 ! "
                                                "fakesink", env=env)
    for settings, words in (("serial=9", "only 12345"), ("depth-width=848", "of that size"),
                            ("depth-height=9", "of that size"),
                            ("emitter=false", "emitter"), ("preset=absent.json", "cannot be read"),
                            ("location=absent.bag", "cannot be read"), ("location=clip.npz", "SDK says")):
        assert words in launch(f"mvdrealsensesrc {settings} ! fakesink", env=env, refused=True), settings


@needs_sdk
def test_the_manuals_realsense_line_runs(run, make_bag, tmp_path):
    line, = re.findall(r"^gst-launch-1.0 -e mvdrealsensesrc .*",
                       (ROOT / "docs/capture.md").read_text().replace("\\\n", ""), re.M)
    run(line.replace("src", "src num-buffers=3", 1).replace("=1280,height=720", "=82,height=60"),
        env=make_bag(*noise(20))[1])
    assert len(mvd.open(tmp_path / "room.mkv")) == 3


def await_note(pipeline, code):
    while message := pipeline.get_bus().timed_pop_filtered(30 * Gst.SECOND,
                                                           Gst.MessageType.WARNING | Gst.MessageType.ERROR):
        assert message.type == Gst.MessageType.WARNING, message.parse_error()
        if message.parse_warning_details().get_string("code") == code:
            return message.parse_warning()[0].message
    raise AssertionError(f"no {code}")


def finish(pipeline):
    pipeline.send_event(Gst.Event.new_eos())
    end = pipeline.get_bus().timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    assert end.type == Gst.MessageType.EOS, end.parse_error()


def await_frames(pipeline, count):
    encoder, deadline = pipeline.get_by_name("encoder"), time.monotonic() + 30
    wanted = encoder.props.stats.get_value("frames") + count
    while encoder.props.stats.get_value("frames") < wanted and time.monotonic() < deadline:
        time.sleep(0.05)


@pytest.mark.parametrize("silent, max_age, goes_on", [("depth", 0, True), ("depth", 200_000_000, False),
                                                      ("texture", 0, True)])
def test_a_silent_camera_is_named_and_its_depth_stands_in_until_max_age(tmp_path, silent, max_age, goes_on):
    pipeline = Gst.parse_launch(
        f"mvdmux name=m max-age={max_age} ! disparitylosslessenc name=encoder ! h264parse ! matroskamux "
        f"! filesink location={tmp_path}/a.mkv {LIVE} ! valve name=texture ! m.texture_0 "
        f"{LIVE},format=GRAY16_LE ! valve name=depth ! m.depth_0")
    pipeline.set_state(Gst.State.PLAYING)
    await_frames(pipeline, 3)
    pipeline.get_by_name(silent).props.drop = True
    while f"{silent}_0" not in await_note(pipeline, "camera-silent"):
        pass
    pipeline.get_by_name(silent).props.drop = False
    await_frames(pipeline, 15)
    finish(pipeline)
    readings = [bool(frame.depth.any()) for frame in mvd.open(tmp_path / "a.mkv")]
    assert any(readings[:3]) and any(readings[-10:]) and all(readings) == goes_on


def test_a_camera_that_is_added_does_not_end_a_matroska_file(tmp_path):
    camera = "mvdtestsrc is-live=true texture=false ! video/x-raw,width={},height={}"
    pipeline = Gst.parse_launch("mvdmux name=m ! disparitylosslessenc name=encoder ! h264parse ! matroskamux "
                                f"! filesink location={tmp_path}/a.mkv {LIVE} ! m.texture_0 "
                                f"{camera.format(64, 48)} ! m.depth_0")
    pipeline.set_state(Gst.State.PLAYING)
    await_frames(pipeline, 3)
    added = Gst.parse_bin_from_description(f"{camera.format(320, 240)} ! identity", True)
    pipeline.add(added)
    added.link_pads("src", pipeline.get_by_name("m"), "depth_1")
    added.sync_state_with_parent()
    await_frames(pipeline, 15)
    finish(pipeline)
    clip = mvd.open(tmp_path / "a.mkv")
    assert (len(clip[0].views), len(clip[-1].views)) == (1, 2)
