# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np
from PIL import Image


def test_demo_proves_the_test_scene_exact(run, root, tmp_path):
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py --frames 6 --output out")
    assert Image.open(tmp_path / "out" / "picture.png").width == 3 * 640
    assert run("ffprobe -v error -show_entries stream=nb_frames -of csv=p=0 out/tour.mp4").strip() == "6"


def test_demo_takes_a_folder_of_real_images(run, root, real_data):
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py {real_data}/rgbd/tum_desk --output out")


def test_demo_takes_depth_alone_in_any_order_of_names(run, root, tmp_path):
    for number in (10, 2, 9):
        Image.fromarray(np.full((48, 64), 1000 + number, np.uint16)).save(tmp_path / f"{number}.png")
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py . --output out --frames 2")
    assert Image.open(tmp_path / "out" / "picture.png").width == 640


def test_demo_takes_an_azure_kinect_recording(run, root, real_data):
    source = real_data / "recordings" / "azure-kinect.mkv"
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py {source} --output out")
