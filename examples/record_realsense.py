#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Records a RealSense camera from its SDK's loop, until Ctrl+C or the count of frames. Any SDK goes the same way.

    record_realsense.py OUTPUT.mp4 [FRAMES]
"""
import contextlib
import itertools
import sys
from typing import Any

import mvd
import numpy as np
import pyrealsense2 as rs


def lens_of(profile: Any, pose: np.ndarray) -> mvd.Camera:
    lens = profile.as_video_stream_profile().get_intrinsics()
    return mvd.Camera((lens.fx, lens.fy, lens.ppx, lens.ppy), tuple(lens.coeffs), pose=pose)


def record(path: str, count: int | None) -> None:
    camera, config = rs.pipeline(), rs.config()
    config.enable_stream(rs.stream.depth, 640, 480, rs.format.z16, 30)
    config.enable_stream(rs.stream.color, 640, 480, rs.format.rgb8, 30)
    running = camera.start(config)
    depth_profile, colour_profile = running.get_stream(rs.stream.depth), running.get_stream(rs.stream.color)
    # The SDK gives its rotations column by column.
    apart, depth_pose = depth_profile.get_extrinsics_to(colour_profile), np.eye(4)
    depth_pose[:3, :3], depth_pose[:3, 3] = np.reshape(apart.rotation, (3, 3)).T, apart.translation
    scale = round(1 / running.get_device().first_depth_sensor().get_depth_scale(), 2)
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        stack.callback(camera.stop)
        out = stack.enter_context(mvd.Writer(path, depth_scale=scale, intrinsics=lens_of(colour_profile, np.eye(4)),
                                             depth_intrinsics=lens_of(depth_profile, depth_pose)))
        for _ in itertools.islice(itertools.count(), count):
            frames = camera.wait_for_frames()
            depth, colour = frames.get_depth_frame(), frames.get_color_frame()
            out.write(np.asarray(depth.get_data()), np.asarray(colour.get_data()),
                      time_ns=round(depth.get_timestamp() * 1e6), color_time_ns=round(colour.get_timestamp() * 1e6))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    record(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else None)
