# SPDX-License-Identifier: LGPL-2.1-or-later
"""The bags of Orbbec's Viewer and SDK, whose topics are numbered by the kinds of frame and of stream."""
from __future__ import annotations

import re
from typing import Optional

import numpy as np

from ...arguments import Array
from ...camera import Camera
from ..choice import choose_streams
from ..poses import pose_of_rotation
from ..source import PICTURES as KINDS
from ..source import Recording, Request, Shot
from ..stated import as_rig
from .bag import Bag
from .messages import Fields, Image
from .streams import frames_of, lens_of, sample_of

PICTURES = re.compile(r"/cam/sensor_\d+/frameType_(\d+)")
_FRAME_TYPES = {"1": "infrared", "2": "color", "3": "depth", "8": "infrared", "9": "infrared"}
_PROFILES = {"color": "/cam/streamProfileType_2", "depth": "/cam/streamProfileType_3"}
_KANNALA_BRANDT = 5


def _profile(fields: Fields) -> tuple[Camera, Array]:
    """The lens, and for the depth its pose in the colour camera's frame."""
    fields.header(), fields.many("B", 2)
    rotation, millimetres, (width, height, _) = fields.many("f", 9), fields.many("f", 3), fields.many("H", 3)
    (fx, fy, cx, cy), (*radial, p1, p2), model = fields.many("f", 4), fields.many("f", 8), fields.one("B")
    fisheye = model == _KANNALA_BRANDT
    return (lens_of("fisheye" if fisheye else "", fx, fy, cx, cy, (width, height),
                    radial if fisheye else [*radial[:2], p1, p2, *radial[2:]]),
            pose_of_rotation(np.divide(millimetres, 1000), rotation))


def _cameras(bag: Bag, kinds: list[str], request: Request) -> dict[str, Optional[Camera]]:
    cameras: dict[str, Optional[Camera]] = {}
    for kind, topic in _PROFILES.items():
        if kind in kinds and topic in bag.topics:
            with request.reading(topic, "lenses"):
                cameras[kind], apart = _profile(bag.first(topic))
                if len(cameras) == 2 and apart[:3, :3].any():
                    cameras = as_rig(cameras, apart)
    return cameras


def read(bag: Bag, request: Request) -> Recording:
    kinds = {topic: _FRAME_TYPES.get(match[1]) for topic in bag.of_type("image")
             if (match := PICTURES.fullmatch(topic))}
    topics = choose_streams({kind: [topic for topic in kinds if kinds[topic] == kind and
                                    (kind == "depth" or sample_of(bag, topic, request)[1] is not None)]
                             for kind in KINDS}, kinds, request)
    cameras = _cameras(bag, list(topics), request) if request.wants("lenses") else {}

    def describe(kind: str, shot: Shot, _: Image) -> None:
        shot.camera = cameras.get(kind)

    captures, fps = frames_of(bag, topics, describe, request)
    return Recording(captures, bag.topics[topics["depth"]].count, bag.bytes, fps, layout="an Orbbec recording")
