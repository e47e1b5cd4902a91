# SPDX-License-Identifier: LGPL-2.1-or-later
"""depthfilter, depthkey, and what vsrssynth says of depth and of unseen pixels."""
import numpy as np
import pytest
from in_process import play

WIDTH, HEIGHT = 160, 120
BOX = np.s_[40:80, 60:100]
DEPTH = "mvddemux name=d d.depth_0"


def box_before_a_wall():
    depth, shades = np.full((HEIGHT, WIDTH), 3000, "<u2"), np.full((HEIGHT * 3 // 2, WIDTH), 128, "u1")
    shades[:HEIGHT], depth[BOX] = 60, 1000
    shades[BOX] = 220
    return depth, shades


def ragged(depth):
    """The box's left edge strays by up to three pixels, beside a band of holes."""
    out = depth.copy()
    for y, edge in zip(range(40, 80), 60 + np.random.default_rng(1).integers(-3, 4, 40)):
        out[y, 50:70] = np.select([np.arange(50, 70) >= edge + 1, np.arange(50, 70) < edge - 1], [1000, 3000], 0)
    out[20:100:2, 98:103] = out[20:100:2, 96:101]
    return out


@pytest.fixture
def run(tmp_path):
    def source(name, frames, pixels):
        np.asarray(frames).tofile(tmp_path / name)
        return f"filesrc location={tmp_path / name} ! rawvideoparse width={WIDTH} height={HEIGHT} format={pixels}"

    def run(chain, depths, pictures=None, dtype="<u2", width=WIDTH):
        start = source("depth", depths, "gray16-le")
        if pictures is not None:
            start += f" ! m.depth_0 {source('colour', pictures, 'i420')} ! m.texture_0 mvdmux name=m " \
                     "intrinsics=150,150,80,60"
        buffers, error = play(f"{start} ! {chain}")
        assert not error, error
        return [np.frombuffer(each, dtype).reshape(-1, width) for each in buffers]

    return run


def test_a_filter_removes_flying_pixels_and_clips_and_leaves_the_rest_exact(run):
    depth = box_before_a_wall()[0] + np.arange(WIDTH, dtype="<u2") - 100
    depth[40:80, 59], depth[:10] = 2000, 300
    expected = np.where((depth == 2000) | (depth == 300) | (depth > 3000), 0, depth)
    assert np.array_equal(run("depthfilter near=0.5 far=3", [depth])[0], expected)


def test_a_filter_averages_noise_but_with_no_picture_hides_no_change(run):
    noisy = (2000 + np.random.default_rng(2).integers(-20, 21, (10, HEIGHT, WIDTH))).astype("<u2")
    noisy[-1, :10], noisy[-1, 10:20] = 0, 1000
    last = run("depthfilter", noisy)[-1]
    assert last[21:].std() < 0.55 * noisy[-1, 21:].std() and np.array_equal(last[:20], noisy[-1, :20])


def test_completed_depth_has_the_edges_of_the_picture(run):
    depth, shades = box_before_a_wall()
    completed = run(f"depthfilter complete=true ! {DEPTH}", [ragged(depth)], [shades])[0]
    assert (abs(completed.astype(int) - depth) > 5).sum() <= 4


def test_float_depth_stays_float(tmp_path):
    depth = np.full((8, 16), 1.2345678, "f4")
    depth[:, 8:] = 5
    depth.tofile(tmp_path / "floats")
    buffers, error = play(f"filesrc location={tmp_path}/floats ! video/x-depth-float,width=16,height=8,framerate=30/1 "
                          "! depthfilter far=2")
    np.testing.assert_array_equal(np.frombuffer(buffers[0], "f4"), np.where(depth < 2, depth, np.nan).ravel())


def test_a_key_follows_the_picture_and_feathers(run):
    depth, shades = box_before_a_wall()
    hard, soft = (run(f"depthkey far=2 feather={feather}", [ragged(depth)], [shades], "u1")[0] for feather in (0, 2))
    assert np.array_equal(hard[:-HEIGHT], shades) and (hard[-HEIGHT:] != 255 * (depth == 1000)).sum() <= 4
    assert list(soft[-60, 57:64]) == [0, 51, 102, 153, 204, 255, 255]


def test_unseen_pixels_are_the_background_or_black_or_transparent(run):
    depth, shades = box_before_a_wall()
    fill, black, clear = (run(f"vsrssynth translate-x=0.2 unseen={how}", [depth], [shades], "u1")[0]
                          for how in ("fill", "black", "transparent"))
    columns = [50, 80, 120, 157]
    assert list(fill[60, columns]) == [220, 60, 60, 60] and list(black[60, columns]) == [220, 16, 60, 16]
    assert np.array_equal(clear[-HEIGHT:] == 0, black[:HEIGHT] == 16)


def test_what_an_object_covers_is_remembered(run):
    depth, shades = box_before_a_wall()
    wall = shades.copy()
    wall[:HEIGHT] = np.kron(np.random.default_rng(3).integers(30, 160, (HEIGHT // 4, WIDTH // 4)), np.ones((4, 4)))
    shades[:HEIGHT] = np.where(depth == 1000, 220, wall[:HEIGHT])
    depths = [np.full_like(depth, 3000)] + [depth] * 20
    last = run("vsrssynth translate-x=0.2", depths, [wall] + [shades] * 20, "u1")[-1]
    assert np.abs(last[42:78, 74:89].astype(int) - wall[42:78, 84:99]).max() <= 1


def test_a_view_comes_with_its_depth_and_its_camera(run):
    depth, shades = box_before_a_wall()
    forward = "vsrssynth translate-z=0.2 output-depth=true"
    assert list(run(f"{forward} ! {DEPTH}", [depth], [shades])[0][60, [5, 58, 80]]) == [2800, 800, 800]
    back = run(f"{forward} ! vsrssynth translate-z=-0.2 output-depth=true ! {DEPTH}", [depth], [shades])[0]
    assert list(back[60, [30, 57, 80]]) == [3000, 3000, 1000]
    assert "layout=mono" in play(f"mvdtestsrc num-buffers=1 ! {forward} layout=tiles")[1].message


def test_layouts(run):
    depth, shades = box_before_a_wall()

    def luma(options):
        out = run(f"vsrssynth {options}", [depth], [shades], "u1", 2 * WIDTH)[0]
        return out[:len(out) * 2 // 3]

    tiles, quilt = (luma(f"layout={layout} views=4 spread=3") for layout in ("tiles", "quilt"))
    assert np.array_equal(quilt, np.roll(tiles, HEIGHT, 0))
    assert np.array_equal(luma("layout=side-by-side eye-distance=0.126 spread=9"), luma("layout=side-by-side spread=2"))
    rgbd = luma("layout=rgbd")
    assert np.array_equal(rgbd[:, :WIDTH], shades[:HEIGHT]) and np.array_equal(rgbd[:, WIDTH:] > 128, depth == 1000)
