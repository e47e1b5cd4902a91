# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np


def test_the_example_player_plays_to_the_end(launch, run, root, scene, tmp_path):
    launch(f"{scene.source(frames=10)} ! disparitylosslessenc ! h264parse ! mp4mux ! filesink location=a.mp4")
    run(f"{root}/build/examples/mvd-player a.mp4 'filesink location=shown.yuv'")
    assert (tmp_path / "shown.yuv").stat().st_size == 10 * scene.samples * 3 // 2


def test_the_point_cloud_example_gives_the_distances(run, root, scene, tmp_path):
    run(f"{root}/build/examples/mvd-point-cloud '{scene.source()} ! disparitylosslessenc ! mvddec' cloud.ply")
    points = np.loadtxt(tmp_path / "cloud.ply", skiprows=7)
    assert np.allclose(points[:, 2], np.frombuffer(scene.maps("truth.raw")[0], "<u2") / 1000)
    assert np.isclose(points[0, 0] / points[0, 2], -47.5 / (525 * 96 / 640), atol=1e-3)


def through_numpy(run, root, folder, maps):
    np.save(folder / "in.npy", maps)
    run(f"{root}/examples/numpy_depth.py write in.npy a.mvd && {root}/examples/numpy_depth.py read a.mvd out.npy")
    return np.load(folder / "out.npy")


def test_numpy_arrays_come_back_and_floats_become_millimetres(run, root, tmp_path):
    maps = np.random.default_rng(1).integers(1 << 16, size=(3, 5, 7), dtype="u2")
    assert np.array_equal(through_numpy(run, root, tmp_path, maps), maps)
    metres = np.array([[[1.2346, np.nan, np.inf, -np.inf, -1, 0, 1e-5, 65.534, 65.535]]], "f4")
    assert through_numpy(run, root, tmp_path, metres).ravel().tolist() == [1235, 0, 0, 0, 0, 0, 1, 65534, 0]


def test_floats_are_read_as_floats_and_integers_never_wrap(launch, run, root, tmp_path):
    metres = np.linspace(1, 2, 12, dtype="f4").reshape(1, 3, 4)
    metres.tofile(tmp_path / "floats")
    launch("filesrc location=floats ! video/x-depth-float,width=4,height=3,framerate=30/1 ! m.depth_0 "
           "mvdmux name=m intrinsics=5,5,1.5,1 ! disparitylosslessenc ! filesink location=a.mvd")
    run(f"{root}/examples/numpy_depth.py read a.mvd out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), metres)
    run(f"! {root}/build/examples/mvd-point-cloud 'filesrc location=a.mvd ! mvdparse ! mvddec' cloud.ply")
    np.save(tmp_path / "in.npy", np.full((1, 2, 2), 65536))
    assert "65535" in run(f"! {root}/examples/numpy_depth.py write in.npy a.mvd 2>&1")


def test_real_float_depth_keeps_its_holes(run, root, tmp_path, real_data):
    metres = np.load(real_data / "float" / "zed.npy")
    stored = through_numpy(run, root, tmp_path, metres)[0]
    assert np.array_equal(stored > 0, np.isfinite(metres))
    assert abs(stored / 1000 - metres)[stored > 0].max() < 0.00051


def test_an_archive_stops_at_a_damaged_picture_resumes_and_decodes_whole(launch, run, root, scene, tmp_path):
    (tmp_path / "maps").mkdir()
    launch(f"{scene.source('texture=false', frames=10)} ! videoconvert dither=none "
           "! video/x-raw,format=GRAY16_BE ! pngenc ! multifilesink location=maps/%d.png")
    archive = f"FRAMES_PER_CHUNK=4 ENCODER=disparitylosslessenc {root}/examples/archive maps all.mvd -j1"
    run(f"mv maps/9.png . && head -c 200 9.png >maps/9.png && ! {archive} && mv 9.png maps")
    # The chunks that are whole are not coded again.
    run(f"rm maps/0.png && {archive}")
    launch(f"filesrc location=all.mvd ! mvdparse ! {scene.to_file}")
    assert scene.decoded() == list(range(10))
