# SPDX-License-Identifier: LGPL-2.1-or-later
"""The cameras and units that pack writes. Flags come first, then --calibration, then the source."""
from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np

from ..arguments import Array
from ..camera import DepthFormat, amended
from ..importers import Recording
from ..importers.calibration import calibrated
from ..writer import Capture, YuvPicture

# The Writer's arguments on what a depth value means, and the fields of DepthFormat that they set.
_MEANING = {"depth_format": "kind", "depth_scale": "scale", "z_near": "z_near", "z_far": "z_far"}
# No depth camera reaches so many metres.
_FARTHEST = 200


def _kind_asked(given: dict[str, Any], stated: Optional[str]) -> Optional[str]:
    """The kind that the Writer would make of such settings; None if nothing says."""
    if not given:
        return stated
    # The figures need only be there, and in order.
    figures = {name: value if name == "depth_format" else getattr(DepthFormat(), _MEANING[name])
               for name, value in given.items()}
    return amended(DepthFormat(stated or "metric"), 2, figures)[0].kind


def _assumed_scale(depth: Array, usual: Optional[float], note: Callable[[str], None]) -> float:
    scale: float = 1 if depth.dtype.kind == "f" else usual or 1000
    readings = depth[np.isfinite(depth) & (depth > 0)]
    if scale == 1 and readings.size and np.median(readings) > _FARTHEST:
        scale = 1000
    unit = {1: "metres", 1000: "millimetres"}.get(int(scale), f"{scale:g} units to the metre, as in TUM's data")
    note(f"The source does not state its depth unit. Assumed {unit}; --depth-scale changes that.")
    return scale


def _format_in(files: list[Path], cameras: Optional[str], first: Capture) -> Optional[DepthFormat]:
    depth, colour = np.asarray(first.depth), first.color.y if isinstance(first.color, YuvPicture) else first.color
    colour_size = None if colour is None else (np.shape(colour)[1], np.shape(colour)[0])
    return calibrated(files, (depth.shape[1], depth.shape[0]), colour_size, cameras, depth.itemsize)[2]


class Geometry:
    """`settings` are the Writer's arguments. `paths` are those of --calibration, and `first` has the first depth."""

    def __init__(self, arguments: argparse.Namespace, paths: list[Path], recording: Recording, first: Capture,
                 note: Callable[[str], None]) -> None:
        self._given = {name: value for name in _MEANING if (value := getattr(arguments, name)) is not None}
        self._new_lens, self._new_rig = bool(paths or arguments.intrinsics), bool(paths)
        files, cameras = list(paths or recording.calibration), arguments.cameras or recording.cameras
        self.settings: dict[str, Any] = {"intrinsics": arguments.intrinsics, "calibration": files or None,
                                         "cameras": cameras}
        if not files and not any((arguments.intrinsics, getattr(first.intrinsics, "intrinsics", None),
                                  getattr(first.depth_intrinsics, "intrinsics", None))):
            note("The source has no calibration, which points need. --calibration or --intrinsics adds one.")
        in_file = _format_in(files, cameras, first) if files else None
        # Of a file that was only found beside the source, a scale gives way to what the source itself states.
        self._in_file = None if in_file and in_file.kind == "metric" and recording.meaning and not paths else in_file
        self.settings.update(self._given)
        if not self._own_format(first):
            self._settle_meaning(recording, np.asarray(first.depth), note)

    def _settle_meaning(self, recording: Recording, depth: Array, note: Callable[[str], None]) -> None:
        """A flag changes only its own part of what is stated, unless it asks for another kind of depth."""
        in_file, settings = self._in_file, self.settings
        stated = {} if in_file else recording.meaning
        before = in_file.kind if in_file else _kind_asked(stated, None)
        kind = _kind_asked(self._given, before)
        if kind == before:
            settings.update({**stated, **self._given})
        if kind and not (in_file and kind == before):
            settings["depth_format"] = kind
        # MSR's files say that the depth is inverse, and give no range.
        complete = in_file is not None and kind == before and not in_file.world_z
        if kind is None and depth.dtype == np.uint8:
            note("The depth has only 8 bits. If it was exported for viewing, its distances are lost. It is kept as "
                 "inverse depth from 0.5 to 10 m; --z-near and --z-far, or --depth-scale, say what it means.")
        elif kind in (None, "metric") and not complete and "depth_scale" not in settings:
            settings["depth_scale"] = _assumed_scale(depth, recording.usual_scale, note)
        elif kind == "disparity" and "depth_scale" not in settings:
            note("The source does not state its disparity's unit. Assumed pixels; --depth-scale changes that.")
        elif kind == "inverse" and not complete and not {"z_near", "z_far"} <= set(settings):
            usual = DepthFormat()
            note(f"The source does not state its depth range. Assumed {settings.get('z_near', usual.z_near):g} to "
                 f"{settings.get('z_far', usual.z_far):g}; --z-near and --z-far change that.")

    def _own_format(self, view: Capture) -> Optional[DepthFormat]:
        """That of a view which brings one, as the flags amend it. None if they or a file replace it."""
        own = view.depth_format
        if not own or self._in_file or _kind_asked(self._given, own.kind) != own.kind:
            return None
        return dataclasses.replace(own, **{_MEANING[name]: value for name, value in self._given.items()})

    def applied(self, view: Capture) -> Capture:
        """Without what the settings overrule."""
        view = dataclasses.replace(view, depth_format=self._own_format(view))
        if self._new_lens:
            # A pose that came inside the lens stays.
            view.pose = getattr(view.intrinsics, "pose", None) if view.pose is None else view.pose
            view.intrinsics = None
        if self._new_rig:
            view.depth_intrinsics = None
        return view
