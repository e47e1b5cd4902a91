# SPDX-License-Identifier: LGPL-2.1-or-later
"""The pipelines of docs/rig.md, with stand-ins for the devices, on loopback."""
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.bench.relay import free_ports

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "build" / "python"))
import mvd  # noqa: E402

STAND_INS = {r"v4l2src device=\S+": "videotestsrc is-live=true", "width=640,height=480": "width=96,height=64",
             "mvdv4l2src": "mvdv4l2src device=camera", "autoaudiosrc": "audiotestsrc is-live=true",
             "autovideosink": "filesink location=seen", "autoaudiosink": "filesink location=heard",
             "timeout -s INT 5 ": "",
             r"\\\n": " "}


def lines_of_the_page():
    text = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/rig.md").read_text(), re.S))
    for device, stand_in in STAND_INS.items():
        text = re.sub(device, stand_in, text)
    return text.splitlines()


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "camera").touch()
    env = os.environ | {"LD_PRELOAD": f"{ROOT}/build/tests/libmock-v4l2.so", "MOCK_V4L2": "camera", "HERE": "127.0.0.1",
                        "THERE": "127.0.0.1", "PYTHONPATH": f"{ROOT}/build/python"}
    lines, processes, port = lines_of_the_page(), [], free_ports(6)

    def start(words):
        command, = (line for line in lines if words in line)
        command = command.replace("name=link", f"name=link port={port}")
        command = command.replace("mvd serve", f"{sys.executable} -m mvd serve --port 0")
        script = "\n".join([*(line for line in lines if re.match(r"[A-Z]+=", line)), f"exec {command}"])
        # A shell's background job ignores interrupts, and so would its children.
        processes.append(subprocess.Popen(["bash", "-c", script], cwd=tmp_path, env=env, stdout=subprocess.PIPE,
                                          text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)))
        return processes[-1]
    yield start
    for process in processes:
        process.kill()
        process.communicate()


def await_bytes(path, count):
    deadline = time.monotonic() + 60
    while not (path.exists() and path.stat().st_size > count):
        assert time.monotonic() < deadline, path
        time.sleep(0.1)


def interrupt(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0


@pytest.mark.filterwarnings("ignore::mvd.Note")
def test_the_rig_records_and_is_watched(rig, run, tmp_path):
    scene = rig("location=scene.mvd")
    await_bytes(tmp_path / "scene.mvd", 1000)
    interrupt(scene)
    assert mvd.open(tmp_path / "scene.mvd")[0].color is not None
    # The stand-ins show no scene to calibrate from.
    (tmp_path / "rig.yml").write_bytes((ROOT / "tests/fuzz/corpus/calibration/rgbd").read_bytes())

    recorder = rig("location=room.mkv")
    await_bytes(tmp_path / "room.mkv", 100_000)
    recorder.kill()
    viewer, sender = rig("mvdrtpsrc"), rig("mvdrtpsink")
    for name in ("seen", "heard", "call.mkv"):
        await_bytes(tmp_path / name, 100_000)
    for process in (sender, viewer):
        interrupt(process)
    for name in ("room.mkv", "call.mkv"):
        frame = mvd.open(tmp_path / name)[3]
        assert frame.depth[0, 0] in (0, 1000) and frame.intrinsics and "opus" in run(f"ffprobe {name} 2>&1")


@pytest.mark.skipif(not (ROOT / "build/web/mvd.js").exists(), reason="there is no player: run scripts/build-web")
def test_the_rig_is_served(rig, tmp_path):
    (tmp_path / "rig.yml").write_bytes((ROOT / "tests/fuzz/corpus/calibration/rgbd").read_bytes())
    server = rig("mvd serve")
    with urlopen(server.stdout.readline().strip() + "live", timeout=60) as stream:
        assert len(stream.read(20_000)) == 20_000
    interrupt(server)
