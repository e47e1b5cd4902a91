# SPDX-License-Identifier: LGPL-2.1-or-later
"""The few messages that pictures and cameras come in, from ROS 1's, ROS 2's and Foxglove's encodings.

They are read by their known fields, not by the definitions in a bag: RealSense and Orbbec write more than theirs say.
"""
from __future__ import annotations

import base64
import dataclasses
import json
import struct
from typing import Any, Callable, Optional, Sequence

from ...arguments import Array
from ..poses import pose_of
from ..source import SECOND
from .chunks import Topic

FAULTS = (struct.error, ValueError, LookupError, TypeError, AttributeError)


@dataclasses.dataclass
class Image:
    """A compressed one has no size, and its encoding is its format. unit is metres, where a recorder adds it."""
    stamp: int
    frame: str
    encoding: str
    data: bytes
    size: Optional[tuple[int, int]] = None
    step: int = 0
    big_endian: bool = False
    unit: float = 0


@dataclasses.dataclass
class CameraInfo:
    """region is the part of the sensor that the pictures show, as left, top, width and height."""
    stamp: int
    frame: str
    size: tuple[int, int]
    model: str
    d: Sequence[float]
    k: Sequence[float]
    p: Sequence[float]
    region: Sequence[int] = (0, 0, 0, 0)


@dataclasses.dataclass
class Link:
    """The child frame's place in its parent."""
    stamp: int
    parent: str
    child: str
    figures: Sequence[float]

    @property
    def pose(self) -> Array:
        return pose_of(self.figures[:3], self.figures[3:])


class Fields:
    """Reads a ROS message's fields in their order. CDR aligns each to its size, and ROS 1 packs them."""

    def __init__(self, data: bytes, is_cdr: bool) -> None:
        self._data, self._is_cdr, self._at = data, is_cdr, 4 * is_cdr
        self._order = ">" if is_cdr and not data[1] & 1 else "<"
        # The second version of CDR aligns nothing to more than 4.
        self._widest = 4 if is_cdr and data[1] > 3 else 8

    @property
    def left(self) -> int:
        return len(self._data) - self._at

    def many(self, code: str, count: int) -> tuple[Any, ...]:
        size = struct.calcsize("<" + code)
        if self._is_cdr and count:
            self._at += -(self._at - 4) % min(size, self._widest)
        if count * size > self.left:
            raise ValueError
        self._at += count * size
        return struct.unpack_from(f"{self._order}{count}{code}", self._data, self._at - count * size)

    def one(self, code: str) -> Any:
        return self.many(code, 1)[0]

    def octets(self) -> bytes:
        if (size := self.one("I")) > self.left:
            raise ValueError
        self._at += size
        return self._data[self._at - size:self._at]

    def text(self) -> str:
        return self.octets().rstrip(b"\0").decode(errors="replace")

    def time(self) -> int:
        return int(self.one("i" if self._is_cdr else "I") * SECOND + self.one("I"))

    def header(self) -> tuple[int, str]:
        self.many("I", 0 if self._is_cdr else 1)
        return self.time(), self.text().strip("/")


def _ros_image(fields: Fields) -> Image:
    (stamp, frame), (height, width) = fields.header(), fields.many("I", 2)
    encoding, big_endian, step, data = fields.text(), fields.one("B"), fields.one("I"), fields.octets()
    return Image(stamp, frame, encoding, data, (width, height), step, bool(big_endian),
                 fields.one("f") if fields.left == 4 else 0)


def _ros_camera(fields: Fields) -> CameraInfo:
    (stamp, frame), (height, width), model = fields.header(), fields.many("I", 2), fields.text()
    d, k, _, p = (fields.many("d", count) for count in (fields.one("I"), 9, 9, 12))
    _, _, left, top, rows, columns = fields.many("I", 6)
    return CameraInfo(stamp, frame, (width, height), model, d, k, p, (left, top, columns, rows))


def _ros_link(fields: Fields) -> Link:
    stamp, parent = fields.header()
    return Link(stamp, parent, fields.text().strip("/"), fields.many("d", 7))


def _foxglove_image(fields: Fields) -> Image:
    stamp, frame, (width, height) = fields.time(), fields.text().strip("/"), fields.many("I", 2)
    encoding, step = fields.text(), fields.one("I")
    return Image(stamp, frame, encoding, fields.octets(), (width, height), step)


def _foxglove_compressed(fields: Fields) -> Image:
    stamp, frame, data = fields.time(), fields.text().strip("/"), fields.octets()
    return Image(stamp, frame, fields.text(), data)


def _foxglove_camera(fields: Fields) -> CameraInfo:
    stamp, frame, (width, height), model = fields.time(), fields.text().strip("/"), fields.many("I", 2), fields.text()
    d, k, _, p = (fields.many("d", count) for count in (fields.one("I"), 9, 9, 12))
    return CameraInfo(stamp, frame, (width, height), model, d, k, p)


# By type: what it becomes, and how.
_ROS: dict[str, tuple[str, Callable[[Fields], Any]]] = {
    "sensor_msgs/Image": ("image", _ros_image),
    "sensor_msgs/CompressedImage": ("image", lambda fields: Image(*fields.header(), fields.text(), fields.octets())),
    "sensor_msgs/CameraInfo": ("camera", _ros_camera),
    "foxglove_msgs/RawImage": ("image", _foxglove_image),
    "foxglove_msgs/CompressedImage": ("image", _foxglove_compressed),
    "foxglove_msgs/CameraCalibration": ("camera", _foxglove_camera),
    "geometry_msgs/Transform": ("transform", lambda fields: Link(0, "", "", fields.many("d", 7))),
    "std_msgs/String": ("text", Fields.text),
    "std_msgs/Float32": ("number", lambda fields: fields.one("f")),
    **dict.fromkeys(("tf2_msgs/TFMessage", "tf/tfMessage"), ("links", lambda fields: [
        _ros_link(fields) for _ in range(fields.one("I"))])),
}

# Foxglove's fields by their numbers in Protobuf. A name stands with its type: a code of struct, or another message.
_TIME, _VECTOR = {1: ("sec", "v"), 2: ("nsec", "v")}, {1 + index: (axis, "d") for index, axis in enumerate("xyzw")}
_LINK = {1: ("timestamp", _TIME), 2: ("parent_frame_id", "s"), 3: ("child_frame_id", "s"), 4: ("translation", _VECTOR),
         5: ("rotation", _VECTOR)}
_SIZED = {1: ("timestamp", _TIME), 2: ("width", "I"), 3: ("height", "I")}
_FOXGLOVE: dict[str, tuple[str, dict[int, Any]]] = {
    "foxglove.RawImage": ("image", {**_SIZED, 4: ("encoding", "s"), 5: ("step", "I"), 6: ("data", "b"),
                                    7: ("frame_id", "s")}),
    "foxglove.CompressedImage": ("image", {1: ("timestamp", _TIME), 2: ("data", "b"), 3: ("format", "s"),
                                           4: ("frame_id", "s")}),
    "foxglove.CameraCalibration": ("camera", {**_SIZED, 4: ("distortion_model", "s"), 5: ("D", "d*"), 6: ("K", "d*"),
                                              8: ("P", "d*"), 9: ("frame_id", "s")}),
    "foxglove.FrameTransform": ("links", _LINK),
    "foxglove.FrameTransforms": ("links", {1: ("transforms", [_LINK])}),
}


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index in range(10):
        value |= (data[at + index] & 127) << 7 * index
        if data[at + index] < 128:
            return value, at + index + 1
    raise ValueError


def _protobuf(data: bytes, schema: dict[int, Any]) -> dict[str, Any]:
    """As the same message would be in JSON, but for its bytes."""
    values: dict[str, Any] = {}
    at = 0
    while at < len(data):
        key, at = _varint(data, at)
        number, at = _varint(data, at) if key & 7 in (0, 2) else ({1: 8, 5: 4}[key & 7], at)
        body, at = (data[at:at + number], at + number) if key & 7 else (b"", at)
        if at > len(data):
            raise ValueError
        name, kind = schema.get(key >> 3, ("", "b"))
        if isinstance(kind, list):
            values.setdefault(name, []).append(_protobuf(body, kind[0]))
        elif kind == "d*":
            values.setdefault(name, []).extend(struct.unpack(f"<{len(body) // 8}d", body))
        else:
            values[name] = _protobuf(body, kind) if isinstance(kind, dict) else number if not key & 7 else \
                body if kind == "b" else body.decode(errors="replace") if kind == "s" else \
                struct.unpack("<" + kind, body)[0]
    return values


def _of_foxglove(kind: str, values: dict[str, Any]) -> Any:
    time = values.get("timestamp") or {}
    stamp, frame = int(time.get("sec", 0) * SECOND + time.get("nsec", 0)), values.get("frame_id", "").strip("/")
    size = int(values.get("width", 0)), int(values.get("height", 0))
    if kind == "camera":
        return CameraInfo(stamp, frame, size, values.get("distortion_model", ""), values.get("D", ()),
                          values.get("K") or [0] * 9, values.get("P") or [0] * 12)
    if kind == "image":
        data = base64.b64decode(values["data"]) if isinstance(values["data"], str) else values["data"]
        return Image(stamp, frame, values["encoding"], data, size, values.get("step", 0)) if "encoding" in values else \
            Image(stamp, frame, values.get("format", ""), data)
    if "child_frame_id" not in values:
        return [link for each in values.get("transforms", ()) for link in _of_foxglove(kind, each)]
    figures = [values.get(part, {}).get(axis, 0) for part, axes in (("translation", "xyz"), ("rotation", "xyzw"))
               for axis in axes]
    return [Link(stamp, values.get("parent_frame_id", "").strip("/"), values["child_frame_id"].strip("/"), figures)]


def kind_of(topic: Topic) -> Optional[str]:
    """What its messages become: an image, a camera, links, a transform, text or a number."""
    known: Any = {"ros1": _ROS, "cdr": _ROS, "protobuf": _FOXGLOVE, "json": _FOXGLOVE}.get(topic.encoding, {})
    return known[topic.type][0] if topic.type in known else None


def decoded(topic: Topic, data: bytes) -> Any:
    """A ROS message of another type is given as its Fields."""
    if topic.encoding in ("ros1", "cdr"):
        fields = Fields(data, topic.encoding == "cdr")
        return _ROS[topic.type][1](fields) if topic.type in _ROS else fields
    kind, schema = _FOXGLOVE[topic.type]
    return _of_foxglove(kind, json.loads(data) if topic.encoding == "json" else _protobuf(data, schema))
