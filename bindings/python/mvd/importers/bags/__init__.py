# SPDX-License-Identifier: LGPL-2.1-or-later
"""ROS 1 and ROS 2 bags and MCAP files, whoever wrote them, and whether or not they were closed."""
from __future__ import annotations

from ..source import Recording, Request
from ..tree import Tree
from . import orbbec, realsense, ros
from .bag import Bag, parts_of


def recognises(tree: Tree) -> bool:
    return bool(parts_of(tree))


def read(tree: Tree, request: Request) -> Recording:
    bag = Bag(tree, request)
    maker = next((maker for maker in (realsense, orbbec) if any(map(maker.PICTURES.fullmatch, bag.topics))), ros)
    recording: Recording = maker.read(bag, request)
    return recording
