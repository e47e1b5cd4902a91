# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writing recordings."""
from __future__ import annotations

import dataclasses
import os
import threading
import warnings
from fractions import Fraction
from typing import Any, Collection, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._native import Role
from .arguments import Path, grey_array, nanoseconds, option_list, path_of, rgb_array
from .camera import KINDS, Camera, DepthFormat, Size, camera_of, get_camera, pose_of, put_camera

Lens = Union[Camera, ArrayLike, None]
_ROLES = {"depth": Role.DEPTH, "color": Role.TEXTURE, "infrared": Role.INFRARED, "confidence": Role.CONFIDENCE}


@dataclasses.dataclass(frozen=True, eq=False)
class YuvPicture:
    """Colour that is already planar 4:2:0, of uint8. It is coded with no conversion."""
    y: ArrayLike
    cb: ArrayLike
    cr: ArrayLike
    bt709: bool = False
    full_range: bool = False


@dataclasses.dataclass(eq=False)
class Capture:
    """What one camera gives for one frame.

    Times are when each picture was taken, in nanoseconds; time_ns is the depth's, and serves infrared and confidence
    unless they have their own. pose is 4x4, from the colour camera, or the only one, to the world; a depth camera with
    a pose of its own moves along. repeats names the pictures that the frame before had too, such as ("depth",): they
    are marked so, and cost next to nothing. The cameras and depth_format stand in for the writer's. pts_ns is when
    the frame is shown, where that is not at its capture time.
    """
    depth: Optional[ArrayLike] = None
    color: Union[ArrayLike, YuvPicture, None] = None
    infrared: Optional[ArrayLike] = None
    confidence: Optional[ArrayLike] = None
    time_ns: Optional[int] = None
    color_time_ns: Optional[int] = None
    infrared_time_ns: Optional[int] = None
    confidence_time_ns: Optional[int] = None
    pose: Optional[ArrayLike] = None
    repeats: Collection[str] = ()
    intrinsics: Lens = None
    depth_intrinsics: Lens = None
    depth_format: Optional[DepthFormat] = None
    pts_ns: Optional[int] = None


class Writer:
    """Writes an .mp4, .mkv or .mvd file, which it replaces. If the process dies, all but the last second stays.

    depth_format is "metric", "inverse", "disparity" or "kinect-raw", or a DepthFormat. By default, uint16 is
    millimetres, float32 is metres, and uint8 is inverse depth; depth_scale gives other units to a metre. intrinsics
    (the colour camera's, or the only one's) and depth_intrinsics are (fx, fy, cx, cy), a 3x3 matrix, or a Camera.
    calibration names a camera file, or several; cameras chooses from it by view. Arguments overrule the file.
    A file that is probably not meant for these pictures gives a UserWarning.
    mvd.codecs() lists the codecs and their options. Frames are shown at their capture times, or else at fps.
    """

    def __init__(self, path: Path, fps: float | Fraction = 30, *, codec: str = "lossless",
                 depth_scale: float | None = None, depth_format: str | DepthFormat | None = None,
                 z_near: float | None = None, z_far: float | None = None, intrinsics: Lens = None,
                 depth_intrinsics: Lens = None, calibration: Path | Sequence[Path] | None = None,
                 cameras: str | Sequence[str] | None = None, **options: Any) -> None:
        self._native: Optional[_native.Writer] = None
        self._lock, self._process, self._count = threading.Lock(), os.getpid(), 0
        self._cameras = camera_of(intrinsics, "intrinsics"), camera_of(depth_intrinsics, "depth_intrinsics")
        meaning = dataclasses.asdict(depth_format) if isinstance(depth_format, DepthFormat) else {"kind": depth_format}
        given = {"scale": depth_scale, "z_near": z_near, "z_far": z_far}
        self._meaning = {name: value for name, value in [*meaning.items(), *given.items()] if value is not None}
        self._calibration = None
        if calibration is not None:
            files = [calibration] if isinstance(calibration, (str, bytes, os.PathLike)) else calibration
            names = cameras if isinstance(cameras, str) else ",".join(cameras or ())
            self._calibration = _native.Calibration(b",".join(map(path_of, files)), names)
        elif cameras is not None:
            raise ValueError("cameras are named, but there is no calibration to find them in.")
        # Whatever is wrong with these shows now, before the file is replaced.
        trial = _native.Frame(1)
        self._set_meaning(trial, 0, self._meaning, floats=False)
        for role, camera in zip((Role.TEXTURE, Role.DEPTH), self._cameras):
            put_camera(trial, 0, role, camera, (1, 1))
        self._native = _native.Writer(path_of(path), option_list({"codec": codec, "fps": fps, **options}))

    def write(self, depth: Optional[ArrayLike] = None, color: Union[ArrayLike, YuvPicture, None] = None,
              **more: Any) -> None:
        """Adds a frame of one view; the arguments are those of Capture. The arrays may be used again at once."""
        self.write_views([Capture(depth, color, **more)])

    def write_views(self, views: Sequence[Capture]) -> None:
        """Adds a frame of several views. All frames have the same depth maps and colours, in size and type."""
        frame, sizes, times = _native.Frame(len(views)), [], []
        for index, view in enumerate(views):
            sizes.append(_set_pictures(frame, index, view))
            times += _set_stamps(frame, index, view)
        shown = [time for view in views if (time := nanoseconds(view.pts_ns, "pts_ns")) is not None]
        if shown or times:
            frame.set_time(max(shown or times))
        with self._lock:
            if not self._native or self._process != os.getpid():
                raise ValueError("The writer is closed, or belongs to another process.")
            if self._calibration:
                if self._count == 0:
                    for doubt in self._calibration.doubts(frame):
                        warnings.warn(doubt.decode(errors="replace"), stacklevel=2)
                self._calibration.apply(frame, self._count)
            for index, view in enumerate(views):
                self._set_geometry(frame, index, view, sizes[index])
            self._native.write(frame)
            self._count += 1

    def _set_geometry(self, frame: _native.Frame, index: int, view: Capture, sizes: dict[str, Size]) -> None:
        if view.depth is not None:
            meaning = dataclasses.asdict(view.depth_format) if view.depth_format else self._meaning
            self._set_meaning(frame, index, meaning, np.asarray(view.depth).dtype.kind == "f")
        cameras = []
        lenses = view.intrinsics, view.depth_intrinsics
        for role, common, own in zip((Role.TEXTURE, Role.DEPTH), self._cameras, lenses):
            camera = get_camera(frame, index, role)
            for given in (common, camera_of(own, "intrinsics")):
                pose = camera.pose if given.pose is None else pose_of(given.pose)
                camera = dataclasses.replace(camera if given.intrinsics is None else given, pose=pose)
            cameras.append(camera)
        colour, depth = cameras
        if view.pose is not None:
            pose = pose_of(view.pose)
            if depth.pose is not None:
                apart = depth.pose if colour.pose is None else np.linalg.inv(colour.pose) @ depth.pose
                depth = dataclasses.replace(depth, pose=pose @ apart)
            colour = dataclasses.replace(colour, pose=pose)
        if sizes:
            put_camera(frame, index, Role.TEXTURE, colour, sizes.get("color") or sizes["depth"])
            put_camera(frame, index, Role.DEPTH, depth, sizes.get("depth") or sizes["color"])

    @staticmethod
    def _set_meaning(frame: _native.Frame, view: int, given: dict[str, Any], floats: bool) -> None:
        kind, scale, z_near, z_far, world_z = frame.depth_format(view)
        # A range means inverse depth, and a scale means that it is not.
        implied = "inverse" if "z_near" in given or "z_far" in given else \
            "metric" if "scale" in given and KINDS[kind] == "inverse" else KINDS[kind]
        name = str(given.get("kind", implied)).replace("_", "-")
        if name not in KINDS:
            raise ValueError(f"depth_format cannot be {name!r}. It takes {', '.join(KINDS)}.")
        if name != KINDS[kind]:
            scale = 1 if floats or name == "disparity" else 1000
        frame.set_depth_format(view, KINDS.index(name), given.get("scale", scale), given.get("z_near", z_near),
                               given.get("z_far", z_far), given.get("world_z", world_z))

    def close(self) -> None:
        """Completes the file. Raises mvd.Error if that fails, as on a full disk."""
        if self._native and self._process != os.getpid():
            # The file is the parent's to finish.
            self._native.abandon()
            self._native = None
        if self._native:
            with self._lock:
                writer, self._native = self._native, None
                if writer:
                    writer.finish()

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __del__(self) -> None:
        if getattr(self, "_native", None):
            self.close()


def _set_pictures(frame: _native.Frame, index: int, view: Capture) -> dict[str, Size]:
    """Gives the sizes of the colour and the depth."""
    sizes = {}
    for name, role in _ROLES.items():
        given = getattr(view, name)
        if given is None:
            continue
        if name == "color" and isinstance(given, YuvPicture):
            planes = [grey_array(plane, "a plane of color") for plane in (given.y, given.cb, given.cr)]
            array = planes[0]
            frame.set_planes(index, planes, int(given.bt709), given.full_range)
        else:
            array = rgb_array(given) if name == "color" else grey_array(given, name, floats=name == "depth")
            frame.set_picture(index, role, array)
        if name in ("color", "depth"):
            sizes[name] = (array.shape[1], array.shape[0])
    return sizes


def _set_stamps(frame: _native.Frame, index: int, view: Capture) -> list[int]:
    """Gives the times of the pictures that are new."""
    repeats = {view.repeats} if isinstance(view.repeats, str) else set(view.repeats)
    if not repeats <= set(_ROLES):
        raise ValueError(f"repeats can name only {', '.join(_ROLES)}.")
    times = []
    for name, role in _ROLES.items():
        field = "time_ns" if name == "depth" else f"{name}_time_ns"
        time = nanoseconds(getattr(view, field), field)
        if getattr(view, name) is None:
            continue
        # Colour beside depth may have been taken at another time, so it is given none that was not its own.
        if time is None and (name != "color" or view.depth is None):
            time = nanoseconds(view.time_ns, "time_ns")
        frame.set_stamp(index, role, time, name in repeats)
        if time is not None and name not in repeats:
            times.append(time)
    return times
