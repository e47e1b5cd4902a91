# SPDX-License-Identifier: LGPL-2.1-or-later
"""The .bag and .db3 files of RealSense's Viewer and SDK. In the second, all but the pictures is text."""
from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Optional

import numpy as np

from ...arguments import Array
from ...camera import Camera
from ..choice import choose_streams, kind_named
from ..poses import pose_of_rotation
from ..source import PICTURES as KINDS
from ..source import Recording, Request, Shot
from ..stated import as_rig, checked_scale
from .bag import Bag
from .messages import Image
from .streams import Following, camera_of, frames_of, lens_of, sample_of

PICTURES = re.compile(r"(/device_\d+/sensor_\d+/[^/]+)/image/data")


def _values(text: str) -> dict[str, str]:
    return {key.strip().lower(): value for key, _, value in (pair.partition("=") for pair in text.split(";"))}


def _lens(message: Any) -> Camera:
    if not isinstance(message, str):
        return camera_of(message)
    values = _values(message)
    return lens_of(values["model"], values["fx"], values["fy"], values["ppx"], values["ppy"],
                   (values["width"], values["height"]), values["coeffs"].split(","))


def _transform(message: Any) -> Array:
    """It takes a point from the device's reference stream into this one's frame. Text has the rotation by columns."""
    if not isinstance(message, str):
        return np.asarray(message.pose)
    rotation, translation = (np.array(_values(message)[key].split(","), float) for key in ("rotation", "translation"))
    return pose_of_rotation(translation, rotation.reshape(3, 3).T)


def _cameras(bag: Bag, streams: dict[str, str], request: Request) -> dict[str, Optional[Camera]]:
    cameras: dict[str, Optional[Camera]] = {}
    links = {}
    for kind in {"depth", "color"} & set(streams):
        for topic in bag.topics:
            if topic in (streams[kind] + "/info/camera_info", streams[kind] + "/camera_info"):
                with request.reading(topic, "lenses"):
                    cameras[kind] = _lens(bag.first(topic))
            elif topic.startswith(streams[kind] + "/tf/"):
                links[kind] = topic
    if len(links) == 2:
        with request.reading(links["color"], "lenses"):
            colour, depth = (_transform(bag.first(links[kind])) for kind in ("color", "depth"))
            cameras = as_rig(cameras, colour @ np.linalg.inv(depth))
            request.account.use(links["depth"], "lenses")
    return cameras


class _Units:
    """The depth's unit can change while it streams. Newer recorders give it with each picture."""

    def __init__(self, bag: Bag, stream: str, request: Request) -> None:
        self._request = request
        option = f"{stream.rsplit('/', 1)[0]}/option/depth_units/value"
        self._option = None
        for topic in (topic for topic in bag.topics if topic.replace(" ", "_").lower() == option):
            with request.reading(topic, "unit"):
                checked_scale(1 / float(bag.first(topic)))
                self._option = Following(bag, topic)

    def scale(self, recorded: int, own: Any) -> Optional[float]:
        step = own or (self._option and self._option.at(recorded))
        try:
            return checked_scale(1 / float(step)) if step else None
        except (ValueError, ArithmeticError):
            self._request.tell("part-unread", f"Left out a depth unit of {step} m, which cannot be right.")
            return None


def read(bag: Bag, request: Request) -> Recording:
    samples = {match[1]: sample_of(bag, topic, request)[1]
               for topic in bag.of_type("image") if (match := PICTURES.fullmatch(topic))}
    of = {kind: [name for name, picture in samples.items() if kind_named(name) == kind
                 and (picture is not None or kind == "depth")] for kind in KINDS}
    # Some models give colour from their left infrared camera.
    coloured = [name for name in of["infrared"] if np.ndim(samples[name]) == 3]  # type: ignore[arg-type]
    chosen = choose_streams({**of, "color": of["color"] or coloured,
                             "infrared": [name for name in of["infrared"] if name not in coloured]}, samples, request)
    cameras = _cameras(bag, chosen, request) if request.wants("lenses") else {}
    units = _Units(bag, chosen["depth"], request)
    texts = {kind: topic for kind, name in chosen.items() if (topic := name + "/image/metadata") in bag.of_type("text")}
    metadata = {kind: Following(bag, topic) for kind, topic in texts.items()}
    for topic in texts.values():
        request.account.use(topic, "times")

    def describe(kind: str, shot: Shot, image: Image) -> None:
        values = _values(metadata[kind].at(shot.recorded_ns or 0)) if kind in metadata else {}
        shot.camera = cameras.get(kind)
        # There the stamp counts from the recording's start, which pairs as well, and the camera's time is in the text.
        if re.fullmatch(r"\d{1,13}(\.\d*)?", values.get("timestamp", "")):
            shot.place = shot.place or shot.time_ns
            shot.time_ns = int(Decimal(values["timestamp"]) * 10**6)
        if kind == "depth":
            shot.scale = units.scale(shot.recorded_ns or 0, image.unit or values.get("depth_units"))

    topics = {kind: name + "/image/data" for kind, name in chosen.items()}
    captures, fps = frames_of(bag, topics, describe, request)
    if (info := chosen["depth"] + "/info") in bag.topics:
        with request.reading(info, "times"):
            message = bag.first(info)
            fps = Fraction(int(_values(message)["fps"]) if isinstance(message, str) else message.one("I")) or fps
    return Recording(captures, bag.topics[topics["depth"]].count, bag.bytes, fps, layout="a RealSense recording")
