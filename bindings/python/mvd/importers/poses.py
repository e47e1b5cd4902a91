# SPDX-License-Identifier: LGPL-2.1-or-later
"""Poses as datasets keep them. Each is a 4x4 matrix from the camera to the world."""
from __future__ import annotations

import bisect
import os
import re
from decimal import Decimal
from pathlib import Path
from typing import Callable, Optional, Sequence

import numpy as np

from ..arguments import Array
from ..errors import Error
from .listing import Entry, streams_of
from .source import SECOND

# Of a depth map and its place in its stream.
PoseOf = Callable[[Entry, int], Optional[Array]]
_LISTS = re.compile(r"(.*[-_])?(groundtruth|traj|trajectory|odometry|poses?)\.(txt|log)|.*\.gt\.freiburg", re.I)
# The TUM benchmark's tools pair within this.
_FARTHEST = SECOND // 50


def pose_of(translation: Sequence[float] | Array, quaternion: Sequence[float] | Array) -> Array:
    """The quaternion is x, y, z, w."""
    with np.errstate(invalid="ignore"):
        x, y, z, w = np.divide(quaternion, np.linalg.norm(quaternion))
    cross, pose = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.eye(3) + 2 * w * cross + 2 * cross @ cross, translation
    return pose


def quaternion_of(pose: Array) -> list[float]:
    """x, y, z, w: the main eigenvector of Bar-Itzhack's matrix, which has no special cases."""
    r = pose[:3, :3]
    skew = np.array([r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1]])
    matrix = np.empty((4, 4))
    matrix[:3, :3], matrix[3, 3] = r + r.T - np.trace(r) * np.eye(3), np.trace(r)
    matrix[3, :3] = matrix[:3, 3] = skew
    quaternion = np.linalg.eigh(matrix)[1][:, -1]
    return [float(part) for part in (quaternion if quaternion[3] >= 0 else -quaternion)]


def usable(numbers: Sequence[float] | Array) -> Optional[Array]:
    """Of 12 or 16 numbers. Trackers mark a lost camera with infinities or zeros."""
    pose = np.vstack([np.reshape(numbers, (-1, 4))[:3], [0, 0, 0, 1]])
    return pose if np.isfinite(pose).all() and abs(np.linalg.det(pose)) > 1e-3 else None


def rows_in(path: Path) -> list[list[str]]:
    data = path.read_bytes()
    lines = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace").splitlines()
    return [words for line in lines if (words := line.split("#")[0].replace(",", " ").split())]


def _matrix_in(path: Path) -> Optional[Array]:
    try:
        numbers = [float(word) for row in rows_in(path) for word in row]
    except ValueError:
        numbers = []
    if len(numbers) not in (12, 16):
        raise Error(f"{path} is not the 3x4 or 4x4 matrix of a pose.")
    return usable(numbers)


def _by_time(rows: list[list[str]]) -> PoseOf:
    """TUM's: a time, a translation and a quaternion. Some datasets put the frame's number for the time."""
    rows.sort(key=lambda row: Decimal(row[0]))
    times, figures = [int(Decimal(row[0]) * SECOND) for row in rows], np.array([row[1:] for row in rows], float)

    def nearest(entry: Entry, _: int) -> Optional[Array]:
        if entry.time_ns is None and entry.number is None:
            return None
        time = (entry.number or 0) * SECOND if entry.time_ns is None else entry.time_ns
        after = bisect.bisect(times, time)
        index = min(max(after - 1, 0), min(after, len(times) - 1), key=lambda at: abs(times[at] - time))
        near = abs(times[index] - time) <= _FARTHEST
        return usable(pose_of(figures[index, :3], figures[index, 3:])) if near else None
    return nearest


def by_order(poses: Sequence[Optional[Array]], depths: Sequence[Entry]) -> PoseOf:
    """A list with one pose for each map, or for each number from 0."""
    def listed(entry: Entry, index: int) -> Optional[Array]:
        at = index if len(poses) == len(depths) else entry.number
        return poses[at] if at is not None and at < len(poses) else None
    return listed


def _from_list(path: Path, depths: Sequence[Entry]) -> Optional[PoseOf]:
    rows = rows_in(path)
    widths = {len(row) for row in rows}
    try:
        if widths == {8}:
            return _by_time(rows)
        if widths == {3, 4}:  # Open3D's log has three counts above each matrix.
            rows, widths = [row for row in rows if len(row) == 4], {4}
        if widths in ({4}, {12}, {16}):
            matrices = np.array(rows, float).reshape(-1, 12 if widths == {12} else 16)
            return by_order([usable(matrix) for matrix in matrices], depths)
    except (ValueError, ArithmeticError):
        pass
    return None


def poses_beside(folder: Path, others: Sequence[str], depths: Sequence[Entry],
                 note: Callable[[str], None]) -> Optional[tuple[str, PoseOf]]:
    """Looks among `others` for a file for each frame, and then for a list."""
    each = streams_of([name for name in others if "pose" in name.lower() and name.endswith(".txt")])
    for pattern, entries in each.items():
        files = {(entry.time_ns, entry.number): folder / entry.name for entry in entries}
        if "*" in pattern and any((entry.time_ns, entry.number) in files for entry in depths):
            def own(entry: Entry, _: int) -> Optional[Array]:
                path = files.get((entry.time_ns, entry.number))
                return _matrix_in(path) if path else None
            return pattern, own
    for name in sorted(others, key=lambda name: ("groundtruth" not in name, "traj" not in name, name)):
        if _LISTS.fullmatch(os.path.basename(name)):
            if found := _from_list(folder / name, depths):
                return name, found
            note(f"Left out {name}, which is no list of poses that mvd knows.")
    return None
