# SPDX-License-Identifier: LGPL-2.1-or-later
import struct

import numpy as np
import pytest
from mvd import Error
from mvd.importers.bags import chunks, images, messages
from sources import EPOCH, MILLISECOND, Bag, azure_kinect, colour, depth, encoded, numbers, rvl, save, scannet


RED = np.full((720, 1280, 3), (255, 0, 0), np.uint8)


@pytest.mark.parametrize("code, data", [
    (b"MJPG", encoded(RED, "JPEG")), (b"BGRA", bytes([0, 0, 255, 255]) * 921600),
    (b"YUY2", bytes([81, 90, 81, 240]) * 460800),
    (b"NV12", bytes([81]) * 921600 + bytes([90, 240]) * 230400)], ids=range(4))
def test_azure_kinect_modes_and_missing_frames(cli, tmp_path, code, data):
    size = (320, 288)
    blocks = [(track, 33333 * n, depth(n + 5 * track, size).astype(">u2").tobytes())
              for n in range(3) for track in (1, 2)]
    tracks = [(b"COLOR", code, (1280, 720)), (b"DEPTH", b"b16g", size), (b"IR", b"b16g", size)]
    frames = cli.pack(save(tmp_path, {"a.mkv": azure_kinect(tracks, blocks + [(0, 33000, data)])}) / "a.mkv")
    assert [frame.time_ns for frame in frames] == [5000, 33338000, 66671000] and frames[2].is_repeat("color")
    assert np.array_equal(frames[2].depth, depth(2 + 5, size)) and np.array_equal(frames[1].infrared, depth(11, size))
    assert np.allclose(frames[0].color[9, 9], RED[0, 0], atol=6)
    assert (frames[0].depth_intrinsics, frames[0].intrinsics) == ((256, 256, 159.5, 165.5), (640, 720, 639.5, 359.5))
    assert frames[0].depth_camera.pose[0, 3] == pytest.approx(-0.032)


def test_an_azure_kinect_file_may_be_cut_but_not_huge(cli, tmp_path):
    blocks = [(0, n, depth(n, (512, 512)).astype(">u2").tobytes()) for n in range(3)]
    save(tmp_path, {"cut.mkv": azure_kinect([(b"DEPTH", b"b16g", (512, 512))], blocks)[:-9],
                    "huge.mkv": azure_kinect([(b"DEPTH", b"b16g", (99999, 512))], blocks)})
    frames = cli.pack(tmp_path / "cut.mkv")
    assert len(frames) == 2 and "cut off" in cli.said and frames[0].intrinsics == (256, 256, 255.5, 255.5)
    assert "limit" in cli.refusal(tmp_path / "huge.mkv")


def test_a_scannet_file_gives_its_frames_up_to_a_cut(cli, tmp_path):
    data = scannet([(colour(n), depth(n)) for n in range(3)])
    frames = cli.pack(save(tmp_path, {"a.sens": data[:-5]}) / "a.sens")
    assert numbers(frames) == [(0, 0), (1, 1)] and "cut off after 2 of 3" in cli.said
    assert (frames[1].time_ns, frames[1].depth_scale, frames[1].intrinsics) == (10000, 2000, (50, 51, 32, 24))
    assert "extrinsics" not in cli.said
    apart = np.eye(4) + np.eye(4, k=3)
    cli.pack(save(tmp_path, {"b.sens": scannet([(colour(0), depth(0))], apart.ravel())}) / "b.sens")
    assert "Left out the cameras' extrinsics" in cli.said


@pytest.mark.parametrize("kind", ["ros1", "sqlite3", "mcap"])
def test_a_bag_gives_its_pictures_stamps_and_rig(cli, tmp_path, kind):
    with Bag(tmp_path, kind) as bag:
        for n in range(4):
            bag.image("/head/color/image_raw", EPOCH + 33 * n * MILLISECOND, colour(n)[..., ::-1], "bgr8", "rgb", 3)
            bag.image("/wrist/color/image_raw", EPOCH, colour(9), "rgb8")
        for n in (0, 2):
            bag.image("/head/depth/image_raw", EPOCH + 34 * n * MILLISECOND, depth(n).astype(">u2"), "16UC1", "ir", 6)
            bag.image("/head/ir/image_raw", EPOCH + 34 * n * MILLISECOND, depth(7), "mono16", "ir")
        bag.camera("/head/color/camera_info", 60)
        bag.camera("/head/depth/camera_info", 40)
        bag.add("/tf_static", bag.make("tf2_msgs/TFMessage", [
            bag.make("geometry_msgs/TransformStamped", bag.header(0, "head"), name, bag.shift(x))
            for name, x in (("rgb", 0.25), ("ir", 0.375))]))
    for source in [bag.path, *bag.path.glob("source.*")]:
        frames = cli.pack(source)
        assert numbers(frames) == [(0, 0), (0, 1), (2, 2), (2, 3)] and np.array_equal(frames[2].depth, depth(2))
        assert frames[2].time_ns == EPOCH + 68 * MILLISECOND and np.array_equal(frames[0].infrared, depth(7))
        assert (frames[0].intrinsics[0], frames[0].depth_intrinsics[0]) == (60, 40)
        assert frames[0].depth_camera.pose[0, 3] == 0.125
        assert "Took /head/color/image_raw" in cli.said and "Left out /wrist/color/image_raw" in cli.said


@pytest.mark.parametrize("topic, terms", [("image_rect_raw", ()), ("corrected", (0.25, 0, 0, 0, 0))])
def test_only_a_rectified_topic_loses_its_distortion(cli, tmp_path, topic, terms):
    with Bag(tmp_path, "ros1") as bag:
        bag.image(f"/depth/{topic}", EPOCH, depth(0), "16UC1")
        bag.camera("/depth/camera_info", 40, k1=0.25)
    assert cli.pack(bag.path)[0].camera.distortion == terms


def test_a_bag_whose_lens_is_unknown_costs_a_note(cli, tmp_path):
    with Bag(tmp_path, "ros1") as bag:
        bag.image("/depth/image", EPOCH, depth(0), "16UC1")
        bag.camera("/depth/camera_info", 40, "omni", 0.25)
    assert cli.pack(bag.path)[0].intrinsics is None and "/depth/camera_info: the lens model omni" in cli.said
    cli.run("pack", bag.path, tmp_path / "a.mvd", "--calibration", save(tmp_path, {"k": "50 50 32 24"}) / "k")
    assert "1 depth map exactly" in cli.run("verify", tmp_path / "a.mvd", bag.path)


def test_each_encoding_of_depth_is_exact_and_must_be_chosen(cli, tmp_path):
    with np.errstate(divide="ignore"):
        metres = np.where(depth(0), np.float32(10100) / (depth(0) - np.float32(-1009)), np.nan).astype(np.float32)
    plain, inverse, png = bytes(12), struct.pack("<iff", 0, 10100, -1009), encoded(depth(0), "PNG")
    topics = {"/a/compressedDepth": ("16UC1; compressedDepth png", plain + png, depth(0)),
              "/b/compressedDepth": ("16UC1; compressedDepth rvl", plain + rvl(depth(0)), depth(0)),
              "/c/compressedDepth": ("32FC1; compressedDepth", inverse + png, metres),
              "/e/compressedDepth": ("32FC1; compressedDepth rvl", inverse + rvl(depth(0)), metres),
              "/f/compressed": ("16UC1; png compressed ", png, depth(0))}
    with Bag(tmp_path, "mcap") as bag:
        for topic, (described, data, _) in topics.items():
            bag.compressed(topic, EPOCH, described, data)
        bag.compressed("/cut/compressedDepth", EPOCH, "16UC1; compressedDepth rvl", plain + rvl(depth(0))[:-40])
        bag.compressed("/rgb/compressed", EPOCH, "rgb8; jpeg compressed bgr8", encoded(colour(1), "JPEG"))
        bag.image("/g", EPOCH, metres, "32FC1")
    complaint = cli.refusal(bag.path)
    assert all(topic in complaint for topic in topics) and "--depth" in complaint
    for topic, (*_, expected) in {**topics, "/g": (metres,)}.items():
        frame, = cli.pack(bag.path, "--depth", topic)
        assert frame.depth.tobytes() == expected.tobytes() and np.allclose(frame.color, colour(1), atol=5), topic
    assert "cut off" in cli.refusal(bag.path, "--depth", "/cut")


@pytest.mark.parametrize("kind, compression", [("ros1", "BZ2"), ("ros1", "LZ4"), ("mcap", "STORAGE"),
                                               ("sqlite3", "MESSAGE"), ("sqlite3", "FILE")])
def test_a_compressed_bag_unpacks_up_to_a_limit(cli, tmp_path, monkeypatch, kind, compression):
    with Bag(tmp_path, kind, compression) as bag:
        bag.image("/depth", EPOCH, depth(3), "16UC1")
    assert np.array_equal(cli.pack(bag.path)[0].depth, depth(3))
    if compression != "FILE":
        monkeypatch.setattr(chunks, "MOST_BYTES", depth(3).nbytes // 2)
        assert "limit" in cli.refusal(bag.path)


def test_rvl_of_any_map_is_exact_and_any_damage_gives_a_map_or_an_error():
    def read(data):
        return images.picture_of(messages.Image(0, "", "16UC1; compressedDepth rvl", bytes(12) + data), "depth")

    random, refused = np.random.default_rng(1), 0
    for _ in range(300):
        shape = random.integers(1, 12, 2)
        samples = (random.integers(1 << random.integers(1, 17), size=shape) * (random.random(shape) < 0.7)).astype("u2")
        data = bytearray(rvl(samples))
        assert np.array_equal(read(bytes(data)), samples)
        data[random.integers(len(data))] = random.integers(256)
        try:
            assert read(bytes(data[:random.integers(len(data)) if random.random() < 0.2 else None])).dtype == np.uint16
        except Error:
            refused += 1
    assert refused > 50


def test_streams_on_different_clocks_are_paired_as_they_were_recorded(cli, tmp_path):
    with Bag(tmp_path, "ros1") as bag:
        for n in range(3):
            bag.clock += 30 * MILLISECOND
            bag.image("/depth", 0, depth(n), "16UC1")
            bag.image("/rgb", EPOCH + n, colour(n), "rgb8")
    frames = cli.pack(bag.path)
    assert numbers(frames) == [(0, 0), (1, 1), (2, 2)] and frames[0].time_ns == EPOCH + 31 * MILLISECOND
    assert "one clock" in cli.said and "no stamps" in cli.said


@pytest.mark.parametrize("tail, scale", [(b"", 4000), (struct.pack("<f", 0.0001), 10000)], ids=["option", "picture"])
def test_a_realsense_bag_gives_its_unit_and_rig(cli, tmp_path, tail, scale):
    maps, colours = "/device_0/sensor_0/Depth_0", "/device_0/sensor_1/Color_0"
    with Bag(tmp_path, "ros1") as bag:
        bag.add("/device_0/sensor_0/option/Depth Units/value", bag.make("std_msgs/Float32", 0.00025))
        for stream, focal, x in ((maps, 40, 0), (colours, 60, 0.015625)):
            bag.camera(stream + "/info/camera_info", focal)
            bag.add(stream + "/tf/0", bag.shift(x))
        bag.image(maps + "/image/data", 5, depth(1), "mono16", tail=tail)
        bag.image(colours + "/image/data", 6, colour(2), "rgb8", tail=tail)
        for index in (1, 2):
            bag.image(f"/device_0/sensor_0/Infrared_{index}/image/data", 5, colour(index)[..., 0], "8UC1")
    frame, = cli.pack(bag.path)
    assert (numbers([frame]), frame.depth_scale, frame.depth_camera.pose[0, 3]) == ([(1, 2)], scale, 0.015625)
    assert (frame.intrinsics[0], frame.depth_intrinsics[0], frame.infrared[0, 0]) == (60, 40, 56)
    assert "Left out /device_0/sensor_0/Infrared_2" in cli.said
