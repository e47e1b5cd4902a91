# SPDX-License-Identifier: LGPL-2.1-or-later
"""Renders each frame of a recording with poses from where its camera stood one frame later."""
import itertools
from pathlib import Path
from typing import Any

import gi
import mvd
import numpy as np

from .footage import Footage
from .process import BenchError, scratch

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def record(clip: Footage, poses: np.ndarray, facts: dict) -> Path:
    path, (height, width) = scratch(".mvd"), clip.depth.shape[1:]
    with mvd.Writer(path, intrinsics=facts["fx_fy_cx_cy"], depth_scale=facts["units_per_metre"],
                    texture_exact=True) as out:
        for texture, depth, pose in zip(clip.textures[0], clip.depth, poses):
            cb, cr = texture[height:].reshape(2, height // 2, width // 2)
            out.write(depth, mvd.YuvPicture(texture[:height], cb, cr), pose=pose)
    return path


def viewpoint_between(pose: np.ndarray, later: np.ndarray) -> dict[str, float]:
    motion = np.linalg.inv(pose) @ later
    turn = motion[:3, :3].T
    angles = np.degrees([np.arctan2(turn[2, 0], turn[2, 2]), -np.arcsin(turn[2, 1]),
                         np.arctan2(turn[0, 1], turn[1, 1])])
    return dict(zip(("translate-x", "translate-y", "translate-z", "yaw", "pitch", "roll"), (*motion[:3, 3], *angles)))


def render_ahead(recording: Path, poses: np.ndarray, preset: str, like: np.ndarray) -> np.ndarray:
    """One picture fewer than there are poses."""
    Gst.init(None)
    path, numbers = scratch(), itertools.count()
    pipeline = Gst.parse_launch(f"filesrc location={recording} ! mvdparse ! mvddec ! vsrssynth name=view "
                                f"speed-preset={preset} ! filesink location={path}")
    view = pipeline.get_by_name("view")

    def move(*_: Any) -> Any:
        number = min(next(numbers), len(poses) - 2)
        for name, value in viewpoint_between(poses[number], poses[number + 1]).items():
            view.set_property(name, float(value))
        return Gst.PadProbeReturn.OK

    view.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, move)
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if end.type == Gst.MessageType.ERROR:
        raise BenchError(end.parse_error()[0].message)
    return np.fromfile(path, np.uint8).reshape(like.shape)[:-1]
