# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the user leaves out of any source, or gives in its place: poses, times and lenses."""
from __future__ import annotations

import dataclasses
from typing import Any, Callable, Iterator, Optional

import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from ..writer import Capture
from .listing import Entry
from .scene import told_table
from .source import PICTURES, Recording, Request
from .times import lines_for, time_column
from .trajectories import Trajectory

_TIMES = ["time_ns", *(f"{kind}_time_ns" for kind in PICTURES[1:])]


def _without_path(view: Capture) -> Capture:
    """Two cameras keep their places to each other."""
    colour, depth = view.intrinsics, view.depth_intrinsics
    view = dataclasses.replace(view, pose=None)
    if isinstance(colour, Camera) and colour.pose is not None:
        own = getattr(depth, "pose", None)
        apart = None if own is None else np.linalg.inv(colour.pose) @ own
        view.intrinsics = dataclasses.replace(colour, pose=None if apart is None else np.eye(4))
        view.depth_intrinsics = dataclasses.replace(depth, pose=apart) if isinstance(depth, Camera) else depth
    return view


def _without_lenses(view: Capture) -> Capture:
    pose = getattr(view.intrinsics, "pose", None) if view.pose is None else view.pose
    return dataclasses.replace(view, intrinsics=None, depth_intrinsics=None, pose=pose)


def left_out(recording: Recording, request: Request) -> Recording:
    def stripped(view: Capture) -> Capture:
        if "poses" in request.without:
            view = _without_path(view)
        if "lenses" in request.without:
            view = _without_lenses(view)
        none: dict[str, Any] = dict.fromkeys([*_TIMES, "pts_ns"])
        return dataclasses.replace(view, **none) if "times" in request.without else view

    if not request.without:
        return recording
    for what in request.without:
        request.account.withdraw(what)
    return dataclasses.replace(recording, frames=([stripped(view) for view in views] for views in recording.frames),
                               tracked=recording.tracked and "poses" not in request.without)


class _Lists:
    """The user's, for a source whose maps are known only as they come."""

    def __init__(self, maps: int, request: Request) -> None:
        entries = [Entry("", None, index) for index in range(maps)]
        self.times: list[Optional[int]] = []
        self.poses: list[Optional[Array]] = []
        self.pose_at: Optional[Callable[[Optional[int]], Optional[Array]]] = None
        for what, path in request.lists.items():
            try:
                table = told_table(path.read_bytes(), str(path), request)
                if what == "times":
                    times, _ = time_column(table, str(path), request)
                    self.times = [None if line is None else times[line]
                                  for line in lines_for(entries, len(times), str(path), request)]
                else:
                    trajectory = Trajectory(table, str(path), request)
                    self.pose_at = trajectory.by_time()
                    self.poses = [] if self.pose_at else trajectory.of(entries)
            except (ValueError, ArithmeticError) as error:
                raise Error(f"--{what} {path} cannot be used: {error}.") from None
            request.account.withdraw(what)
            request.account.use(str(path), what)


def with_lists(recording: Recording, request: Request) -> Recording:
    if not request.lists:
        return recording
    lists = _Lists(recording.maps, request)

    def frames() -> Iterator[list[Capture]]:
        count = lost = 0
        for first, *others in recording.frames:
            if others:
                raise Error("--poses and --times are for a source with one view.")
            new = first.depth is not None and "depth" not in first.repeats
            count += new
            index, view = max(count - 1, 0), dataclasses.replace(first)
            if lists.times:
                # The other pictures stay as far from the depth as they were.
                time, before = lists.times[index] if index < len(lists.times) else None, first.time_ns
                for field in _TIMES:
                    own = getattr(first, field)
                    setattr(view, field, time if time is None or None in (own, before) else time + own - before)
                view.pts_ns = None
            if "poses" in request.lists:
                view = _without_path(view)
                view.pose = lists.pose_at(view.time_ns) if lists.pose_at else \
                    lists.poses[index] if index < len(lists.poses) else None
                lost += new and view.pose is None
            yield [view]
        if lost:
            request.tell("poses-missing", f"There is no pose for {lost} of {count} depth maps in "
                         f"{request.lists['poses']}.")

    return dataclasses.replace(recording, frames=frames(), tracked=recording.tracked or "poses" in request.lists)
