"""Runs the plugin as users do, through gst-launch-1.0."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
os.environ["GST_PLUGIN_PATH"] = str(ROOT / "build" / "elements")
os.environ["GST_REGISTRY"] = str(ROOT / "build" / "registry.bin")


@pytest.fixture
def run(tmp_path):
    """Runs a shell command in the test's own folder, and fails on an error or a GLib complaint."""
    def run_command(command, timeout=180):
        result = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=timeout)
        assert result.returncode == 0 and "CRITICAL" not in result.stderr, f"{command}\n{result.stderr}"
        return result.stdout
    return run_command


@pytest.fixture
def launch(run):
    return lambda pipeline: run(f"gst-launch-1.0 {pipeline}")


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
