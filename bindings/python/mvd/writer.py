# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writing recordings."""
from __future__ import annotations

import dataclasses
import functools
import os
import threading
from fractions import Fraction
from typing import Any, Collection, Iterable, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._native import Role
from .arguments import Path, grey_array, nanoseconds, option_list, path_of, rgb_array
from .camera import (Camera, DepthFormat, Size, amended, camera_from, camera_of, format_from, meaning_options,
                     native_camera, native_format, pose_of)
from .data import PIECE_BYTES, Given, Kind, given as given_data, given_array, given_metadata
from .errors import Note, note_of, warn
from .jpeg import derived, jpeg_of, pixels_of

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
    the frame is shown, where that is not at its capture time. color may be a JPEG's bytes. data holds arrays that
    belong to the frame. The first frame's names are those of the views.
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
    data: Optional[Mapping[str, ArrayLike]] = None
    name: Optional[str] = None


class Writer:
    """Writes an .mp4, .mkv or .mvd file. One of that name is replaced at the first frame, and a clip that is open on
    it can still be read. If the process dies, the frames that were written stay.

    depth_format is "metric", "inverse", "disparity" or "kinect-raw", or a DepthFormat. By default, uint16 is
    millimetres, float32 is metres, and uint8 is inverse depth; depth_scale gives other units to a metre. intrinsics
    (the colour camera's, or the only one's) and depth_intrinsics are (fx, fy, cx, cy), a 3x3 matrix, or a Camera.
    calibration names a camera file, or several; cameras chooses from it by view. Arguments overrule the file.
    What is assumed or mended, or is probably not what was meant, gives an mvd.Note warning, once.
    mvd.codecs() lists the codecs and their options. Frames are shown at their capture times, or else at fps.
    metadata is whatever JSON can hold. With texture_exact, colour that comes as a JPEG is kept byte for byte.
    """

    def __init__(self, path: Path, fps: float | Fraction = 30, *, codec: str = "lossless",
                 depth_scale: float | None = None, depth_format: str | DepthFormat | None = None,
                 z_near: float | None = None, z_far: float | None = None, intrinsics: Lens = None,
                 depth_intrinsics: Lens = None, calibration: Path | Sequence[Path] | None = None,
                 cameras: str | Sequence[str] | None = None, metadata: Mapping[str, Any] | None = None,
                 **options: Any) -> None:
        self._native: Optional[_native.Writer] = None
        self._lock, self._process, self._count = threading.Lock(), os.getpid(), 0
        self._cameras = camera_of(intrinsics, "intrinsics"), camera_of(depth_intrinsics, "depth_intrinsics")
        self._format = depth_format if isinstance(depth_format, DepthFormat) else None
        self._meaning: dict[str, Any]
        self._meaning = {"depth_format": self._format.kind if self._format else depth_format,
                         "depth_scale": depth_scale, "z_near": z_near, "z_far": z_far}
        self._noted: set[str] = set()
        self._metadata = [] if metadata is None else [given_metadata(metadata)]
        self._keeps_jpegs = str(options.get("texture_exact")).lower() in ("true", "1")
        self._calibration = None
        if calibration is not None:
            files = [calibration] if isinstance(calibration, (str, bytes, os.PathLike)) else calibration
            names = cameras if isinstance(cameras, str) else ",".join(cameras or ())
            self._calibration = _native.Calibration(b",".join(map(path_of, files)), names)
        elif cameras is not None:
            raise ValueError("cameras are named, but there is no calibration to find them in.")
        # Whatever is wrong with these shows now, before the file is replaced.
        trial = _native.Frame(1)
        amended(self._format or DepthFormat(), 2, self._meaning)
        for role, camera in zip((Role.TEXTURE, Role.DEPTH), self._cameras):
            trial.set_camera(0, role, native_camera(camera, (1, 1)))
        self._native = self._open(path, option_list({"codec": codec, "fps": fps, **options}))

    def _open(self, path: Path, options: list[str]) -> _native.Writer:
        return _native.Writer(path_of(path), options)

    def write(self, depth: Optional[ArrayLike] = None, color: Union[ArrayLike, YuvPicture, None] = None,
              **more: Any) -> None:
        """Adds a frame of one view; the arguments are those of Capture. The arrays may be used again at once."""
        self.write_views([Capture(depth, color, **more)])

    def write_views(self, views: Sequence[Capture]) -> None:
        """Adds a frame of several views. All frames have the same depth maps and colours, in size and type."""
        self._write(views, False)

    def _write(self, views: Sequence[Capture], is_last: bool) -> None:
        views = [dataclasses.replace(view, color=derived(pixels_of(bytes(view.color)), bytes(view.color)))
                 if isinstance(view.color, (bytes, bytearray)) else view for view in views]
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
            notes: list[Note] = []
            if self._calibration:
                if self._count == 0:
                    stated = self._format or views[0].depth_format
                    settings = {"depth_scale": stated.scale} if stated else self._meaning
                    notes += map(note_of, self._calibration.notes(frame, meaning_options(settings)))
                self._calibration.apply(frame, self._count)
            for index, view in enumerate(views):
                notes += self._set_meaning(frame, index, view)
                self._set_cameras(frame, index, view, sizes[index])
            if (records := self._records_of(views)) or is_last:
                _native.write_with_data(self._file(), frame, records, is_last)
            else:
                self._native.write(frame)
            self._count += 1
            notes += map(note_of, self._native.take_notes())
        self._warn(notes)

    def _records_of(self, views: Sequence[Capture]) -> list[Given]:
        records = [given_array(name, value) for view in views for name, value in (view.data or {}).items()]
        if len({record[1] for record in records}) < len(records):
            raise ValueError("Two views of a frame have data of the same name.")
        for index, view in enumerate(views):
            if self._keeps_jpegs and (jpeg := jpeg_of(view.color)):
                records.append(given_data(Kind.JPEG, number=index, content=jpeg))
            if self._count == 0 and view.name is not None:
                records.append(given_data(Kind.VIEW_NAME, view.name, number=index))
        return records + self._metadata * (self._count == 0)

    def _file(self) -> _native.Writer:
        if not self._native or self._process != os.getpid():
            raise ValueError("The writer is closed, or belongs to another process.")
        if not isinstance(self._native, _native.Writer):
            raise ValueError("Only a file takes metadata, names, arrays, exact JPEGs, messages and attachments.")
        return self._native

    def _add(self, record: Given) -> None:
        with self._lock:
            _native.add_data(self._file(), record)

    def write_message(self, topic: str, time_ns: int, payload: bytes, type: str = "") -> None:
        """Adds up to 256 MiB of bytes, at any rate. They go into the file with the next frame, or when it is closed."""
        if (time := nanoseconds(time_ns, "time_ns")) is None:
            raise TypeError("A message needs its time_ns.")
        self._add(given_data(Kind.MESSAGE, topic, type, time, payload))

    def attach(self, name: str, content: Union[bytes, Iterable[bytes]]) -> None:
        """Adds a file of any size: its bytes, a file object, or its pieces one after another."""
        if hasattr(content, "read"):
            content = iter(functools.partial(content.read, PIECE_BYTES), b"")
        for piece in [content] if isinstance(content, (bytes, bytearray, memoryview, str)) else content:
            if (record := given_data(Kind.ATTACHMENT, name, content=piece))[-1]:
                self._add(record)
        self._add(given_data(Kind.ATTACHMENT, name))

    def _warn(self, notes: list[Note]) -> None:
        for note in notes:
            if note.text not in self._noted:
                self._noted.add(note.text)
                warn(note)

    def _set_meaning(self, frame: _native.Frame, index: int, view: Capture) -> list[Note]:
        if view.depth is None:
            return []
        meaning, notes = (view.depth_format, []) if view.depth_format else amended(
            self._format or format_from(frame.depth_format(index)), np.asarray(view.depth).itemsize, self._meaning)
        frame.set_depth_format(index, native_format(meaning))
        return notes

    def _set_cameras(self, frame: _native.Frame, index: int, view: Capture, sizes: dict[str, Size]) -> None:
        """A capture's cameras overrule the writer's, and those the calibration's."""
        if not sizes:
            return
        lenses = view.intrinsics, view.depth_intrinsics
        for name, common, own in zip(("color", "depth"), self._cameras, lenses):
            camera = camera_from(frame.camera(index, _ROLES[name]))
            for given in (common, camera_of(own, "intrinsics")):
                pose = camera.pose if given.pose is None else pose_of(given.pose)
                camera = dataclasses.replace(camera if given.intrinsics is None else given, pose=pose)
            frame.set_camera(index, _ROLES[name], native_camera(camera, sizes.get(name) or next(iter(sizes.values()))))
        if view.pose is not None:
            frame.move_view(index, native_camera(Camera(pose=pose_of(view.pose)), (1, 1)))

    def close(self) -> None:
        """Completes the file. Raises mvd.Error if that fails, as on a full disk."""
        if self._process != os.getpid():
            # The file is the parent's to finish.
            self._native = None
            return
        with self._lock:
            writer, self._native = self._native, None
            if writer:
                writer.finish()
        if writer:
            self._warn([note_of(note) for note in writer.take_notes()])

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
