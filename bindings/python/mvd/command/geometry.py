# SPDX-License-Identifier: LGPL-2.1-or-later
"""The cameras and units that pack writes. Flags come first, then --calibration, then the source."""
from __future__ import annotations

import argparse
import dataclasses
from typing import Any, Optional

import numpy as np

from .. import _native
from ..arguments import Array
from ..camera import Camera, DepthFormat, Size, amended, camera_of, native_camera, native_format
from ..importers import Recording, Request
from ..importers.calibration import calibrated
from ..writer import Capture, YuvPicture

# The Writer's arguments on what a depth value means, and the fields of DepthFormat that they set.
_MEANING = {"depth_format": "kind", "depth_scale": "scale", "z_near": "z_near", "z_far": "z_far"}
# No depth camera reaches so many metres.
_FARTHEST = 200
# From here up, a value marks a hole or a renderer's sky.
_NO_READING = 65535


def _kind_asked(given: dict[str, Any], stated: Optional[str]) -> Optional[str]:
    """The kind that the Writer would make of such settings; None if nothing says."""
    if not given:
        return stated
    # The figures need only be there, and in order.
    figures = {name: value if name == "depth_format" else getattr(DepthFormat(), _MEANING[name])
               for name, value in given.items()}
    return amended(DepthFormat(stated or "metric"), 2, figures)[0].kind


def _assumed_scale(depth: Array, usual: Optional[tuple[float, str]], request: Request) -> float:
    readings = depth[(depth > 0) & (depth < _NO_READING)]
    median = float(np.median(readings)) if readings.size else 0
    scale, whose = (1000 if median > _FARTHEST else 1, "") if depth.dtype.kind == "f" else usual or (1000, "")
    unit = {1: "metres", 1000: "millimetres"}.get(int(scale), f"{scale:g} units to the metre")
    request.tell("depth-unit-assumed", f"No depth unit was read from the source. Assumed {unit}"
                 + f", as in {whose}" * bool(whose)
                 + (f", which puts the first map's median at {median / scale:.3g} m." if median else "."),
                 "{depth-scale} changes that.")
    return scale


def _size_of(picture: Any) -> Size:
    height, width = np.shape(picture.y if isinstance(picture, YuvPicture) else picture)[:2]
    return width, height


def _distance_of_one_pixel(lens: Camera, size: Size) -> float:
    """What the library makes of that disparity, in a view with no neighbour."""
    frame = _native.Frame(1)
    frame.set_picture(0, _native.Role.DEPTH, np.ones(size[::-1], np.float32))
    frame.set_depth_format(0, native_format(DepthFormat("disparity", 1)))
    frame.set_camera(0, _native.Role.DEPTH, native_camera(lens, size))
    return float(frame.metres(0)[0, 0])


class Geometry:
    """`settings` are the Writer's arguments. `first` has the first depth."""

    def __init__(self, arguments: argparse.Namespace, request: Request, recording: Recording, first: Capture) -> None:
        paths, self._request, self._tracked = request.calibration, request, recording.tracked
        self._given = {name: value for name in _MEANING if (value := getattr(arguments, name)) is not None}
        self._new_lens, self._new_rig = bool(paths or arguments.intrinsics), bool(paths)
        files, cameras = list(paths or recording.calibration), arguments.cameras or recording.cameras
        self.settings: dict[str, Any] = {"intrinsics": arguments.intrinsics, "calibration": files or None,
                                         "cameras": cameras}
        depth = np.asarray(first.depth)
        size, colour_size = _size_of(depth), None if first.color is None else _size_of(first.color)
        read = calibrated(files, size, colour_size, cameras, depth.itemsize) if files else None
        in_files, in_file = (list(read[:2]), read[2]) if read else ([], None)
        own = [camera_of(lens, "intrinsics") for lens in (first.depth_intrinsics, first.intrinsics)]
        lens = next((camera for camera in (camera_of(arguments.intrinsics, "intrinsics"), *in_files[::-1], *own)
                     if camera.intrinsics), None)
        if not lens and "lenses" not in request.without:
            request.tell("lens-missing", "No lens was read from the source, and points need one.",
                         "{calibration} or {intrinsics} adds one.")
        # Of a file that was only found beside the source, a scale gives way to what the source itself states.
        stated = recording.meaning or first.depth_format
        self._in_file = None if in_file and in_file.kind == "metric" and stated and not paths else in_file
        self.settings.update(self._given)
        if not self._own_format(first):
            self._settle_meaning(recording, depth)
        if depth.dtype.kind == "f" and self.settings.get("depth_format") == "inverse":
            self._settle_relative(depth, dataclasses.replace(lens, size=lens.size or colour_size) if lens else Camera())
        self._rig: list[Camera] = []
        if self._tracked and any(camera.pose is not None for camera in in_files):
            self._take_rig(in_files)
        self._has_told_of_rig = False
        self._file_places = bool(paths and in_files and in_files[0].pose is not None and not self._tracked)

    def _settle_meaning(self, recording: Recording, depth: Array) -> None:
        """A flag changes only its own part of what is stated, unless it asks for another kind of depth."""
        in_file, settings, tell = self._in_file, self.settings, self._request.tell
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
            tell("depth-range-assumed", "The depth has only 8 bits. If it was exported for viewing, its distances are "
                 "lost. It is kept as inverse depth from 0.5 to 10 m.",
                 "{z-near} and {z-far}, or {depth-scale}, say what it means.")
        elif kind in (None, "metric") and not complete and "depth_scale" not in settings:
            settings["depth_scale"] = _assumed_scale(depth, recording.usual_scale, self._request)
        elif kind == "disparity" and "depth_scale" not in settings:
            tell("depth-unit-assumed", "No unit of disparity was read from the source. Assumed pixels.",
                 "{depth-scale} changes that.")
        elif kind == "inverse" and depth.dtype.kind != "f" and not (complete or {"z_near", "z_far"} <= set(settings)):
            usual = DepthFormat()
            tell("depth-range-assumed", "No depth range was read from the source. Assumed "
                 f"{settings.get('z_near', usual.z_near):g} to {settings.get('z_far', usual.z_far):g}.",
                 "{z-near} and {z-far} change that.")

    def _settle_relative(self, depth: Array, lens: Camera) -> None:
        """Floats have no full scale. What a network gives is 1/z times a factor, and so is a disparity."""
        near = self.settings.pop("z_near", DepthFormat().z_near)
        far, readings = self.settings.pop("z_far", None), depth[np.isfinite(depth) & (depth > 0)]
        if not 0 < near < np.inf:
            raise ValueError("--z-near must be above 0.")
        largest = float(readings.max()) if readings.size else 1
        self.settings.update(depth_format="disparity",
                             depth_scale=largest * near / _distance_of_one_pixel(lens, _size_of(depth)))
        self._request.tell("depth-relative", "Inverse depth in floats has no unit. It is kept as disparity, with the "
                           f"first map's largest value, {largest:g}, at {near:g} m and 0 as no reading.",
                           "{z-near} gives that distance." + " {z-far} has no effect." * bool(far))

    def _take_rig(self, cameras: list[Camera]) -> None:
        """The Writer would leave a camera at its place in the file wherever its pose is not known."""
        self._rig = cameras
        if self._in_file:
            self.settings["depth_format"] = amended(self._in_file, 2, self._given)[0]
        self.settings.update(calibration=None, cameras=None)

    def _own_format(self, view: Capture) -> Optional[DepthFormat]:
        """That of a view which brings one, as the flags amend it. None if they or a file replace it."""
        own = view.depth_format
        if not own or self._in_file or _kind_asked(self._given, own.kind) != own.kind:
            return None
        return dataclasses.replace(own, **{_MEANING[name]: value for name, value in self._given.items()})

    def _unplace(self, view: Capture) -> None:
        """A file places each camera in the world, so a rig at an unknown place would stand at the origin."""
        for field in ("intrinsics", "depth_intrinsics"):
            if isinstance(camera := getattr(view, field), Camera) and camera.pose is not None:
                setattr(view, field, dataclasses.replace(camera, pose=None))
                if field == "depth_intrinsics" and not self._has_told_of_rig:
                    self._has_told_of_rig = True
                    self._request.tell("depth-camera-unplaced", "Frames with no pose also lose where their two cameras "
                                       "stand to each other.", "{poses=none} keeps that in every frame.")

    def applied(self, view: Capture, views: int = 1) -> Capture:
        """Without what the settings overrule. It is one of so many views."""
        view = dataclasses.replace(view, depth_format=self._own_format(view))
        placed = view.pose is not None or getattr(view.intrinsics, "pose", None) is not None
        if self._file_places and views > 1 and placed:
            self._request.tell("poses-replaced", "The calibration places the views, so their own poses are left out.")
            view.pose = view.intrinsics = None
        if self._new_lens:
            # A pose that came inside the lens stays, unless it only places a rig.
            inside = None if self._tracked else getattr(view.intrinsics, "pose", None)
            view.pose, view.intrinsics = inside if view.pose is None else view.pose, None
        if self._new_rig:
            view.depth_intrinsics = None
        if self._rig:
            colour, view.depth_intrinsics = self._rig
            view.intrinsics = Camera(pose=colour.pose) if self.settings["intrinsics"] else colour
        if self._tracked and view.pose is None:
            self._unplace(view)
        return view
