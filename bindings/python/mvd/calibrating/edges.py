# SPDX-License-Identifier: LGPL-2.1-or-later
"""Calibrates a colour camera against a depth camera with no target, by laying the outlines of one on the other's."""
from __future__ import annotations

import dataclasses
import functools
from typing import Sequence

import cv2
import numpy as np

from ..arguments import Array
from ..errors import Error
from ..frame import View
from .outlines import Outlines, doubled, edge_field, outlines_of
from .rig import Device, matrix_of, rigid, terms_of, with_lens
from .search import search

_WIDEST = 800
# The blur of the edges at each stage, in pixels of a picture 640 wide.
_BLURS = (6, 4, 2.5, 1.5)
# The unknowns. The last is the pixels by which the sensor makes objects wider.
_TURN, _MOVE, _ZOOM, _CENTRE, _K1, _SWELLING = slice(0, 3), slice(3, 6), 6, slice(7, 9), 9, 10
_ADVICE = "Film objects at several distances, a step away from their background, and hold the camera still."


class _Alignment:
    def __init__(self, views: Sequence[View], device: Device) -> None:
        height, width = np.asarray(views[0].color).shape[:2]
        self.full_size, shrink = (width, height), max(width, height) / _WIDEST
        self.size = (round(width / shrink), round(height / shrink)) if shrink > 1 else self.full_size
        self.unit = max(self.size) / 640
        self.device, lens = device, device.color.scaled(self.size)
        self.matrix, self.terms = matrix_of(lens), terms_of(lens)
        # A lens that was borrowed from a picture of another shape is stretched. Real pixels are square.
        if abs(self.matrix[1, 1] / self.matrix[0, 0] - 1) > 0.05:
            self.matrix[1, 1] = self.matrix[0, 0]
        self.outlines = [outlines_of(view.points()) for view in views]
        self.fields = [edge_field(cv2.resize(view.color, self.size, interpolation=cv2.INTER_AREA)) for view in views]
        self.blurred = functools.lru_cache(len(_BLURS))(
            lambda blur: [cv2.GaussianBlur(field, (0, 0), blur) for field in self.fields])
        motion = device.depth_to_color
        self.stated = np.r_[cv2.Rodrigues(motion[:3, :3])[0].ravel(), motion[:3, 3], 1, self.matrix[:2, 2],
                            self.terms[0], 0]
        # How far each may be from its start, so that what the scene cannot tell apart stays there.
        self.leeway = np.r_[0.1, 0.1, 0.1, 0.06, 0.06, 0.015, 0.2, 0.02 * np.array(self.size), 0.03, 3]

    def lens(self, values: Array) -> tuple[Array, Array]:
        matrix = self.matrix * values[_ZOOM]
        matrix[:, 2] = *values[_CENTRE], 1
        return matrix, np.r_[values[_K1], self.terms[1:]]

    def project(self, values: Array, points: Array) -> tuple[Array, Array]:
        """Pixels, and their derivatives by all unknowns but the last."""
        if not len(points):
            return np.zeros((0, 2)), np.zeros((0, 2, _SWELLING))
        pixels, slopes = cv2.projectPoints(points.copy(), values[_TURN], values[_MOVE], *self.lens(values))
        by_zoom = slopes[:, 6:8] @ np.diag(self.matrix)[:2]
        return pixels[:, 0], np.c_[slopes[:, :6], by_zoom, slopes[:, 8:11]].reshape(len(points), 2, -1)

    def starts(self) -> list[Array]:
        focal = np.diag(self.matrix)[:2]
        guesses = search(self.fields, [self.project(self.stated, each.points)[0] for each in self.outlines],
                         [1 / each.points[:, 2] for each in self.outlines],
                         [doubled(each.normals) for each in self.outlines], self.matrix[:2, 2], 4)
        starts = []
        for guess in guesses:
            right, down = np.arctan(guess.shift / (guess.zoom * focal))
            motion = rigid(np.array([-down, right, 0]), np.r_[guess.parallax / (guess.zoom * focal), 0])
            motion = motion @ self.device.depth_to_color
            starts.append(np.r_[cv2.Rodrigues(motion[:3, :3])[0].ravel(), motion[:3, 3], guess.zoom, self.stated[7:]])
        return starts

    def measure(self, values: Array, outlines: Sequence[Outlines], blur: float) -> tuple[Array, Array]:
        """For each point: the edge's strength a little inside it, at it and outside it; and how the unknowns move it
        outward."""
        strengths, slopes = [np.zeros((0, 3))], [np.zeros((0, len(values)))]
        for field, (points, normals) in zip(self.blurred(blur), ((each.points, each.normals) for each in outlines)):
            if len(points):
                pixels, own = self.project(values, points)
                outward = blur * np.array([-0.7, 0, 0.7]) + values[_SWELLING]
                places = pixels[:, None] + normals[:, None] * outward[:, None]
                found = cv2.remap(field, places.astype("f4"), None, cv2.INTER_LINEAR)
                strengths.append((found * doubled(normals)[:, None]).sum(2))
                slopes.append(np.c_[(own * normals[..., None]).sum(1), np.ones(len(points))])
        return np.concatenate(strengths), np.concatenate(slopes)

    def refined(self, start: Array, outlines: Sequence[Outlines], blurs: Sequence[float], steps: int = 8) -> Array:
        """Newton's steps up the edges' strength, with one curvature for all points."""
        values, expected = start.copy(), start.copy()
        expected[_MOVE] = self.stated[_MOVE]
        for blur in np.repeat(blurs, steps) * self.unit:
            strengths, slopes = self.measure(values, outlines, blur)
            inner, own, outer = strengths.T
            curvature = max((2 * own - inner - outer).mean(), 0.25 * strengths.std())
            if not curvature > 0:
                break
            pull = 0.7 * blur * (outer - inner) / (2 * curvature)
            # Some 50 points tell as much as one that is known to within the blur.
            stiffness = 50 * (blur / self.leeway)**2
            values += np.linalg.solve(slopes.T @ slopes + np.diag(stiffness),
                                      slopes.T @ pull + stiffness * (expected - values))
        return values

    def gains(self, values: Array) -> Array:
        """How much stronger the edge is on each point than around it."""
        on, wide = (self.measure(values, self.outlines, blur * self.unit)[0][:, 1] for blur in (_BLURS[-2], _BLURS[0]))
        return np.asarray(on - wide)

    def score(self, values: Array) -> float:
        return float(self.gains(values).mean())

    def certainty(self, values: Array) -> float:
        """The score over its standard error. Neighbours share their luck, so each tile of the picture counts once."""
        points = np.concatenate([each.points for each in self.outlines])
        places = np.floor(self.project(values, points)[0] / (24 * self.unit))
        tiles = np.unique(places, axis=0, return_inverse=True)[1]
        sums = np.bincount(tiles.ravel(), self.gains(values))
        return float(sums.sum() / max(float(np.linalg.norm(sums)), 1e-9))

    def distance(self, one: Array, other: Array) -> float:
        """The mean pixels between where two calibrations put the outlines."""
        points = np.concatenate([each.points for each in self.outlines])[::10]
        return float(np.linalg.norm(self.project(one, points)[0] - self.project(other, points)[0], axis=1).mean())


def _check_scene(outlines: Sequence[Outlines]) -> None:
    normals = np.concatenate([each.normals for each in outlines])
    if len(normals) < 500:
        raise Error(f"The depth has too few outlines to calibrate by. {_ADVICE}")
    if np.linalg.eigvalsh(normals.T @ normals / len(normals))[0] < 0.08:
        raise Error(f"The depth's outlines nearly all run one way, which leaves the other open. {_ADVICE}")
    near, far = np.percentile(np.concatenate([each.points[:, 2] for each in outlines]), (5, 95))
    if far < 1.2 * near:
        raise Error(f"The depth's outlines are all about {near:.1f} m away, so a move cannot be told from a turn. "
                    f"{_ADVICE}")


def align_edges(views: Sequence[View], device: Device) -> tuple[Device, float, float]:
    """Gives the device with a new colour camera, the pixels by which that moves the depth, and its error in pixels."""
    matrix_of(device.depth)
    job = _Alignment(views, device)
    _check_scene(job.outlines)
    some = [each.part(np.arange(0, len(each.points), 3)) for each in job.outlines]
    found = sorted((job.refined(start, some, _BLURS[:-1]) for start in [job.stated, *job.starts()]), key=job.score)
    best = job.refined(found[-1], job.outlines, _BLURS[1:])
    # Chance alone reaches 4 to 4.5, since the search tries so many alignments.
    if job.certainty(best) < 5.5:
        raise Error(f"No alignment of the depth with the colour is clearly the best. {_ADVICE}")

    # Two halves of the outlines, as the squares of a chessboard, each give an answer of their own. So does any other
    # start that has ended nearly as well.
    squares = [(np.floor(job.project(best, each.points)[0] / (64 * job.unit)).sum(1) + index) % 2
               for index, each in enumerate(job.outlines)]
    halves = [job.refined(best, [each.part(square == half) for each, square in zip(job.outlines, squares)], _BLURS[1:])
              for half in (0, 1)]
    rivals = [job.distance(other, best) for other in found if job.score(other) > 0.85 * job.score(best)]
    error, scale = max([job.distance(*halves), *rivals]) / 2, job.full_size[0] / job.size[0]
    if error > 3 * job.unit:
        raise Error(f"Alignments that are {2 * error * scale:.0f} pixels apart fit the scene equally well. {_ADVICE}")
    color = with_lens(device.color, *job.lens(best), job.size).scaled(job.full_size)
    result = dataclasses.replace(device, color=color).with_pose_between(rigid(best[_TURN], best[_MOVE]))
    return result, job.distance(best, job.stated) * scale, error * scale
