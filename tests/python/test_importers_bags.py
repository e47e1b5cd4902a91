# SPDX-License-Identifier: LGPL-2.1-or-later
"""Bags that a crash left, and those of other makers than ROS."""
import base64
import gzip
import json
import shutil
import sqlite3
import struct

import mvd
import numpy as np
import pytest
from mvd.importers.pictures import rgb_of_bayer
from sources import EPOCH, MILLISECOND, Bag, colour, depth, encoded, numbers, quaternion, save, turned

DEPTH, COLOUR = "/device_0/sensor_0/Depth_0", "/device_0/sensor_1/Color_0"


def maps_in(folder, kind, count=4, compression=None):
    with Bag(folder, kind, compression) as bag:
        for n in range(count):
            bag.image("/depth", EPOCH + n, depth(n), "16UC1")
    return bag.path


def corners(frames):
    return [frame.depth[0, 0] - 1000 for frame in frames]


@pytest.mark.parametrize("kind", ["ros1", "mcap"])
def test_a_cut_bag_gives_its_whole_messages_and_does_not_verify(cli, tmp_path, kind):
    path = maps_in(tmp_path, kind)
    data = (path if kind == "ros1" else path / "source.mcap").read_bytes()
    save(tmp_path, {"a.bag.active": data[:data.index(depth(3).tobytes()) + 99]})
    cli.run("pack", tmp_path / "a.bag.active", tmp_path / "a.mvd")
    assert corners(mvd.open(tmp_path / "a.mvd")) == [0, 1, 2] and "cut off" in cli.said and "reindex" not in cli.said
    assert "only in part" in cli.run("verify", tmp_path / "a.mvd", tmp_path / "a.bag.active", status=1)


def test_a_ros1_bag_whose_chunk_was_still_open_is_whole(cli, tmp_path):
    data = bytearray(maps_in(tmp_path, "ros1").read_bytes())
    del data[data.index(depth(3).tobytes()) + depth(3).nbytes:]
    index, chunk = data.index(b"index_pos=") + 10, data.index(b"size=") + 5
    data[index:index + 8], data[chunk:chunk + 8] = bytes(8), bytes(8)
    assert corners(cli.pack(save(tmp_path, {"a.bag.active": bytes(data)}) / "a.bag.active")) == [0, 1, 2, 3]


def test_what_a_crash_left_in_the_wal_is_read_and_no_file_changes(cli, tmp_path):
    base = sqlite3.connect(maps_in(tmp_path, "sqlite3") / "source.db3", isolation_level=None)
    base.execute("PRAGMA journal_mode=WAL")
    base.execute("INSERT INTO messages SELECT id + 4, topic_id, timestamp + 99, data FROM messages")
    left = {name: (tmp_path / "source" / name).read_bytes() for name in ("source.db3", "source.db3-wal")}
    base.close()
    crashed = save(tmp_path / "crashed", left)
    assert len(cli.pack(crashed)) == len(cli.pack(crashed / "source.db3")) == 8 and "Left out" not in cli.said
    assert {path.name: path.read_bytes() for path in crashed.iterdir()} == left


def test_a_bags_parts_are_read_in_order_and_a_missing_one_is_told(cli, tmp_path):
    part = next(maps_in(tmp_path, "mcap", 2, "FILE").glob("*.zstd"))
    assert corners(cli.pack(part)) == [0, 1]
    folder = save(tmp_path / "split", {f"a_{n}.mcap.zstd": part.read_bytes() for n in (0, 2)})
    assert corners(cli.pack(folder)) == [0, 1, 0, 1]
    save(folder, {"metadata.yaml": "".join(f"  - a_{n}.mcap.zstd\n" for n in range(3))})
    cli.pack(shutil.make_archive(tmp_path / "a", "gztar", folder))
    assert "a_1.mcap, which" in cli.said
    assert "several bags" in cli.refusal(save(folder, {"b.mcap.zstd": part.read_bytes()}))


def test_a_stray_stamp_of_0_gets_the_time_that_fits(cli, tmp_path):
    with Bag(tmp_path, "ros1") as bag:
        for n in range(7):
            bag.clock = EPOCH + 40 * n * MILLISECOND
            bag.image("/depth", 0 if n in (0, 3, 4, 6) else bag.clock, depth(n), "16UC1")
            bag.image("/rgb", bag.clock, colour(n), "rgb8")
    frames = cli.pack(bag.path)
    assert numbers(frames) == [(n, n) for n in range(7)] and "[times-mended]" in cli.said
    assert [frame.time_ns for frame in frames] == [EPOCH + 40 * n * MILLISECOND for n in range(7)]


def test_p_gives_the_lens_and_the_baseline_and_floats_are_metres(cli, tmp_path):
    with Bag(tmp_path, "mcap") as bag:
        for topic, across in (("/depth", 0), ("/right", -4.5)):
            bag.add(topic + "/camera_info", bag.make(
                "sensor_msgs/CameraInfo", bag.header(0, "camera"), 48, 64, "", np.zeros(0), np.eye(3).ravel(),
                np.eye(3).ravel(), np.array([60, 0, 32, across, 0, 60, 24, 0, 0, 0, 1, 0.]), 0, 0,
                bag.make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)))
        bag.image("/depth/image", EPOCH, depth(0).astype("f4"), "32FC1")
        bag.image("/right/image", EPOCH, colour(0), "rgb8")
    frame, = cli.pack(bag.path)
    assert (frame.intrinsics, frame.depth_scale, frame.depth_camera.pose[0, 3]) == ((60, 60, 32, 24), 1, -0.075)


def test_tf_places_the_camera_between_its_transforms(cli, tmp_path):
    with Bag(tmp_path, "mcap") as bag:
        bag.add("/tf_static", bag.make("tf2_msgs/TFMessage", [
            bag.make("geometry_msgs/TransformStamped", bag.header(0, "base"), "camera", bag.shift(1))]))
        for n in (0, 2):
            move = bag.make("geometry_msgs/Transform", bag.make("geometry_msgs/Vector3", *turned(n)[:3, 3]),
                            bag.make("geometry_msgs/Quaternion", *quaternion(n)))
            bag.add("/tf", bag.make("tf2_msgs/TFMessage", [bag.make(
                "geometry_msgs/TransformStamped", bag.header(EPOCH + n * 10**8, "odom"), "base", move)]))
            bag.image("/depth", EPOCH + (n + 1) * 10**8, depth(n), "16UC1")
    inside, after = cli.pack(bag.path)
    assert np.allclose(inside.pose, turned(1) @ (np.eye(4) + np.eye(4, k=3))) and after.pose is None


def test_transports_and_bayer_colour(cli, tmp_path):
    mosaic = np.tile(np.uint8([[120, 56], [200, 120]]), (24, 32))
    with Bag(tmp_path, "mcap") as bag:
        bag.compressed("/a/zstd", EPOCH, "zstd",
                       struct.pack("<IIBII", 48, 64, 0, 128, 5) + b"16UC1" + gzip.compress(depth(1).tobytes()))
        bag.compressed("/b/compressed", EPOCH, "16UC1; tiff compressed", encoded(depth(1), "TIFF"))
        bag.image("/rgb", EPOCH, mosaic, "bayer_grbg8")
    for topic in ("/a", "/b"):
        frame, = cli.pack(bag.path, "--depth", topic)
        assert np.array_equal(frame.depth, depth(1)) and np.allclose(frame.color, colour(1), atol=5)
    assert np.array_equal(rgb_of_bayer(mosaic[1:-2, 1:], "gbrg"), colour(1, (63, 45)))


def mcap(channels):
    """Each is a schema's name, an encoding and a message. It has no chunks and no summary."""
    def record(kind, head, *texts):
        body = head + b"".join(struct.pack("<I", len(text)) + text.encode() for text in texts)
        return struct.pack("<BQ", kind, len(body)) + body

    return b"".join([b"\x89MCAP0\r\n", record(1, b"", "", ""), *(
        record(3, struct.pack("<H", n), schema, "", "") + record(4, struct.pack("<HH", n, n), topic, encoding, "") +
        record(5, struct.pack("<HIQQ", n, 0, EPOCH, EPOCH) + data)
        for n, (topic, (schema, encoding, data)) in enumerate(channels.items(), 1)),
        record(15, bytes(4)), record(2, bytes(20)), b"\x89MCAP0\r\n"])


def test_foxgloves_schemas_in_protobuf_and_json(cli, tmp_path):
    size = b"\x0a\x04\x08\x07\x10\x09\x15\x40\0\0\0\x1d\x30\0\0\0"
    picture = {"timestamp": {"sec": 7, "nsec": 0}, "format": "png",
               "data": base64.b64encode(encoded(colour(2), "PNG")).decode()}
    frame, = cli.pack(save(tmp_path, {"a.mcap": mcap({
        "/depth/image": ("foxglove.RawImage", "protobuf",
                         size + b"\x22\x0516UC1\x2d\x80\0\0\0\x32\x80\x30" + depth(1).tobytes()),
        "/depth/calibration": ("foxglove.CameraCalibration", "protobuf",
                               size + b"\x32\x48" + struct.pack("<9d", 60, 0, 32, 0, 61, 24, 0, 0, 1)),
        "/rgb": ("foxglove.CompressedImage", "json", json.dumps(picture).encode()),
        "/other": ("foxglove.RawImage", "flatbuffer", b"?")})}) / "a.mcap")
    assert (numbers([frame]), frame.time_ns, frame.depth_intrinsics) == ([(1, 2)], 7_000_000_009, (60, 61, 32, 24))
    assert "Left out /other" in cli.said


def test_realsenses_db3_has_text_and_a_unit_that_changes(cli, tmp_path):
    with Bag(tmp_path, "sqlite3", "MESSAGE") as bag:
        for stream, focal, turn in ((DEPTH, 40, "1,0,0,0,1,0"), (COLOUR, 60, "0,1,0,-1,0,0")):
            bag.add(stream + "/camera_info", bag.make("std_msgs/String", f"width=64;height=48;fx={focal};ppx=32;"
                                                      f"fy={focal};ppy=24;model=None;coeffs=0,0,0,0,0"))
            bag.add(stream + "/tf/ref_0", bag.make("std_msgs/String", f"rotation={turn},0,0,1;translation=0,0,0"))
        for n, unit in enumerate((0.001, 0.0001)):
            for stream, picture, encoding in ((DEPTH, depth(n), "mono16"), (COLOUR, colour(n), "rgb8")):
                bag.image(stream + "/image/data", (n + 1) * 10**8, picture, encoding)
                bag.clock -= MILLISECOND
                bag.add(stream + "/image/metadata",
                        bag.make("std_msgs/String", f"timestamp=1700000000{n}00.000000;depth_units={unit};"))
    frames = cli.pack(bag.path / "source.db3")
    assert [(frame.depth_scale, frame.time_ns) for frame in frames] == [(1000, EPOCH), (10000, EPOCH + 10**8)]
    assert numbers(frames) == [(0, 0), (1, 1)] and (frames[0].intrinsics[0], frames[0].depth_intrinsics[0]) == (60, 40)
    assert np.allclose(frames[0].depth_camera.pose[:3, 0], (0, 1, 0))


def test_orbbecs_bag_has_its_own_topics_and_profiles(cli, tmp_path):
    with Bag(tmp_path, "ros1") as bag:
        bag.image("/cam/sensor_3/frameType_3", EPOCH, depth(1), "mono16", tail=bytes(45))
        bag.image("/cam/sensor_1/frameType_1", EPOCH, depth(5), "mono16", tail=bytes(45))
        bag.image("/cam/sensor_2/frameType_2", EPOCH, colour(2), "rgb8", tail=bytes(45))
        for stream, focal in ((2, 60), (3, 40)):
            bag.add(f"/cam/streamProfileType_{stream}", bag.header(0, ""), struct.pack(
                "<2B12f3H12fB", stream, 0, *np.eye(3).ravel(), 25, 0, 0, 64, 48, 30, focal, focal, 32, 24,
                0.5, 0, 0.25, 0, 0, 0, 0.125, 0, 3))
    frame, = cli.pack(bag.path)
    assert numbers([frame]) == [(1, 2)] and np.array_equal(frame.infrared, depth(5))
    assert (frame.camera.distortion, frame.depth_camera.pose[0, 3]) == ((0.5, 0, 0.125, 0, 0.25), 0.025)
