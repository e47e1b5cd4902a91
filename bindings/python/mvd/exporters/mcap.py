# SPDX-License-Identifier: LGPL-2.1-or-later
"""An MCAP file of ROS 2 messages, as Foxglove and Rerun open them."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, Iterable

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..clip import Clip
from ..errors import Note
from ..frame import Frame, View
from ..importers.poses import quaternion_of
from ..importers.source import SECOND, library
from .repeats import Repeats, described_frames

_BAG_VERSION = 8
_FULL_SCALE = 65535


def rosbags(part: str) -> Any:
    return library(f"rosbags.{part}", "Writing MCAP", "rosbags")


class _Messages:
    def __init__(self, writer: Any) -> None:
        types = rosbags("typesys")
        self._writer, self._store = writer, types.get_typestore(types.Stores.ROS2_HUMBLE)
        self._connections: dict[str, Any] = {}

    def _make(self, name: str, *fields: Any) -> Any:
        return self._store.types[name.replace("/", "/msg/")](*fields)

    def _header(self, time: int, frame: str) -> Any:
        return self._make("std_msgs/Header", self._make("builtin_interfaces/Time", *divmod(time, SECOND)), frame)

    def _write(self, topic: str, time: int, message: Any) -> None:
        kind = message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(topic, kind, typestore=self._store)
        self._writer.write(self._connections[topic], max(time, 0), self._store.serialize_cdr(message, kind))

    def image(self, topic: str, time: int, frame: str, picture: Array, encoding: str) -> None:
        rows = np.ascontiguousarray(picture, picture.dtype.newbyteorder("<")).view(np.uint8).reshape(len(picture), -1)
        self._write(topic, time, self._make("sensor_msgs/Image", self._header(time, frame), *picture.shape[:2],
                                            encoding, 0, rows.shape[1], rows.ravel()))

    def camera(self, topic: str, time: int, frame: str, camera: Camera) -> None:
        if not camera.intrinsics or not camera.size:
            return
        fx, fy, cx, cy = camera.intrinsics
        k, terms = np.array([[fx, camera.skew, cx], [0, fy, cy], [0, 0, 1]]), camera.distortion or (0.,) * 5
        model = "equidistant" if camera.fisheye else "plumb_bob" if len(terms) == 5 else "rational_polynomial"
        self._write(topic, time, self._make(
            "sensor_msgs/CameraInfo", self._header(time, frame), *camera.size[::-1], model, np.array(terms, float),
            k.ravel(), np.eye(3).ravel(), (k @ np.eye(3, 4)).ravel(), 0, 0,
            self._make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)))

    def transforms(self, time: int, links: list[tuple[str, str, Array]]) -> None:
        self._write("/tf", time, self._make("tf2_msgs/TFMessage", [self._make(
            "geometry_msgs/TransformStamped", self._header(time, parent), child,
            self._make("geometry_msgs/Transform", self._make("geometry_msgs/Vector3", *pose[:3, 3]),
                       self._make("geometry_msgs/Quaternion", *quaternion_of(pose))))
            for parent, child, pose in links]))


def _encoded(view: View, kind: str, picture: Array, note: Callable[[Note], None]) -> tuple[Array, str]:
    if kind != "depth":
        return picture, "rgb8" if kind == "color" else f"mono{8 * picture.itemsize}"
    meaning = view.depth_format
    if meaning and meaning.kind == "metric" and meaning.scale == {"uint16": 1000, "float32": 1}.get(picture.dtype.name):
        if picture.dtype.kind == "f":
            return picture, "32FC1"
        if (holes := picture == _FULL_SCALE).any():
            note(Note(f"ROS knows only 0 as no reading, so {_FULL_SCALE} is written as 0.", "export-converted"))
        return np.where(holes, np.uint16(0), picture), "16UC1"
    note(Note("ROS knows only millimetres and metres, so the depth is written as metres in floats.",
              "export-converted"))
    return view.metres(), "32FC1"


def _write_view(messages: _Messages, frame: Frame, view: View, name: str, new: list[str], tracked: bool,
                note: Callable[[Note], None]) -> None:
    now = next(time for time in (*map(view.time_of, new), frame.pts_ns) if time is not None)
    for kind in new:
        picture, time = getattr(view, kind), view.time_of(kind)
        time, own = now if time is None else time, f"{name}_{'color' if kind == 'color' else 'depth'}_optical_frame"
        if kind in ("depth", "color"):
            messages.camera(f"/{name}/{kind}/camera_info", time, own,
                            view.camera if kind == "color" else view.depth_camera)
        messages.image(f"/{name}/{kind}/image_raw", time, own, *_encoded(view, kind, picture, note))
    colour, depth = (np.eye(4) if pose is None else pose for pose in (view.pose, view.depth_camera.pose))
    links = [(f"{name}_color_optical_frame", f"{name}_depth_optical_frame", np.linalg.inv(colour) @ depth)]
    # A pose is that of its depth map. One that is not known cuts the camera off from the world, or readers would
    # interpolate across it.
    if tracked and ("depth" in new or not view.depth_format):
        links.append(("unplaced" if view.pose is None else "world", f"{name}_color_optical_frame", colour))
    messages.transforms(now, links)


def write(clip: Clip, frames: Iterable[Frame], path: Path, note: Callable[[Note], None]) -> None:
    bags, folder = rosbags("rosbag2"), path.with_name("bag")
    writer = bags.Writer(folder, version=_BAG_VERSION, storage_plugin=bags.StoragePlugin.MCAP)
    writer.set_compression(bags.CompressionMode.STORAGE, bags.CompressionFormat.ZSTD)
    with writer:
        messages, repeats = _Messages(writer), Repeats(clip)
        tracked = any(view.pose is not None for frame in described_frames(clip) for view in frame.views)
        for frame in frames:
            for index, view in enumerate(frame.views):
                _write_view(messages, frame, view, f"camera{index}" if len(frame.views) > 1 else "camera",
                            repeats.new_kinds(frame, index), tracked, note)
    (folder / "bag.mcap").rename(path)
