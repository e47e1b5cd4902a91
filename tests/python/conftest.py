# SPDX-License-Identifier: LGPL-2.1-or-later
"""The package is imported from the build folder, here and in the processes that tests start."""
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "build" / "python"))
os.environ["PYTHONPATH"] = sys.path[0]
os.environ["GST_PLUGIN_PATH"] = str(ROOT / "build" / "elements")
os.environ["GST_REGISTRY"] = str(ROOT / "build" / "registry.bin")


@pytest.fixture
def cli(tmp_path, capsys):
    from command_line import Command
    return Command(tmp_path, capsys)
