# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the makers' bags share: a topic's pictures as shots, and the messages that go with each."""
from __future__ import annotations

import functools
from fractions import Fraction
from typing import Any, Callable, Iterator, Mapping, Optional, Sequence

from ...arguments import Array
from ...camera import Camera
from ...errors import Error
from ...writer import Capture
from ..clock import FIRST_FEW
from ..pairing import captures
from ..source import SECOND, Request, Shot, rate_of
from ..stated import checked_lens
from . import images
from .bag import Bag
from .messages import CameraInfo, Image

# Between a picture's capture and its recording.
_LONGEST_DELAY = 10 * SECOND
# Is told of each shot, with its kind and its message, and adds what else the bag says of it.
Describe = Callable[[str, Shot, Image], None]


class Following:
    """A topic that goes with a stream of pictures."""

    def __init__(self, bag: Bag, topic: str) -> None:
        self._coming = bag.stream(topic)
        self._now, self._next = next(self._coming)[1], next(self._coming, None)

    def at(self, recorded: int, stamp: Optional[int] = None) -> Any:
        """The message of that stamp, or else the last one that was recorded by then, or else the first."""
        while self._next and not (stamp and self._now.stamp == stamp) and \
                (self._next[0] <= recorded or (stamp and self._next[1].stamp == stamp)):
            self._now, self._next = self._next[1], next(self._coming, None)
        return self._now


def sample_of(bag: Bag, topic: str, request: Request) -> tuple[Image, Optional[Array]]:
    """A topic's first message, and the first of its pictures that can be read."""
    head, fault = [image for _, image in bag.head(topic, 3)], ""
    for image in head:
        try:
            return head[0], images.decoded(image)
        except Exception as error:  # Decoders of damaged pictures raise what they like.
            fault = fault or str(error)
    request.account.refuse(topic, fault)
    return head[0], None


def lens_of(model: str, fx: Any, fy: Any, cx: Any, cy: Any, size: Sequence[Any], terms: Sequence[Any],
            skew: float = 0) -> Camera:
    model = model.lower()
    fisheye = any(word in model for word in ("equidistant", "fisheye", "kannala"))
    if any(map(float, terms)) and model and not fisheye and \
            not any(word in model for word in ("plumb", "rational", "brown", "radtan")):
        raise Error(f"the lens model {model} is not one of OpenCV's")
    return checked_lens(fx, fy, cx, cy, size if all(map(float, size)) else None, terms[:4] if fisheye else terms,
                        fisheye, skew)


def camera_of(info: CameraInfo, rectified: bool = False) -> Camera:
    """Some drivers leave K as the identity, and have the lens only in P."""
    k, model, terms = info.k, info.model, info.d
    if info.p[0] and info.p[0] != 1 and (rectified or k[0] in (0, 1)):
        k, model, terms = [*info.p[0:3], *info.p[4:7]], "", ()
    if k[0] in (0, 1):
        raise Error("the camera is not calibrated")
    # Binning only scales the picture.
    left, top, *size = info.region if all(info.region[2:]) else (0, 0, *info.size)
    return lens_of(model, k[0], k[4], k[2] - left, k[5] - top, size, terms, k[1])


def frames_of(bag: Bag, topics: Mapping[str, str], describe: Describe,
              request: Request) -> tuple[Iterator[list[Capture]], Optional[Fraction]]:
    """And their rate. Pictures are paired by their stamps, if those come from one clock."""
    heads = {kind: [(recorded, image.stamp) for recorded, image in bag.head(topic, FIRST_FEW)]
             for kind, topic in topics.items()}
    stamped = {kind: any(stamp for _, stamp in head) for kind, head in heads.items()}
    lags = [sorted(own)[len(own) // 2] for kind, head in heads.items()
            for own in [[recorded - stamp for recorded, stamp in head if stamp or not stamped[kind]]]]
    by_stamp = max(lags) - min(lags) < _LONGEST_DELAY
    if not by_stamp:
        request.tell("clocks-differ", "The streams are not stamped by one clock, so they are paired by when they were "
                     "recorded.")
    for kind, topic in topics.items():
        request.account.use(topic, kind, "times")
        if not stamped[kind]:
            request.tell("times-mended", f"The pictures of {topic} have no stamps. They get the times at which they "
                         "were recorded.")

    def shots(kind: str) -> Iterator[Shot]:
        for count, (recorded, image) in enumerate(bag.stream(topics[kind])):
            shot = Shot(f"{bag.name}, message {count} of {topics[kind]}", None if by_stamp else recorded,
                        functools.partial(images.picture_of, image, kind), image.stamp if stamped[kind] else recorded,
                        recorded_ns=recorded)
            describe(kind, shot, image)
            yield shot

    rate = rate_of([stamp if stamped["depth"] else recorded for recorded, stamp in heads["depth"]])
    return captures({kind: shots(kind) for kind in topics}, request), rate
