# SPDX-License-Identifier: LGPL-2.1-or-later
"""The bags of Intel's RealSense Viewer and SDK."""
from __future__ import annotations

import dataclasses
import functools
import re
from fractions import Fraction
from pathlib import Path
from typing import Iterator, Optional

import numpy as np

from ..camera import Camera
from .bag import ROS1, Bag
from .choice import choose_streams, kind_named
from .pairing import Shot, captures
from .ros import stamps_agree
from .ros_messages import camera_of, matrix_of, picture_of, time_of
from .source import PICTURES, Recording, Request, begins_with, listed

_STREAM = re.compile(r"(/device_\d+/sensor_\d+/[^/]+)/(image|imu|pose/transform)/data")


def recognises(path: Path) -> bool:
    if not begins_with(path, ROS1):
        return False
    with Bag(path) as bag:
        return any(map(_STREAM.fullmatch, bag.types))


def _cameras(bag: Bag, streams: dict[str, str]) -> dict[str, Optional[Camera]]:
    """Each stream's transform takes a point from the device's reference stream into its own frame."""
    cameras, transforms = {}, {}
    for kind in {"depth", "color"} & set(streams):
        info = streams[kind] + "/info/camera_info"
        cameras[kind] = camera_of(bag.first(info)) if info in bag.types else None
        for topic in bag.types:
            if topic.startswith(streams[kind] + "/tf/"):
                transforms[kind] = matrix_of(bag.first(topic))
    if len(transforms) < 2:
        return cameras
    poses = {"color": np.eye(4), "depth": transforms["color"] @ np.linalg.inv(transforms["depth"])}
    return {kind: dataclasses.replace(camera or Camera(), pose=poses[kind]) for kind, camera in cameras.items()}


def _scale(bag: Bag, stream: str) -> Optional[float]:
    sensor = stream.rsplit("/", 1)[0]
    options = [topic for topic in bag.types
               if topic.replace("_", " ").lower() == f"{sensor}/option/depth units/value".replace("_", " ")]
    # Newer recorders give it with each picture.
    step = getattr(bag.first(stream + "/image/data"), "depth_units", 0) or (options and bag.first(options[0]).data)
    if not step:
        return None
    # The step is a float, which holds 0.001 only nearly.
    scale = 1 / float(step)
    return round(scale) if abs(round(scale) / scale - 1) < 2e-7 else scale


def read(path: Path, request: Request) -> Recording:
    with Bag(path) as bag:
        found = {match[1]: match[2] for topic in bag.types if (match := _STREAM.fullmatch(topic))}
        images = [name for name in found if found[name] == "image"]
        chosen = choose_streams({kind: [name for name in images if kind_named(name) == kind] for kind in PICTURES},
                                images, request)
        left_out = [name for name in found if name not in chosen.values()]
        if any(topic.endswith("/metadata") for topic in bag.types):
            left_out.append("the pictures' metadata, such as their exposure")
        if left_out:
            request.note(f"Left out {listed(left_out)}.")
        topics = {kind: name + "/image/data" for kind, name in chosen.items()}
        cameras = _cameras(bag, chosen) if request.wants_cameras else {}
        scale, by_stamp = _scale(bag, chosen["depth"]), stamps_agree(bag, topics, request)
        info = chosen["depth"] + "/info"
        fps = bag.first(info).fps if info in bag.types else 0

    def shots(kind: str) -> Iterator[Shot]:
        for count, (topic, recorded, message) in enumerate(bag.stream([topics[kind]])):
            yield Shot(f"{path}, message {count} of {topic}", time_of(message) if by_stamp else recorded,
                       functools.partial(picture_of, message, kind), time_of(message), cameras.get(kind))

    return Recording(captures({kind: shots(kind) for kind in chosen}, request.note), bag.counts[topics["depth"]],
                     bag.bytes, Fraction(fps) if fps else None, {"depth_scale": scale} if scale else {})
