# SPDX-License-Identifier: LGPL-2.1-or-later
"""The frames that pack writes: those of one camera, or of all."""
from __future__ import annotations

import argparse
import dataclasses
import itertools
from typing import Any, Iterator, Optional

import numpy as np

from ..camera import DepthFormat, amended
from ..errors import Error
from ..importers import Recording, Request, open_source
from ..importers.calibration import calibrated
from ..importers.cameras import open_cameras, side_by_side
from ..writer import Capture
from .geometry import Geometry

_MEANING = ("depth_format", "depth_scale", "z_near", "z_far")


class _Camera:
    """`lead` has the first depth."""

    def __init__(self, name: str, recording: Recording, arguments: argparse.Namespace, request: Request) -> None:
        first = next(recording.frames, None)
        if first is None:
            raise Error(f"{arguments.source} holds no whole depth map.")
        self.lead = next(view for view in first if view.depth is not None)
        self.geometry = Geometry(arguments, request, recording, self.lead)
        self.frames = ([dataclasses.replace(self.geometry.applied(view, len(views)), name=view.name or name or None)
                        for view in views] for views in itertools.chain([first], recording.frames))

    def self_contained(self) -> Iterator[Capture]:
        """With what the writer's settings would say of a camera that is alone."""
        settings, depth = self.geometry.settings, np.asarray(self.lead.depth)
        lenses: Any = None, None, None
        if settings["calibration"]:
            colour = None if self.lead.color is None else np.shape(np.asarray(self.lead.color))[1::-1]
            lenses = calibrated(settings["calibration"], (depth.shape[1], depth.shape[0]),
                                (colour[0], colour[1]) if colour else None, settings["cameras"], depth.itemsize)
        stated = {name: settings.get(name) for name in _MEANING}
        meaning: Optional[DepthFormat] = lenses[2]
        if isinstance(stated["depth_format"], DepthFormat):
            meaning = stated["depth_format"]
        elif any(value is not None for value in stated.values()):
            meaning = amended(meaning or DepthFormat(), depth.itemsize, stated)[0]
        for view, in self.frames:
            yield dataclasses.replace(view, depth_format=view.depth_format or meaning,
                                      intrinsics=view.intrinsics or lenses[0],
                                      depth_intrinsics=view.depth_intrinsics or lenses[1])


class Views:
    """`settings` are the Writer's arguments. `recording` is the first camera's, with the account of all."""

    def __init__(self, arguments: argparse.Namespace, request: Request) -> None:
        if arguments.whole or arguments.all_cameras:
            request = dataclasses.replace(request, world=request.world or "")
            recordings, account = open_cameras(arguments.source, request)
            for note in () if arguments.whole else account.notes():
                request.note(note)
        else:
            recordings = {"": open_source(arguments.source, request)}
            account = recordings[""].account
        if len(recordings) > 1 and (request.calibration or request.lists or arguments.intrinsics or arguments.cameras):
            raise Error(f"{arguments.source} has several cameras, and --calibration, --cameras, --intrinsics, --poses "
                        "and --times are for one. Choose it with --depth.")
        cameras = [_Camera(name, recording, arguments, request) for name, recording in recordings.items()]
        self.recording = dataclasses.replace(next(iter(recordings.values())), account=account)
        self.lead, self.names = cameras[0].lead, list(recordings)
        self.frames: Iterator[list[Capture]] = cameras[0].frames
        self.settings = cameras[0].geometry.settings
        if len(cameras) > 1:
            by_time = all(camera.lead.time_ns is not None for camera in cameras)
            self.frames, self.settings = side_by_side([camera.self_contained() for camera in cameras], by_time), {}
