# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds the calibration files that come with a source, and tells what they say before any frame is written."""
from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Callable, Optional, Sequence

from .. import _native
from ..camera import Camera, DepthFormat, Size, camera_from, format_from
from ..errors import Error
from .choice import kind_named
from .source import listed

_CALIBRATION = re.compile(r"(.*(intrinsic|calib|camera|cam_|_info|scene\d+_\d+).*|k|rig|tum\d)"
                          r"\.(txt|json|ya?ml|xml|conf|csv|cfg)(\.gz)?", re.I)


def calibrated(paths: Sequence[Path], depth_size: Size = (4, 4), colour_size: Optional[Size] = None,
               cameras: Optional[str] = None, sample_bytes: int = 2) -> tuple[Camera, Camera, Optional[DepthFormat]]:
    """The colour camera, the depth camera and the depth's meaning, for the first view. Raises ValueError."""
    calibration = _native.Calibration(b",".join(map(os.fsencode, paths)), cameras or "")
    colour, depth, meaning = calibration.read(colour_size, depth_size, sample_bytes)
    return camera_from(colour), camera_from(depth), format_from(meaning) if meaning else None


def first_calibration(candidates: Sequence[list[Path]], note: Callable[[str], None]) -> list[Path]:
    """The first set of files that can be read as cameras, or none."""
    failures = []
    for paths in candidates:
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


def calibration_beside(folder: Path, others: Sequence[str], note: Callable[[str], None]) -> list[Path]:
    """Among the files that are no pictures, by their names: one file, or one for each camera."""
    found = [folder / name for name in sorted(others, key=lambda name: (name.count("/"), name))
             if _CALIBRATION.fullmatch(os.path.basename(name)) and "extrinsic" not in os.path.basename(name).lower()]
    # 7-Scenes keeps one for all the sequences of a scene.
    found += [path for path in [folder.absolute().parent / "camera-intrinsics.txt"] if path.is_file()]
    by_kind = {kind_named(path.name): path for path in reversed(found)}
    pair = [by_kind[kind] for kind in ("color", "depth") if kind in by_kind]
    return first_calibration(([pair] if len(pair) == 2 else []) + [[path] for path in found[:8]], note)
