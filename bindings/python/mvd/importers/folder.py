# SPDX-License-Identifier: LGPL-2.1-or-later
"""Folders of pictures: TUM, 7-Scenes, ScanNet, Open3D, Record3D, and any other, flat or nested."""
from __future__ import annotations

import functools
import os
from pathlib import Path
from typing import Iterator, Optional

from ..arguments import Array
from ..errors import Error
from . import pictures
from .calibration import calibration_beside
from .choice import choose_streams, kind_named
from .description import description_in
from .listing import Entry, files_under, streams_of
from .pairing import Shot, captures
from .poses import PoseOf, poses_beside
from .source import PICTURES, SECOND, Recording, Request, listed, rate_of
from .times import apply_time_lists

_TUM_SCALE = 5000


def recognises(path: Path) -> bool:
    return path.is_dir()


def _load(path: Path, kind: str) -> Array:
    return pictures.read(path.read_bytes(), kind)


def _candidates(folder: Path, streams: dict[str, list[Entry]], request: Request) -> dict[str, list[str]]:
    """By their names, and where those say nothing, by their first pictures."""
    named = {kind: [name for name in streams if kind_named(name) == kind] for kind in PICTURES}
    bytes_a_sample, complaints = {}, []
    for name in named["depth"] + [name for name in streams if not kind_named(name)]:
        path = folder / streams[name][0].name
        try:
            bytes_a_sample[name] = _load(path, "depth").itemsize
        except pictures.NotDepth as error:
            bytes_a_sample[name] = 0
            complaints.append(f"{path}: {error}")
        except Exception as error:  # Decoders of damaged pictures raise what they like.
            if name in named["depth"] or len(streams) == 1:
                raise Error(f"{path}: {error}") from None
    deep = [name for name, size in bytes_a_sample.items() if size > 1]
    depth = [name for name in named["depth"] if name in deep] or deep or \
        [name for name in named["depth"] or list(streams) * (len(streams) == 1) if bytes_a_sample.get(name)]
    if not depth and complaints and "depth" not in request.streams and (named["depth"] or len(streams) == 1):
        raise Error(complaints[0])
    plainly = [name for name in depth if name.lower().startswith("depth/*")]
    colour = named["color"] or [name for name, size in bytes_a_sample.items() if size < 2 and not kind_named(name)]
    # One picture beside many maps is a preview.
    if any(len(streams[name]) > 1 for name in depth):
        depth = [name for name in depth if "*" in name]
        colour = [name for name in colour if "*" in name]
    return {**named, "depth": plainly if len(plainly) == 1 else depth, "color": colour}


def _places(streams: dict[str, list[Entry]], names: dict[str, str], request: Request) -> dict[str, list[int]]:
    """By time, or else by number, or else by name."""
    for field in ("time_ns", "number"):
        places = {kind: [getattr(entry, field) for entry in entries] for kind, entries in streams.items()}
        if all(None not in own for own in places.values()):
            break
    else:
        order = sorted({entry.label for entries in streams.values() for entry in entries})
        rank = {label: index for index, label in enumerate(order)}
        field, places = "name", {kind: [rank[entry.label] for entry in entries] for kind, entries in streams.items()}
    depth = places["depth"]
    for kind, own in places.items():
        slack = SECOND if field == "time_ns" else 0
        alone = len(set(depth) - set(own))
        if len(own) == len(depth) == 1:
            continue
        if own[0] > depth[-1] + slack or own[-1] < depth[0] - slack or (field == "name" and alone == len(depth)):
            raise Error(f"{names[kind]} and {names['depth']} have no times or numbers in common, so they cannot be "
                        f"paired. Number them alike, or leave the first out with --{kind} none.")
        if alone and field != "time_ns":
            request.note(f"{alone} of {len(depth)} depth maps have no picture of their own {field} in {names[kind]}, "
                         "and get the nearest.")
    return places


def _near(others: list[str], depth: str) -> list[str]:
    """Leaves out the files of other sequences: those in a folder beside the depth's own parent, or beside its own if
    that is numbered."""
    parent = os.path.dirname(depth)
    home = os.path.dirname(parent) if kind_named(os.path.basename(parent)) or "*" in parent else parent
    return [name for name in others if not home or name.startswith(home + "/")
            or (home + "/").startswith(os.path.join(os.path.dirname(name), ""))]


def read(folder: Path, request: Request) -> Recording:
    names = list(files_under(folder))
    others = [name for name in names if not name.lower().endswith(pictures.SUFFIXES)]
    found = streams_of([name for name in names if name.lower().endswith(pictures.SUFFIXES)])
    if not found:
        raise Error(f"{folder} holds no pictures (PNG, TIFF, PGM, PFM, EXR or NPY).")
    chosen = choose_streams(_candidates(folder, found, request), found, request)
    left_out = [name for name in found if name not in chosen.values()]
    left_out += [name for name, entries in streams_of([name for name in others if not name.endswith(".txt")]).items()
                 if "*" in name and len(entries) > 1 and entries[0].number is not None]
    if left_out:
        request.note(f"Left out {listed(left_out)}.")
    streams, others = {kind: found[name] for kind, name in chosen.items()}, _near(others, chosen["depth"])
    poses = poses_beside(folder, others, streams["depth"], request.note)
    apply_time_lists(folder, others, streams, request.note)
    description = description_in(folder, others, streams)
    places = _places(streams, chosen, request)
    pose_file, pose_at = description.poses or poses or (None, None)

    def shots(kind: str, pose_of: Optional[PoseOf]) -> Iterator[Shot]:
        lost = 0
        for index, (entry, place) in enumerate(zip(streams[kind], places[kind])):
            path, pose = folder / entry.name, pose_of(entry, index) if pose_of else None
            lost += pose is None
            yield Shot(str(path), place, functools.partial(_load, path, kind), entry.time_ns,
                       description.cameras.get(kind), pose)
        if pose_of and lost:
            request.note(f"{pose_file} has no pose for {lost} of {len(streams[kind])} depth maps.")

    described = description.cameras or not request.wants_cameras
    return Recording(
        captures({kind: shots(kind, pose_at if kind == "depth" else None) for kind in streams}, request.note),
        maps=len(streams["depth"]),
        source_bytes=sum((folder / entry.name).stat().st_size for entries in streams.values() for entry in entries),
        fps=description.fps or rate_of([entry.time_ns or 0 for entry in streams["depth"][:100]]),
        meaning=description.meaning,
        usual_scale=_TUM_SCALE if {"depth.txt", "rgb.txt"} <= {Path(name).name for name in others} else None,
        calibration=() if described else calibration_beside(folder, others, request.note))
