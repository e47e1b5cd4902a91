# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tells what a recording holds, and what each part costs."""
from __future__ import annotations

import argparse
import dataclasses
import json
from pathlib import Path
from typing import Any, Optional

from .. import clip
from ..errors import Error
from ..frame import View
from ..importers.source import PICTURES, SECOND
from .console import Console, counted, size_text

_PARTS = {"depth": "depth_bytes", "color": "texture_bytes", "infrared": "infrared_bytes",
          "confidence": "confidence_bytes"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one object")


def _view_facts(view: View) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for kind in PICTURES:
        if (picture := getattr(view, kind)) is not None:
            facts[kind] = {"width": picture.shape[1], "height": picture.shape[0], "type": picture.dtype.name}
    for kind, camera in (("depth", view.depth_camera), ("color", view.camera)):
        if kind in facts:
            facts[kind].update(intrinsics=camera.intrinsics, distortion=camera.distortion, fisheye=camera.fisheye,
                               pose=None if camera.pose is None else camera.pose.tolist())
    if view.depth_format and "depth" in facts:
        facts["depth"]["format"] = dataclasses.asdict(view.depth_format)
    return facts


def _error_bound(counts: dict[str, int]) -> Optional[tuple[float, float]]:
    """The widest of all frames."""
    if counts["unbounded_frames"] or not counts["frames"]:
        return None
    return counts["max_error_micro"] / 1e6, counts["max_relative_error_ppm"] / 1e6


def _exactness(facts: dict[str, Any]) -> str:
    if facts["error_bound"] is None:
        return "not stated by the file" if facts["codec"] == "lossless" else "lossy, with no bound"
    absolute, relative = facts["error_bound"]
    bounds = [f"{absolute:g} stored units"] * bool(absolute) + [f"{100 * relative:g} %"] * bool(relative)
    return f"within {' or '.join(bounds)}{', whichever is more' * (len(bounds) > 1)}" if bounds else "exact"


def _facts(path: Path) -> dict[str, Any]:
    with clip.open(path) as source:
        counts, rate = source.statistics(), float(source.fps) if source.fps else None
        facts: dict[str, Any]
        facts = {"frames": len(source), "fps": rate, "codec": source.codec, "bytes": path.stat().st_size,
                 "key_frames": counts["key_frames"], "damaged_frames": counts["damaged_frames"],
                 "damage": source.damage, "finished": source.finished, "other_tracks": source.other_tracks,
                 "error_bound": _error_bound(counts),
                 **{f"{kind}_bytes": counts.get(name, 0) for kind, name in _PARTS.items()},
                 "seconds": 0., "time_ns": None, "views": []}
        if len(source):
            facts["seconds"] = (source[-1].pts_ns - source[0].pts_ns) / SECOND + (1 / rate if rate else 0)
            try:
                facts.update(time_ns=source[0].time_ns, views=[_view_facts(view) for view in source[0].views])
            except Error as error:
                facts["damage"] = facts["damage"] or str(error)
    return facts


def _picture_text(facts: dict[str, Any]) -> str:
    parts = ["{width}x{height} {type}".format(**facts)]
    if meaning := facts.get("format"):
        wording = {"metric": "{scale:g} to the metre", "disparity": "disparity, {scale:g} to the pixel",
                   "inverse": "inverse from {z_near:g} to {z_far:g}"}
        parts.append(wording.get(meaning["kind"], "{kind}").format(**meaning))
    if facts.get("intrinsics"):
        parts.append("fx {:.1f} fy {:.1f} cx {:.1f} cy {:.1f}".format(*facts["intrinsics"]))
    parts += ["fisheye"] if facts.get("fisheye") else ["distortion"] if facts.get("distortion") else []
    return ", ".join(parts + ["a pose"] * bool(facts.get("pose")))


def run(arguments: argparse.Namespace, console: Console) -> None:
    facts = _facts(arguments.file)
    if arguments.json:
        print(json.dumps(facts, indent=1))
        return
    console.say(f"{arguments.file}: {counted(facts['frames'], 'frame')}, {facts['seconds']:.2f} s, {facts['codec']}, "
                f"{size_text(facts['bytes'])}" + ("" if facts["time_ns"] is None else ", with capture times")
                + {True: ", finished", False: ", not finished", None: ""}[facts["finished"]])
    for index, view in enumerate(facts["views"]):
        for kind, picture in view.items():
            console.say(f"  {f'view {index} ' * (len(facts['views']) > 1)}{kind:<11}{_picture_text(picture)}")
    if facts["depth_bytes"]:
        console.say(f"  {'accuracy':<11}{_exactness(facts)}")
    if facts["other_tracks"]:
        console.say(f"  {'also':<11}{', '.join(facts['other_tracks'])}")
    costs = {kind: facts[f"{kind}_bytes"] for kind in _PARTS if facts[f"{kind}_bytes"]}
    costs["the rest"] = max(facts["bytes"] - sum(costs.values()), 0)
    for kind, cost in costs.items():
        console.say(f"  {kind:<11}{size_text(cost):>10} {100 * cost / facts['bytes']:5.1f} %")
    if facts["damaged_frames"] or facts["damage"]:
        console.say(f"  Damaged: {facts['damage'] or counted(facts['damaged_frames'], 'frame')}")
