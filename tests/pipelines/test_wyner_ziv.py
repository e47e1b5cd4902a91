# SPDX-License-Identifier: LGPL-2.1-or-later
import re
import socket
import subprocess

import cv2
import numpy as np
import pytest

from tests.bench.relay import free_ports

# Large enough that some waves of coefficients are left to be asked for.
SOURCE = "mvdtestsrc num-buffers=5 depth-format=inverse ! video/x-raw,width=320,height=240"


def count(messages, name):
    return int(re.findall(rf"mvd-stats.* {name}=\(guint64\)(\d+)", messages)[-1])


def test_our_optical_flow_agrees_with_opencv(root):
    first = cv2.GaussianBlur(np.random.default_rng(1).uniform(0, 1, (120, 160)).astype("f4"), (0, 0), 2)
    first = cv2.normalize(first, None, 0, 255, cv2.NORM_MINMAX)
    y, x = np.indices(first.shape, "f4")
    second = cv2.remap(first, x - 3 - np.sin(y / 25), y + np.where(x > 80, 2, 0).astype("f4"), cv2.INTER_CUBIC,
                       borderMode=cv2.BORDER_REFLECT)
    output = subprocess.run([root / "build/tests/wyner-ziv-probe", "flow", "160", "120"], check=True,
                            capture_output=True,
                            input=first.tobytes() + second.tobytes()).stdout
    ours = np.frombuffer(output, "f4").reshape(2, 120, 160).transpose(1, 2, 0)
    theirs = cv2.optflow.DualTVL1OpticalFlow_create().calc(first / 255, second / 255, None)
    assert np.linalg.norm(theirs, axis=2).mean() > 2.5
    assert np.linalg.norm(ours - theirs, axis=2)[8:-8, 8:-8].mean() < 0.15


def test_feedback_between_two_processes_matches_one_pipeline(launch):
    port = free_ports(1, socket.SOCK_STREAM)
    together = launch(f"-m {SOURCE} ! wzdepthenc quality=8 feedback=true ! queue ! wzdepthdec ! fakesink")
    apart = launch(f"-q {SOURCE} ! wzdepthenc quality=8 feedback=true feedback-port={port} feedback-timeout=20000 "
                   f"! fdsink | gst-launch-1.0 -m fdsrc ! mvdparse ! wzdepthdec feedback-port={port} ! fakesink")
    assert count(apart, "failed-planes") == 0 < count(apart, "requested-bytes")
    for name in ("wz-bytes", "index-checksum"):
        assert count(apart, name) == count(together, name)


@pytest.mark.parametrize("state", ["dead", "silent"])
def test_a_bad_back_channel_times_out_with_a_warning(launch, state):
    launch(f"{SOURCE} ! wzdepthenc quality=8 feedback=true ! filesink location=a.mvd")
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if state == "silent":
            server.listen()
        messages = launch(f"-m filesrc location=a.mvd ! mvdparse ! wzdepthdec feedback-port={server.getsockname()[1]} "
                          "feedback-timeout=200 ! fakesink", timeout=20)
    assert "back channel does not answer" in messages
    assert count(messages, "frames") == 5 and count(messages, "failed-planes") > 0 == count(messages, "requested-bytes")
