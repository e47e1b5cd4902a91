# SPDX-License-Identifier: LGPL-2.1-or-later
"""A bag's tree of frames: where two cameras stand to each other, and where one is in the world."""
from __future__ import annotations

import collections
import heapq
from typing import Optional

import numpy as np

from ...arguments import Array
from ..poses import between
from ..source import SECOND
from ..stated import usable
from .bag import Bag
from .messages import Link

# The frames that stand still, by REP 105. The first that is above the camera is the world.
_WORLDS = ("world", "map", "odom")
_FIRST_MESSAGES, _MOST_KEPT = 200, 10000
# A moving link is interpolated over a gap of up to this, and holds for that long past its ends.
_WIDEST_GAP, _HOLD = SECOND, SECOND // 50


class Frames:
    """By the bag's first transforms."""

    def __init__(self, bag: Bag) -> None:
        self.topics = sorted(bag.of_type("links"), key=lambda name: "static" not in name)
        self.links: dict[str, tuple[Link, str]] = {}
        for topic in self.topics:
            for _, links in bag.head(topic, _FIRST_MESSAGES):
                for link in links:
                    if link.child not in self.links or (link.parent in _WORLDS
                                                        and self.links[link.child][0].parent not in _WORLDS):
                        self.links[link.child] = link, topic

    def above(self, frame: str) -> list[str]:
        """It and its ancestors."""
        chain = [frame]
        while chain[-1] in self.links and self.links[chain[-1]][0].parent not in chain:
            chain.append(self.links[chain[-1]][0].parent)
        return chain

    def _pose(self, chain: list[str]) -> Array:
        pose = np.eye(4)
        for frame in chain:
            pose = self.links[frame][0].pose @ pose
        return pose

    def apart(self, frame: str, seen_from: str) -> Optional[tuple[Array, set[str]]]:
        """The pose of one frame in another, and the topics that say so."""
        own, other = self.above(frame), self.above(seen_from)
        if (common := next((name for name in own if name in other), None)) is None:
            return None
        own, other = own[:own.index(common)], other[:other.index(common)]
        return np.linalg.inv(self._pose(other)) @ self._pose(own), {self.links[name][1] for name in own + other}


class Path:
    """Follows a frame through the world, while the pictures are read. `world` is None if no transform leads there."""

    def __init__(self, bag: Bag, frames: Frames, frame: str) -> None:
        chain = frames.above(frame)
        self.world = next((name for name in _WORLDS if name in chain[1:]), None)
        self._chain = [frames.links[name] for name in chain[:chain.index(self.world or frame)]]
        self.topics = {topic for _, topic in self._chain}
        self._recent: dict[str, collections.deque[Link]] = {
            link.child: collections.deque(maxlen=_MOST_KEPT) for link, topic in self._chain if "static" not in topic}
        self._coming = iter(heapq.merge(*(bag.stream(topic) for topic in self.topics if "static" not in topic),
                                        key=lambda message: message[0]))
        self._read_until = -2**63

    def _link_at(self, first: Link, time: int) -> Optional[Array]:
        if first.child not in self._recent:
            return first.pose
        recent = self._recent[first.child]
        while len(recent) > 2 and abs(time - recent[1].stamp) > 2 * _WIDEST_GAP and \
                not time < recent[1].stamp <= recent[-1].stamp:
            recent.popleft()
        before = max((link for link in recent if link.stamp <= time), key=lambda link: link.stamp, default=None)
        after = min((link for link in recent if link.stamp >= time), key=lambda link: link.stamp, default=None)
        if before and after and 0 < after.stamp - before.stamp <= _WIDEST_GAP and \
                before.parent == after.parent == first.parent and np.isfinite([before.pose, after.pose]).all():
            return between(before.pose, after.pose, (time - before.stamp) / (after.stamp - before.stamp))
        nearest = min(filter(None, (before, after)), key=lambda link: abs(link.stamp - time), default=None)
        holds = nearest and abs(nearest.stamp - time) <= _HOLD and nearest.parent == first.parent
        return nearest.pose if nearest and holds else None

    def at(self, time: int, recorded: int) -> Optional[Array]:
        while self._read_until <= recorded + _WIDEST_GAP and (message := next(self._coming, None)):
            self._read_until = message[0]
            for link in message[1]:
                if link.child in self._recent:
                    self._recent[link.child].append(link)
        pose = np.eye(4)
        for first, _ in self._chain:
            if (step := self._link_at(first, time)) is None:
                return None
            pose = step @ pose
        return usable(pose)
