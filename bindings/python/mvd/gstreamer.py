# SPDX-License-Identifier: LGPL-2.1-or-later
"""Frames from a GStreamer pipeline. gi is imported only when it is needed."""
from __future__ import annotations

import importlib
from typing import Any, Optional

import numpy as np

from . import _native
from ._native import Role
from .arguments import Array
from .errors import Error
from .frame import Frame
from .packets import held_frame

_ADVICE = {"GstMvd": "Install libgstmvd's typelib, or put a checkout's build/gst in GI_TYPELIB_PATH."}
_GREYS = {"GRAY8": "u1", "GRAY16_LE": "<u2", "GRAY16_BE": ">u2"}
_ROLES = Role.TEXTURE, Role.DEPTH, Role.INFRARED, Role.CONFIDENCE


def _library(name: str) -> Any:
    try:
        importlib.import_module("gi").require_version(name, "1.0")
        return importlib.import_module(f"gi.repository.{name}")
    except (ImportError, ValueError) as error:
        advice = _ADVICE.get(name, "Install Debian's python3-gi and gir1.2-gst-plugins-base-1.0.")
        raise Error(f"{error}. {advice}") from None


def gst() -> Any:
    Gst = _library("Gst")
    Gst.init(None)
    return Gst


def _plane(buffer: Any, info: Any, index: int, shape: tuple[int, ...], kind: str) -> Array:
    layout = _library("GstVideo").buffer_get_video_meta(buffer) or info
    size = np.dtype(kind).itemsize
    strides = (layout.stride[index], size) if len(shape) == 2 else (layout.stride[index], shape[2], 1)
    data = buffer.extract_dup(0, buffer.get_size())
    return np.ascontiguousarray(np.ndarray(shape, kind, data, layout.offset[index], strides), kind.lstrip("<>"))


def _set_picture(frame: _native.Frame, view: int, role: Role, buffer: Any, info: Any) -> None:
    Gst, GstVideo = gst(), _library("GstVideo")
    name, shape = info.finfo.name, (info.height, info.width)
    if role != Role.TEXTURE:
        kind = "f4" if _library("GstMvd").mvd_video_info_is_float(info) else _GREYS[name]
        frame.set_picture(view, role, _plane(buffer, info, 0, shape, kind))
    elif name == "I420":
        half = ((info.height + 1) // 2, (info.width + 1) // 2)
        frame.set_planes(view, [_plane(buffer, info, at, size, "u1") for at, size in enumerate((shape, half, half))],
                         GstVideo.video_color_matrix_to_iso(info.colorimetry.matrix),
                         info.colorimetry.range.value_nick == "0-255")
    else:
        if name != "RGB":
            wanted = Gst.Caps.from_string(f"video/x-raw,format=RGB,width={info.width},height={info.height}")
            rgb = GstVideo.video_convert_sample(Gst.Sample.new(buffer, info.to_caps(), None, None), wanted,
                                                Gst.CLOCK_TIME_NONE)
            buffer, info = rgb.get_buffer(), GstVideo.VideoInfo.new_from_caps(rgb.get_caps())
        frame.set_picture(view, role, _plane(buffer, info, 0, (*shape, 3), "u1"))


def _camera(given: Any) -> _native.Camera:
    lens = ([given.fx, given.fy, given.cx, given.cy, given.skew], given.distortion, bool(given.lens_model),
            (given.width, given.height))
    return lens if given.has_intrinsics else None, (given.rotation, given.centre) if given.has_pose else None


def from_sample(sample: Any) -> Frame:
    """A Gst.Sample of raw video plus depth, as an appsink gives it after mvddec or a camera's source. The pictures are
    copied. Its pts_ns is the buffer's timestamp. After damage its depth may be None."""
    Gst, GstVideo, GstMvd = gst(), _library("GstVideo"), _library("GstMvd")
    if not isinstance(sample, Gst.Sample):
        raise TypeError(f"A Gst.Sample is wanted, not {type(sample).__name__}. An appsink gives None at the end.")
    buffer, caps = sample.get_buffer(), sample.get_caps()
    meta: Optional[Any] = GstMvd.buffer_get_mvd_meta(buffer)
    if not meta or not GstMvd.mvd_caps_get_views(caps)[0]:
        raise ValueError("The sample is not raw video plus depth. Put mvddec or mvdmux just before the appsink.")
    base, frame = GstVideo.VideoInfo.new_from_caps(caps), _native.Frame(meta.get_n_views())
    unix_time = Gst.Caps.from_string("timestamp/x-unix")
    for view in range(meta.get_n_views()):
        for number, role in enumerate(_ROLES):
            info = GstVideo.VideoInfo.new()
            if picture := GstMvd.buffer_get_mvd_picture(buffer, base, view, number, info):
                _set_picture(frame, view, role, picture, info)
                time = picture.get_reference_timestamp_meta(unix_time)
                frame.set_stamp(view, role, time and time.timestamp, meta.get_repeat(view, number))
            if role in (Role.TEXTURE, Role.DEPTH):
                frame.set_camera(view, role, _camera(meta.get_camera(view, number)))
        meaning = meta.get_depth_format(view)
        frame.set_depth_format(view, (int(meaning.kind), meaning.scale, meaning.z_near, meaning.z_far, meaning.world_z))
    return held_frame(frame, 0, 0 if buffer.pts == Gst.CLOCK_TIME_NONE else buffer.pts)
