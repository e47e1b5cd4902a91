# SPDX-License-Identifier: LGPL-2.1-or-later
"""aligned(), points(world=True) and point_colors()."""
import pickle

import mvd
import numpy as np
import pytest

LENS = (150, 150, 79.5, 59.5)
WALL, BOX = 60, 220


def at(x, y=0, z=0):
    pose = np.eye(4)
    pose[:3, 3] = x, y, z
    return pose


def box_before_a_wall(path, dtype="u2", distortion=()):
    """The colour camera stands 0.2 m right of the sensor: the box, at 1 m, moves 30 pixels, and the wall 10."""
    depth, colour = np.full((120, 160), 3000.), np.full((120, 160, 3), WALL, "u1")
    depth[40:80, 60:100], colour[40:80, 30:70] = 1000, BOX
    depth[0, 100] = 0
    cameras = {"intrinsics": mvd.Camera(LENS, distortion, pose=at(0.2, 0, 5)),
               "depth_intrinsics": mvd.Camera(LENS, pose=at(0, 0, 5))}
    with mvd.Writer(path / "box.mvd", **cameras) as out:
        out.write((depth / (1000 if dtype == "f4" else 1)).astype(dtype), colour, infrared=(depth // 20).astype("u1"))
    return mvd.open(path / "box.mvd")[0]


def test_no_hidden_point_takes_the_colour_of_what_hides_it(tmp_path):
    colours = box_before_a_wall(tmp_path).point_colors().astype(int)
    assert not colours[42:78, 41:60].any(), "the wall behind the box"
    assert not colours[:, :9].any() and not colours[0, 100].any(), "outside the colour picture, and a hole"
    assert np.abs(colours[43:77, 63:97] - (BOX, BOX, BOX, 255)).max() < 6
    assert np.abs(colours[1:, 104:] - (WALL, WALL, WALL, 255)).max() < 6


def test_world_points_are_moved_by_the_depth_camera(tmp_path):
    frame = box_before_a_wall(tmp_path)
    np.testing.assert_allclose(frame.points(world=True), frame.points() + (0, 0, 5), atol=1e-5)


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_depth_and_infrared_move_into_the_colour_camera(tmp_path, dtype):
    frame = box_before_a_wall(tmp_path, dtype)
    view = pickle.loads(pickle.dumps(frame.aligned()))
    assert view.depth.dtype == dtype and np.array_equal(view.color, frame.color)
    assert np.array_equal(view.pose, frame.pose) and np.array_equal(view.depth_camera.pose, frame.pose)
    np.testing.assert_allclose(view.metres()[60, [20, 31, 68, 80, 100, 155]], [3, 1, 1, np.nan, 3, np.nan], 1e-5)
    assert list(view.infrared[60, [20, 31, 80]]) == [150, 50, 0]


def test_colour_moves_into_the_depth_camera(tmp_path):
    frame = box_before_a_wall(tmp_path)
    view = frame.aligned(to="depth")
    assert np.array_equal(view.depth, frame.depth) and np.array_equal(view.pose, frame.depth_camera.pose)
    np.testing.assert_allclose(view.color[60, [20, 50, 80, 120], 1], [WALL, 0, BOX, WALL], atol=6)


def test_an_aligned_view_has_no_distortion(tmp_path):
    frame = box_before_a_wall(tmp_path, distortion=(-0.5, 0, 0, 0, 0))
    view = frame.aligned()
    assert view.camera.distortion == () and view.intrinsics == LENS
    # The box's left edge, 50 pixels from the centre in the distorted picture, is at 53.4 in a pinhole's.
    assert np.argmax(view.color[60, :, 1] > 140) in (26, 27)
    with pytest.raises(ValueError, match="color"):
        frame.aligned(to="infrared")
