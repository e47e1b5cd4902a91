# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds the calibration files that come with a source, and tells what they say before any frame is written."""
from __future__ import annotations

import os
import re
import shutil
from pathlib import Path
from typing import Optional, Sequence

from .. import _native
from ..camera import Camera, DepthFormat, Size, camera_from, format_from
from ..errors import Error
from .choice import kind_named
from .source import Request, listed
from .tree import Tree

_CALIBRATION = re.compile(r"(.*(intrinsic|calib|camera|cam_|_info|scene\d+_\d+).*|k|rig|tum\d)"
                          r"\.(txt|json|ya?ml|xml|conf|csv|cfg)(\.gz)?", re.I)
_STRUCTURED = re.compile(r"\.(json|ya?ml|xml|conf)$", re.I)
_MOST_TRIED, _LARGEST = 8, 1 << 24


def calibrated(paths: Sequence[Path], depth_size: Size = (4, 4), colour_size: Optional[Size] = None,
               cameras: Optional[str] = None, sample_bytes: int = 2) -> tuple[Camera, Camera, Optional[DepthFormat]]:
    """The colour camera, the depth camera and the depth's meaning, for the first view. Raises ValueError."""
    calibration = _native.Calibration(b",".join(map(os.fsencode, paths)), cameras or "")
    colour, depth, meaning = calibration.read(colour_size, depth_size, sample_bytes)
    return camera_from(colour), camera_from(depth), format_from(meaning) if meaning else None


def _on_disk(tree: Tree, name: str) -> Path:
    """The library tells a camera's kind by its file's name, and takes a comma to part two names."""
    path = tree.path(name)
    if path.name == os.path.basename(name) and "," not in str(path):
        return path
    return Path(shutil.copyfile(path, tree.scratch.new(f"-{kind_named(os.path.basename(name)) or 'camera'}")))


def first_calibration(tree: Tree, candidates: Sequence[list[str]], request: Request) -> list[Path]:
    """The first set of files that can be read as cameras, or none."""
    faults = {}
    for names in candidates:
        if any(tree.sizes.get(name, 0) > _LARGEST for name in names):
            continue
        paths = [_on_disk(tree, name) for name in names]
        try:
            calibrated(paths)
        except (ValueError, Error) as error:
            faults[names[0]] = str(error).replace(str(paths[0]), os.path.basename(names[0]))
            continue
        request.tell("calibration-found", f"Took the cameras from {listed(map(tree.shown, names))}.",
                     "{calibration} names another file, or none.")
        for name in names:
            request.account.use(name, "lenses")
        return paths
    for name, fault in faults.items():
        if _CALIBRATION.fullmatch(os.path.basename(name)):
            request.account.refuse(name, fault)
    return []


def calibration_among(tree: Tree, others: Sequence[str], request: Request) -> list[Path]:
    """One file, or one for each camera. Bare numbers count only under a calibration's name."""
    ordered = [name for name in sorted(others, key=lambda name: (name.startswith("../"), name.count("/"), name))
               if "extrinsic" not in os.path.basename(name).lower()]
    found = [name for name in ordered if _CALIBRATION.fullmatch(os.path.basename(name))]
    found = found[:_MOST_TRIED] + [name for name in ordered if _STRUCTURED.search(name)][:_MOST_TRIED]
    by_kind = {kind_named(os.path.basename(name)): name for name in reversed(found)}
    pair = [by_kind[kind] for kind in ("color", "depth") if kind in by_kind]
    return first_calibration(tree, [pair] * (len(pair) == 2) + [[name] for name in dict.fromkeys(found)], request)
