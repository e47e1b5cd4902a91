#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows one frame of a recording as a point cloud in Open3D.

    open3d_cloud.py RECORDING [FRAME]
"""
import sys

import mvd
import numpy as np
import open3d


def cloud_of(frame: mvd.Frame) -> open3d.geometry.PointCloud:
    points = frame.points()
    valid = np.isfinite(points).all(axis=2)
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points[valid].astype(float)))
    # Only registered depth shares its pixels with the colour. mvd unpack --format ply colours any other.
    if frame.color is not None and frame.color.shape == points.shape and frame.intrinsics == frame.depth_intrinsics:
        cloud.colors = open3d.utility.Vector3dVector(frame.color[valid] / 255)
    if frame.depth_camera.pose is not None:
        cloud.transform(frame.depth_camera.pose)
    return cloud


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with mvd.open(sys.argv[1]) as clip:
        open3d.visualization.draw_geometries([cloud_of(clip[int(sys.argv[2]) if sys.argv[2:] else 0])])
