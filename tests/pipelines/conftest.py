# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the plugin as users do, through gst-launch-1.0."""
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
os.environ["GST_PLUGIN_PATH"] = str(ROOT / "build" / "elements")
os.environ["GST_REGISTRY"] = str(ROOT / "build" / "registry.bin")
sys.path.insert(0, str(ROOT))


@pytest.fixture
def run(tmp_path):
    """Runs a shell command in the test's own folder. It fails on an error, a GLib complaint or a leak.

    With `refused` the command must end in an error instead, and the result is what it said.
    """
    def run_command(command, timeout=180, env=None, refused=False):
        result = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=tmp_path, capture_output=True, text=True,
                                timeout=timeout, env={"GST_TRACERS": "leaks", **(env or os.environ)})
        report = f"{command}\n{result.stderr}"
        assert result.returncode in ((1, 255) if refused else (0,)), report
        assert "CRITICAL" not in result.stderr and "Leaks detected" not in result.stderr, report
        return result.stderr if refused else result.stdout
    return run_command


@pytest.fixture
def launch(run):
    return lambda pipeline, **options: run(f"gst-launch-1.0 {pipeline}", **options)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def real_data():
    """The folder of real test material, which is not part of the project."""
    folder = Path(os.environ.get("MVD_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real test material: set MVD_TEST_DATA")
    return folder


@pytest.fixture
def start(tmp_path):
    """Starts a program that is killed when the test ends."""
    processes = []

    def start_command(command):
        processes.append(subprocess.Popen(shlex.split(command), cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return processes[-1]
    yield start_command
    for process in processes:
        process.kill()
        process.communicate()


class Scene:
    """A small clip, and which of its frames a stream's depth is."""
    frames, samples = 150, 96 * 64
    to_file = "mvddec ! mvddemux name=out out.depth_0 ! filesink location=depth.raw"

    def __init__(self, folder):
        self.folder = folder
        subprocess.run(f"gst-launch-1.0 -q {self.source('texture=false')} ! filesink location=truth.raw", shell=True,
                       cwd=folder, check=True)

    def source(self, options="", frames=frames):
        return f"mvdtestsrc num-buffers={frames} {options} ! video/x-raw,width=96,height=64"

    def maps(self, name):
        data = (self.folder / name).read_bytes()
        return [data[at:at + 2 * self.samples] for at in range(0, len(data), 2 * self.samples)]

    def decoded(self):
        """Fails if a map is not exactly one of the clip's."""
        return list(map(self.maps("truth.raw").index, self.maps("depth.raw")))

    def await_frames(self, count, seconds=30):
        """As decoded(), of a receiver that is still writing, once it has so many."""
        deadline, path = time.monotonic() + seconds, self.folder / "depth.raw"
        while time.monotonic() < deadline and not (path.exists() and path.stat().st_size >= 2 * self.samples * count):
            time.sleep(0.1)
        return list(map(self.maps("truth.raw").index, self.maps("depth.raw")[:count]))


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


@pytest.fixture(scope="session")
def kinect(tmp_path_factory):
    from tests.bench.fake_kinect import record
    return record(tmp_path_factory.mktemp("kinect") / "long", 1000, pictures=40)
