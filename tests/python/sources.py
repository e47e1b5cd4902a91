# SPDX-License-Identifier: LGPL-2.1-or-later
"""Recordings as other programs write them."""
import io
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
EPOCH = 1_700_000_000_000_000_000
MILLISECOND = 1_000_000


def depth(number, size=(64, 48)):
    """Its corner tells its number."""
    values = np.random.default_rng(number).integers(500, 60000, size[::-1]).astype(np.uint16)
    values[5:9, 3:] = 0
    values[0, 0] = 1000 + number
    return values


def colour(number, size=(64, 48)):
    return np.full((*size[::-1], 3), (40 + 16 * number, 120, 200), np.uint8)


def numbers(frames):
    """Of each frame's depth and colour."""
    return [(int(frame.depth[0, 0]) - 1000, round((int(frame.color[9, 9, 0]) - 40) / 16)) for frame in frames]


def quaternion(number):
    return 0, np.sin(0.1 + number / 20), 0, np.cos(0.1 + number / 20)


def turned(number):
    """The pose that has that quaternion."""
    cos, sin = np.cos(0.2 + number / 10), np.sin(0.2 + number / 10)
    return np.array([[cos, 0, sin, 0.5 + number / 10], [0, 1, 0, -0.2], [-sin, 0, cos, 0.3], [0, 0, 0, 1]])


def words(figures):
    return " ".join(f"{figure:.12g}" for figure in np.ravel(figures))


def video(path, pictures, pixels, *codec):
    pytest.importorskip("av")
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    path.parent.mkdir(exist_ok=True)
    subprocess.run(["ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", pixels, "-s",
                    "{1}x{0}".format(*pictures[0].shape), "-i", "-", *codec, path],
                   input=np.array(pictures).tobytes(), check=True, timeout=300)
    return path


def encoded(picture, kind):
    data = io.BytesIO()
    Image.fromarray(picture).save(data, kind)
    return data.getvalue()


def save(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, (str, bytes)):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        elif name.endswith(".npy"):
            np.save(path, content)
        else:
            Image.fromarray(content).save(path)
    return folder


def element(kind, *parts):
    """Of Matroska."""
    body = b"".join(part.to_bytes(8, "big") if isinstance(part, int) else part for part in parts)
    return bytes.fromhex(kind) + (len(body) | 1 << 56).to_bytes(8, "big") + body


def cluster(body):
    return element("1F43B675", element("BF", struct.pack("<I", zlib.crc32(body))), body)


def azure_kinect(tracks, blocks):
    """Tracks are a name, a fourcc and a size. Blocks are a track's index, microseconds and bytes."""
    entries = [element("AE", element("D7", index + 1), element("536E", name), element("86", b"V_MS/VFW/FOURCC"),
                       element("63A2", struct.pack("<Iii2H4s20x", 40, *size, 1, 16, code)),
                       element("E0", element("B0", size[0]), element("BA", size[1])))
               for index, (name, code, size) in enumerate(tracks)]
    calibration = (ROOT / "tests/fuzz/corpus/calibration/azure").read_bytes() + b"\0"
    return element("1A45DFA3") + element(
        "18538067", element("1549A966", element("2AD7B1", 1000)), element("1654AE6B", *entries),
        element("1941A469", element("61A7", element("466E", b"calibration.json"), element("465C", calibration))),
        element("1254C367", element("7373", element("67C8", element("45A3", b"K4A_START_OFFSET_NS"),
                                                    element("4487", b"5000")))),
        *(cluster(element("E7", time) + element("A3", bytes([0x81 + track, 0, 0, 0x80]), data))
          for track, time, data in blocks))


def scannet(frames, extrinsics=np.eye(4).ravel()):
    """Of pairs of a colour and a map, 64 by 48."""
    lens, still = [50, 0, 32, 0, 0, 51, 24, 0, 0, 0, 1, 0, 0, 0, 0, 1], np.eye(4).ravel()
    data = struct.pack("<IQ2s64f2i4IfQ", 4, 2, b"ab", *lens, *still, *lens, *extrinsics, 2, 1, 64, 48, 64, 48, 2000,
                       len(frames))
    for n, (picture, values) in enumerate(frames):
        parts = encoded(picture, "JPEG"), zlib.compress(values.tobytes())
        data += struct.pack("<16f4Q", *still, 7 + n, 9 + n, *map(len, parts)) + b"".join(parts)
    return data


def add_checksums(path):
    """To the chunks of an MCAP file that is not compressed, as most recorders do and rosbags does not."""
    data, at = bytearray(path.read_bytes()), 8
    while at < len(data) - 8:
        kind, length = struct.unpack_from("<BQ", data, at)
        if kind == 6:
            struct.pack_into("<I", data, at + 33, zlib.crc32(data[at + 49:at + 9 + length]))
        at += 9 + length
    path.write_bytes(data)


def rvl(picture):
    samples, values, last, at = picture.astype(np.int16).ravel().tolist(), [], 0, 0
    while at < len(samples):
        start = next((index for index in range(at, len(samples)) if samples[index]), len(samples))
        end = next((index for index in range(start, len(samples)) if not samples[index]), len(samples))
        values += [start - at, end - start]
        for sample in samples[start:end]:
            values.append((sample - last) << 1 ^ (sample - last) >> 31)
            last = sample
        at = end
    digits = ""
    for value in values:
        while value > 7:
            digits, value = digits + f"{value & 7 | 8:x}", value >> 3
        digits += f"{value:x}"
    words = [int(digits[at:at + 8].ljust(8, "0"), 16) for at in range(0, len(digits), 8)]
    return struct.pack(f"<{2 + len(words)}I", *picture.shape[::-1], *words)


class Bag:
    """kind is ros1, sqlite3 or mcap."""

    def __init__(self, folder, kind, compression=None):
        types = pytest.importorskip("rosbags.typesys")
        from rosbags import rosbag1, rosbag2
        self.old, self.connections, self.clock = kind == "ros1", {}, EPOCH
        self.store = types.get_typestore(types.Stores.ROS1_NOETIC if self.old else types.Stores.ROS2_HUMBLE)
        if "tf2_msgs/msg/TFMessage" not in self.store.types:
            self.store.register(types.get_types_from_msg("geometry_msgs/TransformStamped[] transforms",
                                                         "tf2_msgs/msg/TFMessage"))
        self.path = folder / ("source.bag" if self.old else "source")
        self.writer = rosbag1.Writer(self.path) if self.old else rosbag2.Writer(
            self.path, version=8, storage_plugin=rosbag2.StoragePlugin[kind.upper()])
        if compression and self.old:
            self.writer.set_compression(self.writer.CompressionFormat[compression])
        elif compression:
            self.writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)

    def __enter__(self):
        self.writer.open()
        return self

    def __exit__(self, *raised):
        self.writer.close()

    def make(self, kind, *fields):
        return self.store.types[kind.replace("/", "/msg/")](*fields)

    def header(self, time, frame):
        return self.make("std_msgs/Header", *[0] * self.old, self.make("builtin_interfaces/Time", *divmod(time, 10**9)),
                         frame)

    def add(self, topic, message, tail=b""):
        kind, self.clock = message.__msgtype__, self.clock + MILLISECOND
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, kind, typestore=self.store)
        data = (self.store.serialize_ros1 if self.old else self.store.serialize_cdr)(message, kind)
        self.writer.write(self.connections[topic], self.clock, bytes(data) + tail)

    def image(self, topic, time, picture, encoding, frame="camera", padding=0, tail=b""):
        rows = np.pad(np.ascontiguousarray(picture).view(np.uint8).reshape(len(picture), -1), ((0, 0), (0, padding)))
        self.add(topic, self.make("sensor_msgs/Image", self.header(time, frame), *picture.shape[:2], encoding,
                                  picture.dtype.byteorder == ">", rows.shape[1], rows.ravel()), tail)

    def compressed(self, topic, time, described, data):
        self.add(topic, self.make("sensor_msgs/CompressedImage", self.header(time, "camera"), described,
                                  np.frombuffer(data, np.uint8)))

    def camera(self, topic, focal, model="plumb_bob", k1=0.):
        k = np.array([[focal, 0, 32], [0, focal, 24], [0, 0, 1.]])
        self.add(topic, self.make("sensor_msgs/CameraInfo", self.header(0, ""), 48, 64, model, k1 * np.eye(5)[0],
                                  k.ravel(), np.eye(3).ravel(), (k @ np.eye(3, 4)).ravel(), 0, 0,
                                  self.make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)))

    def shift(self, x):
        return self.make("geometry_msgs/Transform", self.make("geometry_msgs/Vector3", x, 0, 0),
                         self.make("geometry_msgs/Quaternion", 0, 0, 0, 1))
