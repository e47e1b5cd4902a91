# SPDX-License-Identifier: LGPL-2.1-or-later
"""ROS 1 and ROS 2 bags and MCAP, through the rosbags library."""
from __future__ import annotations

import contextlib
import importlib
import itertools
import math
import struct
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Collection, Iterator

from ..errors import Error
from .chunks import limit_unpacking
from .mcap_checksums import Checksums

ROS1 = b"#ROSBAG V"
IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"


def rosbags(part: str) -> Any:
    try:
        return importlib.import_module(f"rosbags.{part}")
    except ImportError as error:
        raise Error(f"Bags and MCAP need the rosbags library ({error}): pip install rosbags lz4") from None


def _deserialized(reader: Any, data: bytes, kind: str) -> Any:
    try:
        return reader.deserialize(data, kind)
    except AssertionError:
        if kind != IMAGES[0]:
            raise
    # Newer RealSense recorders end each picture with its depth unit, which their definition of it leaves out.
    fields = vars(reader.deserialize(data[:-4], kind))
    return SimpleNamespace(**fields, depth_units=struct.unpack("<f", data[-4:])[0])


class Bag:
    """types and counts are by topic."""

    def __init__(self, path: Path) -> None:
        self.path = path
        limit_unpacking(rosbags)
        self._reader = self._open()
        self.types: dict[str, str] = {}
        self.counts: dict[str, int] = {}
        for connection in self._reader.connections:
            if connection.msgcount:
                self.types[connection.topic] = connection.msgtype
                self.counts[connection.topic] = self.counts.get(connection.topic, 0) + connection.msgcount
        files = [file for file in (path.iterdir() if path.is_dir() else [path]) if file.is_file()]
        self.bytes = sum(file.stat().st_size for file in files)
        self._checksums = Checksums(files)

    def __enter__(self) -> Bag:
        return self

    def __exit__(self, *raised: object) -> None:
        self._reader.close()

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Error:
            raise
        except Exception as error:  # The library and its decompressors raise many kinds.
            raise Error(f"{self.path} cannot be read: {str(error).rstrip('.') or type(error).__name__}. If it was cut "
                        "off, rosbag reindex, ros2 bag reindex or mcap recover may mend it.") from None

    def _open(self) -> Any:
        types, any_reader = rosbags("typesys"), rosbags("highlevel").AnyReader
        with self._guarded():
            # Older ROS 2 bags do not define their messages.
            reader = any_reader([self.path], default_typestore=types.get_typestore(types.Stores.ROS2_HUMBLE))
            reader.open()
        return reader

    def _messages(self, reader: Any, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        connections = [connection for connection in reader.connections if connection.topic in topics]
        with self._guarded():
            for connection, time, data in reader.messages(connections) if connections else ():
                yield connection.topic, time, _deserialized(reader, data, connection.msgtype)

    def head(self, topic: str, count: int = 1) -> list[tuple[int, Any]]:
        """The first messages, each after the time at which it was recorded."""
        return [found[1:] for found in itertools.islice(self._messages(self._reader, [topic]), count)]

    def first(self, topic: str) -> Any:
        found = self.head(topic)
        if not found:
            raise Error(f"{self.path} is damaged: the messages of {topic} are not there.")
        return found[0][1]

    def stream(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """With a reader of its own, so that no stream has to wait in memory for another."""
        missing = sum(self.counts[topic] for topic in set(topics))
        with contextlib.closing(self._open()) as reader, self._guarded():
            for topic, time, message in self._messages(reader, topics):
                self._checksums.check_until(time)
                missing -= 1
                yield topic, time, message
            self._checksums.check_until(math.inf)
        if missing > 0:
            raise Error(f"{self.path} is damaged: {missing} of the messages that it lists for {min(topics)} are not "
                        "there. rosbag reindex, ros2 bag reindex or mcap recover may mend it.")
