# SPDX-License-Identifier: LGPL-2.1-or-later
"""Calibrates from a chessboard or a ChArUco board, with OpenCV."""
from __future__ import annotations

import dataclasses
from typing import Dict, Optional, Sequence

import cv2
import numpy as np

from ..arguments import Array
from ..camera import Camera, Size
from ..errors import Error
from .rig import matrix_of, rigid, terms_of, with_lens

# A picture's corners by their numbers, which count row by row.
Corners = Dict[int, Array]
_FEWEST_CORNERS, _FEWEST_PICTURES = 8, 4
_WORST_FIT_PIXELS = 2
_ADVICE = "Show the whole board at several places and tilts, and hold it still at each."


@dataclasses.dataclass(frozen=True)
class Board:
    """corners counts the inner ones, across and down. square is in metres. A ChArUco board names its dictionary."""
    corners: Size
    square: float
    dictionary: Optional[str] = None

    def places(self, numbers: Sequence[int]) -> Array:
        down, across = np.divmod(numbers, self.corners[0])
        return np.asarray(self.square * np.c_[across, down, np.zeros(len(numbers))], "f4")

    def find(self, picture: Optional[Array]) -> Corners:
        if picture is None:
            return {}
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) if picture.ndim == 3 else picture
        if grey.dtype != np.uint8:
            # Infrared falls off with distance, and has glints.
            grey = (255 * np.sqrt(grey / max(np.percentile(grey, 99), 1)).clip(0, 1)).astype("u1")
        numbers, places = self._find_charuco(grey) if self.dictionary else self._find_chessboard(grey)
        if places is None or len(places) < _FEWEST_CORNERS:
            return {}
        # The window stays clear of the next corners, and of a ChArUco board's markers.
        apart = np.sort(np.linalg.norm(places.reshape(-1, 1, 2) - places.reshape(1, -1, 2), axis=2))[:, 1].min()
        reach = int(np.clip(apart / (7 if self.dictionary else 3), 2, 11))
        exact = cv2.cornerSubPix(grey, places, (reach, reach), (-1, -1), (cv2.TERM_CRITERIA_COUNT, 30, 0))
        return dict(zip(np.ravel(numbers).tolist(), exact.reshape(-1, 2)))

    def _find_chessboard(self, grey: Array) -> tuple[Array, Optional[Array]]:
        found, places = cv2.findChessboardCornersSB(grey, self.corners, flags=cv2.CALIB_CB_NORMALIZE_IMAGE)
        return np.arange(np.prod(self.corners)), places if found else None

    def _find_charuco(self, grey: Array) -> tuple[Array, Optional[Array]]:
        aruco = getattr(cv2, "aruco", None)
        number = getattr(aruco, f"DICT_{str(self.dictionary).upper().removeprefix('DICT_')}", None)
        if aruco is None or number is None:
            raise Error(f"This OpenCV has no marker dictionary {self.dictionary!r}. A usual one is 4X4_50.")
        dictionary, squares = aruco.getPredefinedDictionary(number), (self.corners[0] + 1, self.corners[1] + 1)
        # The markers only name the corners, so their size need not be exact.
        if hasattr(aruco, "CharucoDetector"):
            detector = aruco.CharucoDetector(aruco.CharucoBoard(squares, 1, 0.7, dictionary))
            places, numbers = detector.detectBoard(grey)[:2]
            return numbers, places
        markers, names, _ = aruco.detectMarkers(grey, dictionary)
        if names is None:
            return np.zeros(0), None
        board = aruco.CharucoBoard_create(*squares, 1, 0.7, dictionary)
        _, places, numbers = aruco.interpolateCornersCharuco(markers, names, grey, board)
        return numbers, places

    def numbered_as(self, corners: Corners, other: Corners) -> Corners:
        """A plain chessboard may be numbered from either end. Cameras that are the same way up agree on which."""
        last = len(corners) - 1
        if self.dictionary or np.dot(corners[last] - corners[0], other[last] - other[0]) >= 0:
            return corners
        return {last - number: place for number, place in corners.items()}


def _pixels(corners: Corners, numbers: Sequence[int]) -> Array:
    return np.array([corners[number] for number in numbers], "f4")


def calibrate_lens(board: Board, seen: Sequence[Corners], camera: Camera, size: Size,
                   name: str) -> tuple[Camera, float]:
    """Gives the camera with its lens, and the root mean square of the corners' errors in pixels."""
    seen = [corners for corners in seen if corners]
    if len(seen) < _FEWEST_PICTURES:
        raise Error(f"A board of {board.corners[0]}x{board.corners[1]} inner corners was found in {len(seen)} pictures "
                    f"of {name}, and {_FEWEST_PICTURES} are needed. {_ADVICE}")
    error, matrix, terms, turns, _, deviations, *_ = cv2.calibrateCameraExtended(
        [board.places(list(corners)) for corners in seen], [_pixels(corners, list(corners)) for corners in seen], size,
        None, None, flags=cv2.CALIB_FIX_K3)
    facings = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    if np.abs(facings @ facings.T).min() > np.cos(np.radians(15)) or not deviations[0, 0] < 0.02 * matrix[0, 0]:
        raise Error(f"The board is tilted too little, or seen too small, to settle the lens of {name}. {_ADVICE}")
    if error > _WORST_FIT_PIXELS:
        raise Error(f"No lens fits the board's corners in {name}: they are {error:.1f} pixels off. {_ADVICE}")
    return with_lens(camera, matrix, terms, size), error


def calibrate_pair(board: Board, seen: Sequence[Sequence[Corners]], cameras: Sequence[Camera],
                   names: str) -> Optional[tuple[Array, float]]:
    """The motion from the first camera's frame to the second's, and the error; None if they never share the board."""
    places, first, second = [], [], []
    for one, other in zip(*seen):
        if len(numbers := sorted(set(one) & set(other))) >= _FEWEST_CORNERS:
            places.append(board.places(numbers))
            first.append(_pixels(one, numbers))
            second.append(_pixels(board.numbered_as(other, one), numbers))
    if not places:
        return None
    lenses = [part for camera in cameras for part in (matrix_of(camera), terms_of(camera))]
    rational = cv2.CALIB_RATIONAL_MODEL * any(len(camera.distortion) > 5 for camera in cameras)
    error, *_, turn, move, _, _ = cv2.stereoCalibrate(places, first, second, *lenses, cameras[0].size,
                                                      flags=cv2.CALIB_FIX_INTRINSIC | rational)
    if error > _WORST_FIT_PIXELS:
        raise Error(f"No one pose fits {names}: the board's corners are {error:.1f} pixels off. {_ADVICE}")
    return rigid(turn, move), error
