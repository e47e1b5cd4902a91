# SPDX-License-Identifier: LGPL-2.1-or-later
"""Calibrates all views of a recording, with a board or without, and shows the result."""
from __future__ import annotations

from typing import Callable, Iterable, Sequence

import cv2
import numpy as np

from ..arguments import Array
from ..camera import Camera
from ..errors import Error
from ..frame import View
from .board import Board, Corners, calibrate_lens, calibrate_pair
from .edges import align_edges
from .outlines import outlines_of
from .rig import Device, device_of, matrix_of, pixels_of, pose_of, terms_of, transformed
from .surfaces import Surface, refine_pose

Say = Callable[[str], None]


def _size_of(picture: Array | None) -> tuple[int, int]:
    height, width = np.asarray(picture).shape[:2]
    return width, height


def _described(motion: Array) -> str:
    angle = np.degrees(np.linalg.norm(cv2.Rodrigues(motion[:3, :3])[0]))
    return f"{1000 * np.linalg.norm(motion[:3, 3]):.1f} mm and {angle:.2f} degrees"


def from_the_scene(frames: Sequence[Sequence[View]], say: Say) -> list[Device]:
    """frames holds each frame's views."""
    devices = [device_of(view) for view in frames[0]]
    by_view = [[view for view in views if view.depth is not None] for views in zip(*frames)]
    if not all(by_view):
        raise Error("A view has no depth, so only a --chessboard can place it.")
    if len(devices) == 1 and frames[0][0].color is None:
        raise Error("The source has one depth camera and no colour, so there is nothing to align.")
    for index, views in enumerate(by_view):
        matrix_of(devices[index].depth)
        if views[0].color is not None:
            devices[index], moved, error = align_edges(views, devices[index])
            say(f"View {index}: the depth moves by {moved:.1f} pixels in the colour, give or take {error:.1f}. "
                f"The two cameras are {_described(devices[index].depth_to_color)} apart.")
    if len(devices) == 1:
        return devices
    surfaces = [[Surface(view.points()) for view in views] for views in by_view]
    for index in range(1, len(devices)):
        camera = devices[index].depth
        placed = [(own, device.depth) for own, device in zip(surfaces, devices[:index])]
        pose, gap = refine_pose(surfaces[index], camera, placed, f"view {index}")
        devices[index] = devices[index].moved(pose @ np.linalg.inv(pose_of(camera)))
        say(f"View {index} moves by {_described(np.linalg.inv(pose_of(camera)) @ pose)}. Its surfaces then lie "
            f"{1000 * gap:.1f} mm from the others', at the median.")
    return devices


def _device_from_board(board: Board, view: View, seen: dict[str, list[Corners]], index: int, say: Say) -> Device:
    """A depth camera with no infrared keeps its lens, and its place beside the colour camera."""
    device = device_of(view)
    if view.infrared is None and view.depth is not None:
        return device
    cameras: dict[str, Camera] = {}
    for kind, camera in (("color", device.color), ("infrared", device.depth)):
        if (picture := getattr(view, kind)) is not None:
            name = f"view {index}'s {kind.replace('color', 'colour')}"
            cameras[kind], error = calibrate_lens(board, seen[kind], camera, _size_of(picture), name)
            say(f"The lens of {name}: focal length {matrix_of(cameras[kind])[0, 0]:.1f}, error {error:.2f} pixels, "
                f"from {sum(map(bool, seen[kind]))} pictures.")
    if len(cameras) == 1:
        return Device(*[*cameras.values()] * 2)
    device = Device(cameras["color"], cameras["infrared"])
    found = calibrate_pair(board, (seen["infrared"], seen["color"]), (device.depth, device.color),
                           f"the infrared and the colour of view {index}")
    if not found:
        raise Error(f"The infrared and the colour of view {index} never show the board at the same time.")
    say(f"View {index}: the two cameras are {_described(found[0])} apart, error {found[1]:.2f} pixels.")
    return device.with_pose_between(found[0])


def from_a_board(frames: Iterable[Sequence[View]], board: Board, say: Say) -> list[Device]:
    first: Sequence[View] = ()
    seen: list[dict[str, list[Corners]]] = []
    for views in frames:
        if not first:
            first, seen = views, [{"color": [], "infrared": []} for _ in views]
            if len(views) == 1 and views[0].infrared is None:
                raise Error("The source has no infrared, in which the depth camera could see the board. Record it "
                            "too, or leave --chessboard out.")
        for view, own in zip(views, seen):
            for kind, corners in own.items():
                corners.append(board.find(getattr(view, kind)))
    devices = [_device_from_board(board, view, own, index, say) for index, (view, own) in enumerate(zip(first, seen))]

    def eye(index: int) -> tuple[list[Corners], Camera]:
        if first[index].color is not None:
            return seen[index]["color"], devices[index].color
        return seen[index]["infrared"], devices[index].depth

    # Each view is placed from the first that shares the board with it, so a chain of neighbours will do.
    placed = [0]
    for known in placed:
        for index in sorted(set(range(len(devices))) - set(placed)):
            (one, camera), (other, fixed) = eye(index), eye(known)
            if found := calibrate_pair(board, (one, other), (camera, fixed), f"views {known} and {index}"):
                pose = pose_of(fixed) @ found[0]
                devices[index] = devices[index].moved(pose @ np.linalg.inv(pose_of(camera)))
                placed.append(index)
                say(f"Views {known} and {index} are {_described(found[0])} apart, error {found[1]:.2f} pixels.")
    if missing := set(range(len(devices))) - set(placed):
        raise Error(f"View {min(missing)} never sees the board together with a view that is placed.")
    return devices


def _points_seen_by(view: View, camera: Camera) -> Array:
    """As View.points(), through another lens."""
    metres = view.metres()
    lens = camera.scaled(_size_of(metres))
    pixels = np.indices(metres.shape, "f4")[::-1].reshape(2, -1).T[:, None]
    rays = cv2.undistortPoints(np.ascontiguousarray(pixels), matrix_of(lens), terms_of(lens)).reshape(*metres.shape, 2)
    return np.dstack([rays * metres[..., None], metres])


def _panel(views: Sequence[View], devices: Sequence[Device], index: int, title: str) -> Array:
    view, camera = views[index], devices[index].color
    if view.color is not None:
        picture = view.color[..., ::-1].copy()
    else:
        nearness = cv2.normalize(np.nan_to_num(1 / view.metres()), None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
        picture = cv2.cvtColor(nearness, cv2.COLOR_GRAY2BGR)
    for other, colour in {0: (255, 0, 255), index: (0, 255, 0)}.items():
        sensor = devices[other].depth
        if views[other].depth is not None and sensor.intrinsics and camera.intrinsics:
            motion = np.linalg.inv(pose_of(camera)) @ pose_of(sensor)
            points = transformed(outlines_of(_points_seen_by(views[other], sensor)).points, motion)
            for x, y in pixels_of(points[points[:, 2] > 0], camera.scaled(_size_of(picture))).clip(-9, 1e5):
                cv2.circle(picture, (round(x), round(y)), picture.shape[1] // 640, colour, -1)
    size = 800, max(800 * picture.shape[0] // picture.shape[1], 1)
    picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
    for colour, width in (((0, 0, 0), 5), ((255, 255, 255), 2)):
        cv2.putText(picture, title, (12, 32), cv2.FONT_HERSHEY_SIMPLEX, 0.9, colour, width, cv2.LINE_AA)
    return np.asarray(picture)


def before_and_after(views: Sequence[View], stated: Sequence[Device], devices: Sequence[Device]) -> bytes:
    """A PNG with a row for each view: its depth's outlines on its picture in green, and view 0's in magenta."""
    rows = [np.hstack([_panel(views, stated, index, "before"), _panel(views, devices, index, "after")])
            for index, view in enumerate(views) if view.color is not None or view.depth is not None]
    return bytes(cv2.imencode(".png", np.vstack(rows))[1])
