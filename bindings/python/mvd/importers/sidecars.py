# SPDX-License-Identifier: LGPL-2.1-or-later
"""The files beside a folder's pictures that give times, cameras and units."""
from __future__ import annotations

import dataclasses
import json
import os
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

import numpy as np

from ..camera import Camera
from ..errors import Error
from .calibration import calibrated
from .listing import Entry, kind_named, time_in
from .poses import PoseOf, by_order, pose_of, rows_in, usable
from .source import SECOND, listed

_CALIBRATION = re.compile(r"(.*(intrinsic|calib|camera|cam_|_info|scene\d+_\d+).*|k|rig|tum\d)"
                          r"\.(txt|json|ya?ml|xml|conf|csv|cfg)(\.gz)?", re.I)
_TIME_LISTS = {"depth": ("depth.txt",), "color": ("rgb.txt", "color.txt"), "infrared": ("ir.txt", "infrared.txt"),
               "confidence": ("confidence.txt",)}
# From a camera that looks along -z with y up.
_FROM_OPENGL = np.diag([1., -1, -1, 1])


@dataclasses.dataclass
class Description:
    """What a dataset's own JSON says."""
    cameras: dict[str, Camera] = dataclasses.field(default_factory=dict)
    meaning: dict[str, Any] = dataclasses.field(default_factory=dict)
    fps: Optional[Fraction] = None
    poses: Optional[tuple[str, PoseOf]] = None


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"\d+(\.\d*)?([eE][-+]?\d\d?)?", word))


def _nanoseconds(word: str) -> int:
    return time_in(word) or int(Decimal(word) * SECOND)


def apply_time_lists(folder: Path, others: Sequence[str], streams: dict[str, list[Entry]],
                     note: Callable[[str], None]) -> None:
    """Gives the entries the times of TUM's lists, if every stream then has times."""
    found = {}
    for kind, entries in streams.items():
        lists = [name for name in others if os.path.basename(name) in _TIME_LISTS.get(kind, ())]
        times = {os.path.normpath(os.path.join(os.path.dirname(name), " ".join(row[1:]))): _nanoseconds(row[0])
                 for name in lists for row in rows_in(folder / name) if len(row) > 1 and _is_number(row[0])}
        own = [times.get(entry.name, entry.time_ns) for entry in entries]
        missing = sorted(name for name in times if not (folder / name).exists())
        if missing:
            note(f"{lists[0]} lists {len(missing)} files that are not there: {listed(missing, 3)}.")
        found[kind] = own
    if None in found["depth"]:
        for name in set(others) & {"times.txt", "timestamps.txt"}:
            column = [row[0] for row in rows_in(folder / name) if len(row) == 1 and _is_number(row[0])]
            if len(column) == len(streams["depth"]):
                set_times_by_number(streams, dict(zip((entry.number for entry in streams["depth"]),
                                                      map(_nanoseconds, column))))
    elif all(None not in times for times in found.values()):
        for kind, entries in streams.items():
            for entry, time in zip(entries, found[kind]):
                entry.time_ns = time
            entries.sort(key=lambda entry: entry.time_ns or 0)
    elif streams["depth"][0].time_ns is None:
        note("Left out the times of depth.txt, because not all the other pictures have times to be paired by.")


def set_times_by_number(streams: dict[str, list[Entry]], times: dict[Optional[int], int]) -> None:
    entries = [entry for stream in streams.values() for entry in stream]
    if all(entry.number is not None and entry.number in times for entry in entries):
        for entry in entries:
            entry.time_ns = times[entry.number]


def _record3d(name: str, values: dict[str, Any], streams: dict[str, list[Entry]]) -> Description:
    k = values["K"]
    camera = Camera((k[0], k[4], k[6], k[7]), size=(int(values["w"]), int(values["h"])))
    set_times_by_number(streams, {number: round(time * SECOND)
                                  for number, time in enumerate(values.get("frameTimestamps", ()))})
    poses = [usable(_FROM_OPENGL @ pose_of(row[4:], row[:4]) @ _FROM_OPENGL) for row in values.get("poses", ())]
    return Description({"color": camera, "depth": camera}, {},
                       Fraction(values["fps"]).limit_denominator(1001) if values.get("fps") else None,
                       (name, by_order(poses, streams["depth"])) if poses else None)


def _clip(values: dict[str, Any]) -> Description:
    description = Description()
    if values.get("units_per_metre"):
        description.meaning = {"depth_scale": float(values["units_per_metre"])}
    elif values.get("invalid") == 2047:
        description.meaning = {"depth_format": "kinect-raw"}
    if values.get("fx_fy_cx_cy"):
        description.cameras["depth"] = Camera(tuple(values["fx_fy_cx_cy"]))  # type: ignore[arg-type]
    if values.get("color_fx_fy_cx_cy"):
        description.cameras["color"] = Camera(tuple(values["color_fx_fy_cx_cy"]))  # type: ignore[arg-type]
    if values.get("color_to_depth_4x4_metres") and len(description.cameras) == 2:
        apart = np.linalg.inv(np.reshape(values["color_to_depth_4x4_metres"], (4, 4)))
        description.cameras = {kind: dataclasses.replace(camera, pose=apart if kind == "depth" else np.eye(4))
                               for kind, camera in description.cameras.items()}
    return description


def description_in(folder: Path, others: Sequence[str], streams: dict[str, list[Entry]]) -> Description:
    """Of Record3D's metadata, which also gives the entries their times, or of a clip.json."""
    for name in others:
        if os.path.basename(name) in ("clip.json", "metadata.json", "metadata"):
            try:
                values = json.loads((folder / name).read_bytes())
                if name.endswith("clip.json"):
                    return _clip(values)
                if {"K", "w", "h"} <= set(values):
                    return _record3d(name, values, streams)
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                raise Error(f"{folder / name} cannot be read: {error}") from None
    return Description()


def calibration_beside(folder: Path, others: Sequence[str], note: Callable[[str], None]) -> list[Path]:
    """One file, or one for each camera."""
    found = [folder / name for name in sorted(others, key=lambda name: (name.count("/"), name))
             if _CALIBRATION.fullmatch(os.path.basename(name)) and "extrinsic" not in os.path.basename(name).lower()]
    # 7-Scenes keeps one for all the sequences of a scene.
    found += [path for path in [folder.absolute().parent / "camera-intrinsics.txt"] if path.is_file()]
    by_kind = {kind_named(path.name): path for path in reversed(found)}
    pair = [by_kind[kind] for kind in ("color", "depth") if kind in by_kind]
    failures = []
    for paths in ([pair] if len(pair) == 2 else []) + [[path] for path in found[:8]]:
        try:
            calibrated(paths)
        except (ValueError, Error) as error:
            failures.append(str(error))
        else:
            note(f"Took the cameras from {listed(map(str, paths))}. --calibration names another file.")
            return paths
    if failures:
        note(f"Left out what may be a calibration. {failures[0]}")
    return []
