# SPDX-License-Identifier: LGPL-2.1-or-later
"""The examples, and the README's. The camera's SDK and Open3D are stand-ins here."""
import os
import re
import runpy
import subprocess
import sys
from unittest import mock

import mvd
import numpy as np
import pytest
from sources import ROOT, colour, depth, save


@pytest.fixture
def example(monkeypatch):
    def run(name, *arguments, **modules):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        for key, module in modules.items():
            monkeypatch.setitem(sys.modules, key, module)
        return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return run


def written(path, maps):
    with mvd.Writer(path, intrinsics=(50, 50, 0, 0)) as out:
        for n in maps:
            out.write(depth(n), colour(n))
    return path


def test_the_readme_leads_from_a_folder_to_python_and_to_c(tmp_path):
    ways = (ROOT / "README.md").read_text().split("## Three ways in")[1]
    exports, _, pack, embed, _ = re.findall(r"```sh\n(.*?)```", ways, re.S)
    (tmp_path / "read.py").write_text(re.search(r"```python\n(.*?)```", ways, re.S)[1])
    save(tmp_path, {f"my_recording/{n}.png": np.full((120, 160), 1500 + n, np.uint16) for n in range(2)})
    script = f"set -e\n{exports}cd {tmp_path}\n{pack}/usr/bin/python3 read.py\ncp packed.mp4 room.mp4\n{embed}"
    printed = subprocess.run(["bash", "-c", script], cwd=ROOT, env={"PATH": os.environ["PATH"]}, text=True,
                             stdout=subprocess.PIPE, check=True).stdout
    assert "2 (120, 160) 1.501\n" in printed and printed.endswith("frame 1: 160x120, nearest 1.501 m\n")


def test_the_dataset_counts_across_recordings(example, tmp_path):
    dataset = example("dataset.py", written(tmp_path / "a.mp4", (0, 1)), written(tmp_path / "b.mp4", (2,)))["dataset"]
    assert [round(sample["depth"][0, 0, 0] * 1000) for sample in dataset] == [1000, 1001, 1002]
    assert np.array_equal(dataset[2]["valid"][0], depth(2) > 0) and dataset[2]["color"].shape == (3, 48, 64)


def test_the_cloud_has_a_coloured_point_for_each_reading(example, tmp_path):
    open3d = mock.Mock()
    example("open3d_cloud.py", written(tmp_path / "a.mp4", (0, 1)), 1, open3d=open3d)
    points, colours = (call.args[0] for call in open3d.utility.Vector3dVector.call_args_list)
    assert len(points) == len(colours) == np.count_nonzero(depth(1)) and np.allclose(points[0], (0, 0, 1.001))


def test_the_recorder_keeps_the_cameras_unit_times_and_rig(example, tmp_path):
    sdk = mock.Mock()
    running, frames = sdk.pipeline().start(), sdk.pipeline().wait_for_frames()
    running.get_device().first_depth_sensor().get_depth_scale.return_value = 0.00025
    running.get_stream().get_extrinsics_to.return_value = mock.Mock(rotation=np.eye(3).ravel(), translation=[0.5, 0, 0])
    running.get_stream().as_video_stream_profile().get_intrinsics.return_value = mock.Mock(
        fx=50, fy=51, ppx=32, ppy=24, coeffs=[0] * 5)
    for frame, picture in ((frames.get_depth_frame(), depth(3)), (frames.get_color_frame(), colour(3))):
        frame.get_data.return_value, frame.get_timestamp.side_effect = picture, [1.5, 34.5]
    example("record_realsense.py", tmp_path / "a.mp4", 2, pyrealsense2=sdk)
    last = mvd.open(tmp_path / "a.mp4")[1]
    assert np.array_equal(last.depth, depth(3)) and (last.time_ns, last.depth_scale) == (34_500_000, 4000)
    assert last.intrinsics == (50, 51, 32, 24) and last.depth_camera.pose[0, 3] == 0.5
    sdk.pipeline().stop.assert_called_once()
