# SPDX-License-Identifier: LGPL-2.1-or-later
"""Packets, and frames from a pipeline."""
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import mvd
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
ENV = os.environ | {"GST_PLUGIN_PATH": f"{ROOT}/build/elements", "GST_REGISTRY": f"{ROOT}/build/registry.bin",
                    "GI_TYPELIB_PATH": f"{ROOT}/build/gst", "PYTHONPATH": f"{ROOT}/build/python"}
MAPS = [np.arange(48 * 64, dtype="u2").reshape(48, 64) + 1000 + n for n in range(8)]
# Gives each frame both ways, through a file and through a sample.
COMPARE = """import sys, mvd, numpy as np
Gst = mvd.gstreamer.gst()
pipeline = Gst.parse_launch(sys.argv[1] + " ! tee name=t ! queue ! appsink name=out async=false sync=false "
                            "t. ! queue ! disparitylosslessenc texture-exact=true ! filesink location=a.mvd")
pipeline.set_state(Gst.State.PLAYING)
frames = [mvd.from_sample(sample) for sample in iter(lambda: pipeline.get_by_name("out").emit("pull-sample"), None)]
pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, Gst.MessageType.EOS)
pipeline.set_state(Gst.State.NULL)
assert len(frames) == 2
for live, stored in zip(frames, mvd.open("a.mvd"), strict=True):
    for a, b in zip(live.views, stored.views, strict=True):
        assert np.array_equal(a.depth, b.depth) and a.depth.dtype == b.depth.dtype and a.depth_format == b.depth_format
        assert np.array_equal(a.points(), b.points(), equal_nan=True) and np.array_equal(a.pose, b.pose)
        assert (a.intrinsics, a.time_ns) == (b.intrinsics, b.time_ns)
        assert a.color is b.color is None or abs(a.color.astype(int) - b.color).mean() < 3"""


@pytest.mark.parametrize("carriage", ["mvd", "video"])
def test_frames_come_back_from_packets(carriage):
    encoder = mvd.Encoder(carriage=carriage, depth_scale=4000, intrinsics=(50, 51, 32, 24))
    packets = [packet for n, depth in enumerate(MAPS)
               for packet in encoder.encode(depth, np.full((48, 64, 3), 99, "u1"), time_ns=10**18 + n * 10**8,
                                            key=n == 5)]
    assert [packet.key for packet in packets + encoder.flush()] == [n in (0, 5) for n in range(8)]
    decoder = mvd.Decoder(packets[0].carriage)
    frames = [frame for packet in packets for frame in decoder.decode(packet)] + decoder.flush()
    assert np.array_equal([frame.depth for frame in frames], MAPS) and abs(int(frames[3].color[5, 5, 1]) - 99) < 3
    last = frames[7]
    assert (last.index, last.time_ns) == (7, 10**18 + 7 * 10**8)
    assert (last.depth_scale, last.intrinsics) == (4000, (50, 51, 32, 24))
    assert last.pts_ns - frames[0].pts_ns == 7 * 10**8


def test_a_lost_packet_is_warned_of_and_a_key_frame_ends_it():
    encoder, decoder, frames = mvd.Encoder(), mvd.Decoder(), []
    with pytest.warns(mvd.DamageWarning):
        for n, depth in enumerate(MAPS):
            packet, = encoder.encode(depth, key=n > 0 and decoder.wants_key)
            frames += decoder.decode(packet) if n != 2 else []
    assert [frame.depth[0, 0] - 1000 for frame in frames] == [0, 1, 4, 5, 6, 7]


def test_an_encoder_is_configured_as_it_runs():
    encoder, decoder = mvd.Encoder(), mvd.Decoder()
    assert decoder.decode(encoder.encode(MAPS[0])[0])[0].error_bound == (0, 0)
    encoder.configure(max_error=3)
    assert decoder.decode(encoder.encode(MAPS[1])[0])[0].error_bound == (3, 0)
    with pytest.raises(ValueError):
        encoder.configure(nothing=1)


@pytest.mark.parametrize("source", [
    "mvdtestsrc num-buffers=2 views=3 ! video/x-raw,width=97,height=63",
    "mvdtestsrc num-buffers=2 depth-format=inverse ! video/x-raw,width=98,height=62 ! videoconvert "
    "! video/x-raw,format=BGRx",
    "fakesrc num-buffers=2 sizetype=fixed sizemax=48 filltype=zero format=time "
    "! video/x-depth-float,width=4,height=3,framerate=30/1 ! mvdmux intrinsics=4,4,2,1"],
    ids=["views", "BGRx", "floats"])
def test_a_sample_is_the_frame_that_a_file_would_have(tmp_path, source):
    subprocess.run([sys.executable, "-c", COMPARE, source.replace("! mvdmux", "! m.depth_0 mvdmux name=m")],
                   cwd=tmp_path,
                   env=ENV, check=True, timeout=120)


def test_the_manuals_receiver_gets_a_cloud_of_several_cameras(tmp_path):
    program, = re.findall(r"```python\n([^`]*from_sample[^`]*)```", (ROOT / "docs/python.md").read_text())
    assert len(program.strip().splitlines()) <= 10
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = f"link=lan latency=500 port={min(free.getsockname()[1], 65000)}"
    send = "mvdtestsrc is-live=true views=2 ! video/x-raw,width=64,height=48 ! disparitylosslessenc"
    send += f" ! mvdrtpsink {port}"
    with subprocess.Popen(["gst-launch-1.0", "-q", *send.replace("latency=500", "").split()], env=ENV) as sender:
        try:
            said = subprocess.run([sys.executable, "-c",
                                   program.replace("mvdrtpsrc", f"mvdrtpsrc {port}") + "    break"],
                                  env=ENV, check=True, timeout=120, capture_output=True, text=True).stdout
        finally:
            sender.kill()
    assert said.strip() == f"({2 * 64 * 48}, 3)"
