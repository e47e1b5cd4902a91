# SPDX-License-Identifier: LGPL-2.1-or-later
"""Poses as datasets list them: in one file, or in a file for each frame."""
from __future__ import annotations

import bisect
import os
from decimal import Decimal
from typing import Callable, Optional, Sequence

import numpy as np

from ..arguments import Array
from .listing import Entry, streams_of
from .poses import pose_of
from .scene import Scene
from .source import SECOND, Request
from .stated import usable
from .tables import Table, is_number
from .times import FRAME_COLUMN, TIME_COLUMN, lines_for, times_of

_LISTS = (r"(?i:([^/]*[-_])?(ground_?truth|traj|trajectory|odometry|poses?|cameratrajectory)\.(txt|log|[ct]sv)"
          r"|[^/]*\.gt\.freiburg)")
# The TUM benchmark's tools pair within this.
_FARTHEST = SECOND // 50
_POSITION, _QUATERNION = r"(t|p|pos|position|translation|p_rs_r)?[._]?{}", r"(q|quat|orientation|rotation|q_rs)[._]?{}"
_UNKNOWN = "it is no list of poses that mvd knows"


def pose_in(figures: Sequence[float]) -> Optional[Array]:
    """Of a matrix, or of a translation and a quaternion that ends in w."""
    if len(figures) != 7:
        return usable(figures)
    return usable(pose_of(figures[:3], figures[3:])) if abs(np.linalg.norm(figures[3:]) - 1) < 0.05 else None


def nearest_in_time(times: Sequence[int], poses: Sequence[Optional[Array]],
                    within: int = _FARTHEST) -> Callable[[Optional[int]], Optional[Array]]:
    order = sorted(range(len(times)), key=times.__getitem__)
    rising = [times[index] for index in order]

    def nearest(time: Optional[int]) -> Optional[Array]:
        if time is None:
            return None
        after = bisect.bisect(rising, time)
        index = min(max(after - 1, 0), min(after, len(rising) - 1), key=lambda at: abs(rising[at] - (time or 0)))
        return poses[order[index]] if abs(rising[index] - time) <= within else None
    return nearest


class Trajectory:
    """A list's poses, and before each its time or its frame's number, if the list has those. Raises ValueError."""

    def __init__(self, table: Table, name: str, request: Request) -> None:
        self._name, self._request, self._heading = name, request, ""
        self._keys: list[str] = []
        self._frames: list[str] = []
        self.poses = self._of_blocks(table) if table.width in (1, 3, 4) else self._of_lines(table)
        if all(pose is None for pose in self.poses):
            raise ValueError(_UNKNOWN)

    @staticmethod
    def _of_blocks(table: Table) -> list[Optional[Array]]:
        """Matrices of three or four rows. Open3D's log has counts above each."""
        rows = np.array([row for row in table.rows if len(row) == 4], float).reshape(-1, 4)
        height = 4 if any(tuple(row) == (0, 0, 0, 1) for row in rows[3::4]) or not rows[:3, 3].any() else 3
        return [usable(rows[at:at + height]) for at in range(0, len(rows) - height + 1, height)]

    def _of_lines(self, table: Table) -> list[Optional[Array]]:
        named = [table.column(_POSITION.format(axis)) for axis in "xyz"] + \
            [table.column(_QUATERNION.format(axis)) for axis in "xyzw"]
        width, key, frame = table.width, table.column(TIME_COLUMN), table.column(FRAME_COLUMN)
        columns = [column for column in named if column is not None]
        if len(columns) < 7:
            if width not in (7, 8, 12, 13, 16, 17):
                raise ValueError(_UNKNOWN)
            key, frame = 0 if width in (8, 13, 17) else None, None
            columns = list(range(key is not None, width))
            if width == 7:
                self._request.tell("poses-assumed", f"Took each line of {self._name} as x y z qx qy qz qw, from the "
                                   "camera to the world.", "A heading with these names gives another order.")
        marks = [column for column in (key, frame) if column is not None]
        # A line that is not whole keeps its place, unless each says where it belongs.
        rows = [row for row in table.rows if all(at < len(row) and is_number(row[at]) for at in marks)]
        if key is not None:
            self._keys = [row[key] for row in rows]
            self._heading = table.header[key] if len(table.header) >= width else ""
        self._frames = [row[frame] for row in rows] if frame is not None else \
            self._keys if all(Decimal(word) % 1 == 0 for word in self._keys if "n" not in word.lower()) else []
        return [pose_in([float(row[at]) for at in columns])
                if max(columns) < len(row) and all(is_number(row[at]) for at in columns) else None for row in rows]

    def by_time(self) -> Optional[Callable[[Optional[int]], Optional[Array]]]:
        if not self._keys or (self._frames is self._keys and max(map(Decimal, self._keys)) < 10**6):
            return None
        return nearest_in_time(times_of(self._keys, self._name, self._request, self._heading), self.poses)

    def of(self, entries: Sequence[Entry]) -> list[Optional[Array]]:
        if entries[0].time_ns is not None and (nearest := self.by_time()):
            found = [nearest(entry.time_ns) for entry in entries]
            if any(pose is not None for pose in found):
                return found
            if not self._frames:
                raise ValueError("none of its times is within 20 ms of a depth map's")
        numbered = dict(zip((int(float(word)) for word in self._frames), self.poses))
        # A list that counts from 0 for pictures that count from 1, or the reverse, goes by its order.
        shifted = len(numbered) == len(entries) and len({key - (entry.number or 0)
                                                         for key, entry in zip(numbered, entries)}) == 1
        if not shifted and any(entry.number in numbered for entry in entries):
            return [numbered.get(-1 if entry.number is None else entry.number) for entry in entries]
        if self._keys and len(self.poses) != len(entries):
            raise ValueError("it goes by times or numbers that the depth maps do not have")
        return [None if line is None else self.poses[line]
                for line in lines_for(entries, len(self.poses), self._name, self._request)]


def apply_poses(scene: Scene, name: str, table: Table) -> None:
    for entry, pose in zip(scene.depths, Trajectory(table, name, scene.request).of(scene.depths)):
        entry.pose = pose


def _from_files(scene: Scene, files: Sequence[Entry]) -> None:
    numbered = scene.depths[0].number is not None
    own = {entry.number if numbered else entry.time_ns: entry for entry in scene.depths}
    for file in files:
        key = file.number if numbered else file.time_ns
        if key is not None and key in own:
            with scene.reading(file.name, "poses"):
                figures = scene.table(file.name).figures()
                if len(figures) not in (7, 12, 16):
                    raise ValueError(f"it has {len(figures)} figures, which are not one pose")
                own[key].pose = pose_in(figures)


def find_poses(scene: Scene) -> None:
    """Looks for a file for each frame, and then for a list."""
    account = scene.request.account
    for pattern, files in streams_of(scene.near(r"(?i:.*pose.*\.txt)")).items():
        if "*" in pattern and not account.used_for("poses"):
            _from_files(scene, files)
    for name in sorted(scene.near(_LISTS), key=lambda name: ("ground" not in os.path.basename(name).lower(),
                                                             "traj" not in os.path.basename(name).lower(), name)):
        if not account.used_for("poses"):
            with scene.reading(name, "poses"):
                apply_poses(scene, name, scene.table(name))
