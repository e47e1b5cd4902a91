# SPDX-License-Identifier: LGPL-2.1-or-later
from PIL import Image


def test_demo_proves_the_test_scene_exact(run, root, tmp_path):
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py --frames 6 --output out")
    assert Image.open(tmp_path / "out" / "picture.png").width == 3 * 640
    assert run("ffprobe -v error -show_entries stream=nb_frames -of csv=p=0 out/tour.mp4").strip() == "6"


def test_demo_takes_a_folder_of_real_images(run, root, real_data):
    assert "came back exactly" in run(f"/usr/bin/python3 {root}/scripts/demo.py {real_data}/rgbd/tum_desk --output out")
