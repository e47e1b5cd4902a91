# SPDX-License-Identifier: LGPL-2.1-or-later
"""The player in real Chromium. Without the bundle, which needs conda-forge's compiler, these are skipped."""
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "build" / "python"), str(ROOT / "tests")]
os.environ["PYTHONPATH"] = sys.path[0]
os.environ["GST_PLUGIN_PATH"] = str(ROOT / "build" / "elements")
os.environ["GST_REGISTRY"] = str(ROOT / "build" / "registry.bin")


@pytest.fixture(scope="session")
def chromium():
    from bench import browser
    if not browser.is_there():
        pytest.skip("there is no bundle: scripts/build-web needs micromamba")
    started = browser.Browser()
    yield started
    started.close()


@pytest.fixture
def browser(chromium):
    chromium.reload()
    return chromium


def launch_in(folder, pipeline):
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], cwd=folder, check=True)


@pytest.fixture
def launch(tmp_path):
    return lambda pipeline: launch_in(tmp_path, pipeline)


@pytest.fixture(scope="session")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scene")
    launch_in(folder, "mvdtestsrc num-buffers=6 ! disparitylosslessenc ! h264parse ! mp4mux ! filesink location=a.mp4")
    return folder / "a.mp4"
