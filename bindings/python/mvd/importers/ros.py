# SPDX-License-Identifier: LGPL-2.1-or-later
"""The image topics of ROS 1 and ROS 2 bags and of MCAP files."""
from __future__ import annotations

import dataclasses
import functools
import itertools
import re
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np

from ..arguments import Array
from ..camera import Camera
from . import mcap_checksums, pictures
from .bag import CAMERA_INFO, IMAGES, ROS1, Bag
from .choice import choose_streams, kind_named
from .pairing import Shot, captures
from .ros_messages import ENCODINGS, camera_of, matrix_of, picture_of, time_of
from .source import PICTURES, SECOND, Recording, Request, begins_with, listed, rate_of

_MOST_TRANSFORMS = 200
_RECTIFIED = re.compile(r"(?<![a-z])rect|Rect")
# Between a picture's capture and its recording.
_LONGEST_DELAY = 10 * SECOND


def recognises(path: Path) -> bool:
    if path.is_dir():
        metadata = path / "metadata.yaml"
        return metadata.is_file() and b"rosbag2_bagfile_information" in metadata.read_bytes()
    return any(begins_with(path, magic) for magic in (ROS1, mcap_checksums.MAGIC, b"SQLite format 3"))


def _kind_of(topic: str, message: Any) -> Optional[str]:
    # A camera may be called depth_camera, so only the parts near the end say what the topic is.
    named = kind_named("/".join(re.sub(r"/compressed\w*$", "", topic).split("/")[-3:]))
    if hasattr(message, "format"):
        data = message.data[:26].tobytes()
        if "compresseddepth" in message.format.lower():
            return named if named in ("infrared", "confidence") else "depth"
        if not data.startswith((pictures.PNG, pictures.JPEG)):
            return None
        deep = data.startswith(pictures.PNG) and data[24:] == b"\x10\x00"
    elif message.encoding.lower() in ENCODINGS:
        deep = ENCODINGS[message.encoding.lower()][0] != "u1"
    else:
        return None
    if named in ("infrared", "confidence"):
        # Only integers are kept in these planes.
        return None if "fc" in getattr(message, "encoding", "").lower() else named
    if deep:
        return "depth" if named == "depth" or getattr(message, "encoding", "") != "mono16" else "grey"
    return "color" if named != "depth" else "preview"


def _info_topic(bag: Bag, topic: str, frame: str) -> Optional[str]:
    """Beside the picture's topic, or else the only one in its frame."""
    infos = [name for name, kind in bag.types.items() if kind == CAMERA_INFO]
    image = re.sub(r"/compressed\w*$", "", topic)
    beside = [name for name in (image + "/camera_info", re.sub(r"[^/]*$", "camera_info", image, count=1))
              if name in infos]
    same_frame = [] if beside else [name for name in infos if bag.first(name).header.frame_id == frame]
    return beside[0] if beside else same_frame[0] if len(same_frame) == 1 else None


def _between(bag: Bag, frame: str, seen_from: str) -> Optional[Array]:
    """The pose of one frame in another, by the first transforms of the bag."""
    parents: dict[str, tuple[str, Array]] = {}
    for topic in sorted((name for name in bag.types if name.split("/")[-1] in ("tf_static", "tf")), reverse=True):
        for _, message in bag.head(topic, _MOST_TRANSFORMS):
            for link in message.transforms:
                parents.setdefault(link.child_frame_id.strip("/"),
                                   (link.header.frame_id.strip("/"), matrix_of(link.transform)))

    def ancestors(name: str) -> dict[str, Array]:
        found = {name: np.eye(4)}
        while name in parents and parents[name][0] not in found:
            found[parents[name][0]] = parents[name][1] @ found[name]
            name = parents[name][0]
        return found

    own, other = ancestors(frame.strip("/")), ancestors(seen_from.strip("/"))
    return next((np.linalg.inv(other[name]) @ pose for name, pose in own.items() if name in other), None)


def _poses(bag: Bag, frames: dict[str, str], request: Request) -> dict[str, Array]:
    if "color" not in frames or frames["color"].strip("/") == frames["depth"].strip("/"):
        return {}
    apart = _between(bag, frames["depth"], frames["color"])
    if apart is None:
        request.note(f"No transform leads from {frames['depth']} to {frames['color']}, so the two cameras are taken to "
                     "stand in one place. --calibration gives a rig.")
        return {}
    return {"color": np.eye(4), "depth": apart}


def stamps_agree(bag: Bag, topics: dict[str, str], request: Request) -> bool:
    """Whether the topics' header stamps come from one clock."""
    heads = [bag.head(topic)[0] for topic in topics.values()]
    lags = [recorded - time_of(message) for recorded, message in heads]
    if max(lags) - min(lags) < _LONGEST_DELAY:
        return True
    request.note("The streams are not stamped by one clock, so they are paired by when they were recorded.")
    return False


def _shots(bag: Bag, kind: str, topic: str, info: Optional[str], pose: Optional[Array], by_stamp: bool,
           request: Request) -> Iterator[Shot]:
    def placed(message: Any) -> Optional[Camera]:
        camera = camera_of(message, bool(_RECTIFIED.search(topic))) if message else None
        return camera if pose is None else dataclasses.replace(camera or Camera(), pose=pose)

    # One stamp of 0 may be the start of a simulation's clock.
    stamped = any(time_of(message) for _, message in bag.head(topic, 2))
    if not stamped:
        request.note(f"The pictures of {topic} have no stamps. They get the times at which they were recorded.")

    def each(camera: Optional[Camera]) -> Iterator[Shot]:
        counter = itertools.count()
        for name, recorded, message in bag.stream([topic, info or topic]):
            if name == info:
                camera = placed(message)
                continue
            time = time_of(message) if stamped else recorded
            yield Shot(f"{bag.path}, message {next(counter)} of {topic}", time if by_stamp else recorded,
                       functools.partial(picture_of, message, kind), time, camera)

    return each(placed(info and bag.first(info)))


def read(path: Path, request: Request) -> Recording:
    with Bag(path) as bag:
        firsts = {topic: bag.first(topic) for topic, kind in bag.types.items() if kind in IMAGES}
        kinds = {topic: _kind_of(topic, message) for topic, message in firsts.items()}
        of = {kind: [topic for topic in kinds if kinds[topic] == kind] for kind in (*PICTURES, "grey", "preview")}
        candidates = {**of, "depth": of["depth"] or of["grey"], "color": of["color"] or of["preview"]}
        chosen = choose_streams(candidates, firsts, request)
        frames = {kind: firsts[topic].header.frame_id for kind, topic in chosen.items() if kind in ("depth", "color")}
        infos = {kind: _info_topic(bag, chosen[kind], frames[kind]) for kind in frames if request.wants_cameras}
        poses = _poses(bag, frames, request) if request.wants_cameras else {}
        used = {*chosen.values(), *infos.values(), "/tf_static" if poses else None}
        if left_out := sorted(set(bag.types) - used):
            request.note(f"Left out {listed(left_out, 100)}.")
        by_stamp = stamps_agree(bag, chosen, request)
        streams = {kind: _shots(bag, kind, topic, infos.get(kind), poses.get(kind), by_stamp, request)
                   for kind, topic in chosen.items()}
        fps = rate_of([time_of(message) or recorded for recorded, message in bag.head(chosen["depth"], 10)])
    return Recording(captures(streams, request.note), bag.counts[chosen["depth"]], bag.bytes, fps)
