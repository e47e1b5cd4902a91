# SPDX-License-Identifier: LGPL-2.1-or-later
"""The image topics of any bag, by ROS's conventions."""
from __future__ import annotations

import re
from typing import Optional

import numpy as np

from ...arguments import Array
from ...camera import Camera
from ...errors import Error
from ..choice import choose_streams, kind_named
from ..source import PICTURES, Recording, Request, Shot, listed
from ..stated import as_rig
from .bag import Bag
from .messages import Image
from .streams import Following, camera_of, frames_of, sample_of
from .transforms import Frames, Path

_RECTIFIED = re.compile(r"(?<![a-z])rect|Rect")
_TRANSPORT = re.compile(r"/(compressed\w*|zstd)$")


def _kind_of(topic: str, image: Image, picture: Optional[Array]) -> Optional[str]:
    # A camera may be called depth_camera, so only the parts near the end say what the topic is.
    named = kind_named("/".join(_TRANSPORT.sub("", topic).split("/")[-3:]))
    if picture is None:
        return "unread" if named == "depth" or "compresseddepth" in image.encoding.lower() else None
    if named in ("infrared", "confidence"):
        # Only grey integers are kept in these planes.
        return None if picture.dtype.kind == "f" else named if picture.ndim == 2 else "preview"
    if picture.itemsize > 1:
        return None if picture.ndim > 2 else "grey" if named != "depth" and image.encoding == "mono16" else "depth"
    return "color" if named != "depth" else "preview"


def _info_topic(bag: Bag, topic: str, frame: str) -> Optional[str]:
    """Beside the picture's topic, or else the only one in its frame."""
    infos, image = bag.of_type("camera"), _TRANSPORT.sub("", topic)
    beside = [name for place in (image + "/", re.sub(r"[^/]*$", "", image, count=1))
              for name in (place + "camera_info", place + "calibration") if name in infos]
    same_frame = [] if beside else [name for name in infos if bag.first(name).frame == frame]
    return beside[0] if beside else same_frame[0] if len(same_frame) == 1 else None


class _Cameras:
    """The colour's and the depth's, as they are at each picture."""

    def __init__(self, bag: Bag, topics: dict[str, str], frames: dict[str, str], tree: Optional[Frames],
                 request: Request) -> None:
        self._topics, self._request = topics, request
        self._infos: dict[str, tuple[str, Following]] = {}
        self._known: dict[str, tuple[object, Optional[Camera]]] = {}
        self._apart: Optional[Array] = None
        for kind, frame in frames.items():
            if info := _info_topic(bag, topics[kind], frame):
                with request.reading(info, "lenses"):
                    camera_of(bag.first(info), self._is_rectified(kind))
                    self._infos[kind] = info, Following(bag, info)
        if "color" in frames:
            self._place(bag, frames, tree)

    def _is_rectified(self, kind: str) -> bool:
        return bool(_RECTIFIED.search(self._topics[kind]))

    def _place(self, bag: Bag, frames: dict[str, str], tree: Optional[Frames]) -> None:
        found = tree.apart(frames["depth"], frames["color"]) if tree and frames["depth"] != frames["color"] else None
        if found:
            for topic in found[1]:
                with self._request.reading(topic, "lenses"):
                    as_rig({}, found[0])
                    self._apart = found[0]
            return
        # The cameras of a stereo pair share a frame, and each one's P says how far along it stands.
        places = {kind: [-p[3] / p[0], -p[7] / p[5], 0] for kind, (info, _) in self._infos.items()
                  for p in [bag.first(info).p] if p[0] and p[5] and np.isfinite(p).all()}
        if len(places) == 2 and places["depth"] != places["color"]:
            self._apart = np.eye(4)
            self._apart[:3, 3] = np.subtract(places["depth"], places["color"])
        elif frames["depth"] != frames["color"]:
            self._request.tell("depth-camera-unplaced", f"No transform leads from {frames['depth']} to "
                               f"{frames['color']}, so the two cameras are taken to stand in one place.",
                               "{calibration} gives a rig.")

    def at(self, kind: str, recorded: int, stamp: int) -> Optional[Camera]:
        info = self._infos[kind][1].at(recorded, stamp) if kind in self._infos else None
        figures = info and (info.size, info.model, info.d, info.k, info.p, info.region)
        if kind not in self._known or self._known[kind][0] != figures:
            try:
                lens = camera_of(info, self._is_rectified(kind)) if info else None
            except (Error, ValueError) as error:
                lens = None
                self._request.tell("part-unread", f"Left out part of {self._infos[kind][0]}: {error}.")
            self._known[kind] = figures, as_rig({kind: lens}, self._apart).get(kind)
        return self._known[kind][1]


def _choose(bag: Bag, request: Request) -> tuple[dict[str, str], dict[str, tuple[Image, Optional[Array]]]]:
    samples = {topic: sample_of(bag, topic, request) for topic in bag.of_type("image")}
    if not samples:
        raise Error(f"{bag.name} has no pictures of a kind that mvd knows. It has "
                    + listed(f"{name} ({topic.type} in {topic.encoding})" for name, topic in bag.topics.items()) + ".")
    kinds = {topic: _kind_of(topic, *sample) for topic, sample in samples.items()}
    of = {kind: [topic for topic in kinds if kinds[topic] == kind] for kind in (*PICTURES, "grey", "preview", "unread")}
    candidates = {**of, "depth": of["depth"] or of["grey"] or of["unread"], "color": of["color"] or of["preview"]}
    return choose_streams(candidates, samples, request), samples


def read(bag: Bag, request: Request) -> Recording:
    topics, samples = _choose(bag, request)
    frames = {kind: samples[topic][0].frame for kind, topic in topics.items() if kind in ("depth", "color")}
    tree = None
    for topic in bag.of_type("links")[:1] if request.wants("lenses") or request.wants("poses") else ():
        with request.reading(topic):
            tree = Frames(bag)
    cameras = _Cameras(bag, topics, frames, tree, request) if request.wants("lenses") else None
    path = Path(bag, tree, frames.get("color", frames["depth"])) if tree and request.wants("poses") else None
    if path and path.world:
        request.tell("poses-assumed", f"Took the frame {path.world} as the world.",
                     "{poses=none} leaves the poses out.")
        for topic in path.topics:
            request.account.use(topic, "poses")

    def describe(kind: str, shot: Shot, image: Image) -> None:
        recorded = shot.recorded_ns or 0
        if cameras and kind in frames:
            shot.camera = cameras.at(kind, recorded, image.stamp)
        if path and path.world and kind == "depth":
            shot.pose = path.at(shot.time_ns or 0, recorded)
            if shot.pose is None:
                request.tell("poses-missing", f"For some depth maps, no transform of their time leads to {path.world}.")

    captures, fps = frames_of(bag, topics, describe, request)
    first = samples[topics["depth"]][1]
    # By REP 118. Drivers keep to its metres, and not all to its millimetres.
    metres = first is not None and first.dtype.kind == "f"
    return Recording(captures, bag.topics[topics["depth"]].count, bag.bytes, fps, {"depth_scale": 1} if metres else {},
                     (1000, "ROS"), tracked=bool(path and path.world), layout="a bag of ROS topics")
