# SPDX-License-Identifier: LGPL-2.1-or-later
import os
import sys

import numpy as np
import pytest

from tests.bench.fake_kinect import record
from tests.bench.link import faults, transfer


def test_colour_and_depth_pair_by_the_device_clock(launch, tmp_path):
    recording = record(tmp_path / "kinect", 200, pictures=8, without_colour=(2, 5))
    launch("freenectsrc num-buffers=6 depth-format=kinect-raw ! mvddemux name=d d.depth_0 ! queue ! filesink "
           "location=d d.texture_0 ! queue ! filesink location=c", env=recording.environment)
    numbers = np.fromfile(tmp_path / "c", "u1").reshape(6, -1)[:, 0]
    assert np.array_equal(np.fromfile(tmp_path / "d", "<u2").reshape(6, 480, 640), recording.depths[numbers])


def test_metric_depth_is_millimetres_with_holes_at_zero(launch, kinect, tmp_path):
    launch("freenectsrc num-buffers=1 texture=false ! filesink location=kinect.raw", env=kinect.environment)
    launch("mvdtestsrc num-buffers=1 texture=false noise=kinect ! filesink location=scene.raw")
    ours, truth = (np.fromfile(tmp_path / name, "<u2") for name in ("kinect.raw", "scene.raw"))
    assert np.median(abs(ours[truth > 0] / truth[truth > 0] - 1)) < 0.02
    assert 0.01 < np.mean(ours == 0) < 0.2


@pytest.mark.parametrize("depth_format, mode, moves", [("metric", 5, True), ("registered", 4, False)])
def test_a_device_gives_millimetres_itself_and_only_unregistered_depth_is_moved(launch, root, tmp_path, depth_format,
                                                                                mode, moves):
    launch(f"freenectsrc num-buffers=2 depth-format={depth_format} ! mvdregister ! mvddemux name=d d.depth_0 "
           "! filesink location=d", env=os.environ | {"LD_PRELOAD": f"{root}/build/tests/libmock-kinect.so"})
    maps = np.fromfile(tmp_path / "d", "<u2").reshape(2, 480, 640)
    # The depth camera sees less than the colour camera does.
    assert set(np.unique(maps)) == ({0, 2000 + mode} if moves else {2000 + mode})


def test_a_missing_or_unplugged_device_says_what_to_do(launch, kinect, tmp_path):
    short = record(tmp_path / "short", 3, pictures=1)
    assert "numbered 0 to 0" in launch("freenectsrc device=3 ! fakesink", env=kinect.environment, refused=True)
    assert "unplugged" in launch("freenectsrc ! fakesink", env=short.environment, refused=True)


@pytest.mark.parametrize("function, words", [("int freenect_num_devices() { return 0; }", "power supply"),
                                             ("int freenect_open_device() { return -3; }", "plugdev")])
def test_no_device_and_no_permission_say_what_to_do(run, launch, kinect, tmp_path, function, words):
    run(f"echo '{function}' | cc -shared -x c -o refusal.so -")
    env = kinect.environment
    env["LD_PRELOAD"] = f"{tmp_path}/refusal.so {env['LD_PRELOAD']}"
    assert words in launch("freenectsrc ! fakesink", env=env, refused=True)


def test_the_device_provider_lists_it(run, kinect):
    assert "Kinect 0" in run("gst-device-monitor-1.0 Video/Source", env=kinect.environment)


def test_a_slow_pipeline_drops_frames_instead_of_falling_behind(launch, kinect, tmp_path):
    launch("freenectsrc num-buffers=4 ! identity sleep-time=300000 ! filesink location=c sync=false",
           env=kinect.environment)
    assert np.fromfile(tmp_path / "c", "u1").reshape(4, -1)[1:, 0].tolist() != [1, 2, 3]


def test_a_webcam_at_another_rate_and_size_joins_it(launch, kinect, tmp_path):
    launch("mvdmux name=m ! mvdregister ! disparitylosslessenc ! mvddec ! mvddemux name=d d.depth_0 ! filesink "
           "location=d videotestsrc is-live=true num-buffers=20 "
           "! video/x-raw,format=YUY2,width=320,height=180,framerate=20/1 "
           "! m.texture_0 freenectsrc texture=false num-buffers=45 ! m.depth_0", env=kinect.environment)
    assert 1000 < np.median(np.fromfile(tmp_path / "d", "<u2").reshape(-1, 180, 320)[-1]) < 5000


@pytest.mark.parametrize("loss", [0.05, 0.6], ids=["mended", "past mending"])
def test_rtp_gives_no_wrong_depth_through_faults_and_recovers(kinect, loss):
    link = transfer(kinect, 100, "disparitylosslessenc key-int-max=1000", faults(loss, 1))
    delivered = link.delivered(kinect)
    assert None not in delivered
    assert max(delivered) > 60, "only a key frame on request can end the damage"


def test_timestamps_rise_through_a_pause(run, root):
    program = """
import time
from in_process import Gst
pipeline = Gst.parse_launch("freenectsrc ! fakesink name=end signal-handoffs=true")
pipeline.get_by_name("end").connect("handoff", lambda sink, buffer, pad: print(buffer.pts))
for state, seconds in [(Gst.State.PLAYING, 0.3), (Gst.State.PAUSED, 0.2)] * 3 + [(Gst.State.NULL, 0)]:
    pipeline.set_state(state)
    time.sleep(seconds)
"""
    env = os.environ | {"LD_PRELOAD": f"{root}/build/tests/libmock-kinect.so", "GST_TRACERS": "",
                        "PYTHONPATH": f"{root}/tests/pipelines"}
    times = np.array(run(f"{sys.executable} -Bc '{program}'", env=env).split(), np.int64)
    assert len(times) > 3 and (np.diff(times) > 0).all()


def test_a_device_that_starts_and_stays_silent_is_short_of_bandwidth(run, launch, root, tmp_path):
    run("echo 'int usleep(); int freenect_process_events_timeout() { return usleep(9000); }' "
        "| cc -shared -x c -o silent.so -")
    env = os.environ | {"LD_PRELOAD": f"{tmp_path}/silent.so {root}/build/tests/libmock-kinect.so"}
    assert "USB bandwidth" in launch("freenectsrc ! fakesink", env=env, refused=True)
