# SPDX-License-Identifier: LGPL-2.1-or-later
"""What other programs make of our exports."""
import json
import os
from pathlib import Path

import mvd
import numpy as np
import pytest
from sources import EPOCH, colour, depth, turned


def fused(folder):
    """By Open3D alone, as its own examples do it: the points of the surface, and their colours."""
    open3d = pytest.importorskip("open3d")
    lens = open3d.io.read_pinhole_camera_intrinsic(str(folder / "intrinsic.json"))
    integration = open3d.pipelines.integration
    volume = integration.ScalableTSDFVolume(0.01, 0.03, integration.TSDFVolumeColorType.RGB8)
    for pair in zip(*(sorted((folder / kind).glob("*.png")) for kind in ("rgb", "depth")), strict=True):
        volume.integrate(open3d.geometry.RGBDImage.create_from_color_and_depth(
            *(open3d.io.read_image(str(path)) for path in pair), depth_trunc=3, convert_rgb_to_intensity=False,
            depth_scale=json.loads((folder / "intrinsic.json").read_text())["depth_scale"]), lens, np.eye(4))
    cloud = volume.extract_point_cloud()
    return np.asarray(cloud.points), 255 * np.asarray(cloud.colors)


def test_open3d_puts_each_colour_on_its_surface(cli, tmp_path):
    """A red card a metre away, before a blue wall, seen by two cameras 10 cm apart."""
    def sees_card(width, height, focal, across):
        y, x = np.indices((height, width))
        return (abs((x - width / 2) / focal + across) < 0.2) & (abs((y - height / 2) / focal) < 0.2)

    with mvd.Writer(tmp_path / "a.mp4", intrinsics=mvd.Camera((300, 300, 160, 120), pose=np.eye(4)), depth_intrinsics=(
            mvd.Camera((100, 100, 80, 60), pose=np.eye(4) + np.eye(4, k=3) / 10))) as out:
        out.write(np.where(sees_card(160, 120, 100, 0.1), 1, 2).astype(np.float32),
                  np.where(sees_card(320, 240, 300, 0)[..., None], (255, 0, 0), (0, 0, 255)).astype(np.uint8))
    assert "TIFF" in cli.run("unpack", tmp_path / "a.mp4", tmp_path / "plain") and "--aligned" in cli.said
    assert "[export-misleads]" not in cli.run("unpack", tmp_path / "a.mp4", tmp_path / "out", "--aligned")
    points, colours = fused(tmp_path / "out")
    on_card, red = points[:, 2] < 1.5, colours[:, 0] > colours[:, 2]
    assert on_card.sum() > 1000 and red[on_card].mean() > 0.95 and red[~on_card].mean() < 0.02


@pytest.mark.parametrize("name", ["realsense.bag", "azure-kinect.mkv"])
def test_open3d_fuses_a_real_recording_that_is_not_registered(cli, tmp_path, name):
    """Against the recording's own points and colour picture, brought together by OpenCV."""
    if not os.environ.get("MVD_TEST_DATA"):
        pytest.skip("MVD_TEST_DATA names no folder of real recordings")
    cv2, spatial = pytest.importorskip("cv2"), pytest.importorskip("scipy.spatial")
    cli.run("pack", Path(os.environ["MVD_TEST_DATA"], "recordings", name), tmp_path / "a.mp4", "--frames", 1)
    cli.run("unpack", tmp_path / "a.mp4", tmp_path / "out", "--aligned")
    points, colours = fused(tmp_path / "out")
    frame = mvd.open(tmp_path / "a.mp4")[-1]
    own, apart = frame.points().reshape(-1, 3), frame.depth_camera.pose
    own = own[np.isfinite(own[:, 2])] @ apart[:3, :3].T + apart[:3, 3]
    distances, nearest = spatial.cKDTree(own).query(points)

    def colour_error(shift):
        fx, fy, cx, cy = frame.intrinsics
        at = cv2.projectPoints(own[nearest], np.zeros(3), np.array([shift, 0, 0.]), np.array(
            [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]), np.array(frame.camera.distortion or [0.] * 5))[0][:, 0]
        x, y = np.clip(at.round().astype(int), 0, np.array(frame.color.shape[1::-1]) - 1).T
        return np.abs(frame.color[y, x] - colours).mean()

    print(name, len(points), np.percentile(distances, 95), [colour_error(shift) for shift in (-0.015, 0, 0.015)])
    assert len(points) > 5000 and np.percentile(distances, 95) < 0.015
    assert colour_error(0) < min(6, 0.7 * colour_error(-0.015), 0.7 * colour_error(0.015))


def test_aligned_files_pair_by_their_order(cli, tmp_path):
    with mvd.Writer(tmp_path / "a.mp4", intrinsics=(50, 50, 32, 24)) as out:
        for n, own in enumerate((0, 0, 2, 3)):
            out.write(depth(own), colour(min(n, 2)), repeats=((), ("depth",), (), ("color",))[n])
    assert "associations.txt" in cli.run("unpack", tmp_path / "a.mp4", tmp_path / "plain")
    cli.run("unpack", tmp_path / "a.mp4", tmp_path / "out", "--aligned")
    assert sorted(os.listdir(tmp_path / "out/rgb")) == sorted(os.listdir(tmp_path / "out/depth"))
    assert np.array_equal([frame.depth for frame in cli.pack(tmp_path / "out")], [depth(n) for n in (0, 2, 3)])


def test_an_mcap_has_0_for_no_reading_and_keeps_which_poses_are_known(cli, tmp_path):
    pytest.importorskip("rosbags")
    poses = [None, turned(1), None, turned(3)]
    with mvd.Writer(tmp_path / "a.mp4", intrinsics=(50, 50, 32, 24)) as out:
        for n, pose in enumerate(poses):
            out.write(np.where(depth(n), depth(n), 65535).astype("u2"), colour(n), pose=pose, time_ns=EPOCH + n * 10**7)
    cli.run("unpack", tmp_path / "a.mp4", tmp_path / "a.mcap")
    for n, frame in enumerate(cli.pack(tmp_path / "a.mcap")):
        assert np.array_equal(frame.depth, depth(n))
        assert frame.pose is None if poses[n] is None else np.allclose(frame.pose, poses[n])
