# SPDX-License-Identifier: LGPL-2.1-or-later
"""Depth maps and RGB-D recordings: exact, small, and quick to read in any order.

    with mvd.Writer("room.mp4", fps=30, depth_scale=1000, intrinsics=(525, 525, 319.5, 239.5)) as out:
        out.write(depth, color=rgb, time_ns=now, pose=camera_to_world)

    with mvd.open("room.mp4") as clip:
        frame = clip[17]
        frame.depth, frame.color, frame.metres(), frame.points()

    depth == mvd.decode(mvd.encode(depth))
"""
from . import _native
from .camera import Camera, DepthFormat
from .clip import Clip, open
from .data import Message
from .errors import DamageWarning, Error, Note
from .frame import Frame, View
from .gstreamer import from_sample
from .maps import codecs, decode, encode
from .packets import Decoder, Encoder, Packet
from .writer import Capture, Writer, YuvPicture

__version__ = _native.version()
__all__ = ["Camera", "Capture", "Clip", "DamageWarning", "DepthFormat", "Error", "Frame", "Note", "View",
           "Writer", "YuvPicture", "codecs", "decode", "encode", "open"]
__all__ += ["Decoder", "Encoder", "Message", "Packet", "from_sample"]
