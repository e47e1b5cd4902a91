# SPDX-License-Identifier: LGPL-2.1-or-later
"""A coarse search for the zoom, shift and parallax that lay a depth's outlines on the colour's edges."""
from __future__ import annotations

import dataclasses
from typing import Sequence

import cv2
import numpy as np

from ..arguments import Array

_WIDTH = 112
_ZOOMS = np.exp(np.arange(-17, 18) * 0.04)
# In cells of the coarse picture: how much further the nearest outlines move than the farthest.
_PARALLAXES = [(0, 0)] + [each for size in (-10, -5, 5, 10) for each in ((size, 0), (0, size))]


@dataclasses.dataclass
class Guess:
    """A pixel p moves to centre + zoom * (p - centre) + shift + parallax / z."""
    score: float
    zoom: float
    shift: Array
    parallax: Array


def search(fields: Sequence[Array], pixels: Sequence[Array], nearness: Sequence[Array], directions: Sequence[Array],
           centre: Array, count: int) -> list[Guess]:
    """The best guesses that differ. Each sequence has an item for each frame; nearness is 1/z, and directions are
    doubled. All shifts of up to half the picture are tried at once, by Fourier transform."""
    height, width = fields[0].shape[:2]
    cell = max(width, height) / _WIDTH
    small = round(width / cell), round(height / cell)
    columns, rows = (cv2.getOptimalDFTSize(side * 3 // 2) for side in small)
    spectra = []
    for field in fields:
        coarse = cv2.GaussianBlur(cv2.resize(field, small, interpolation=cv2.INTER_AREA), (0, 0), 0.8)
        padded = np.zeros((rows, columns, 2), "f4")
        padded[:small[1], :small[0]] = coarse - cv2.GaussianBlur(coarse, (0, 0), 4)
        spectra.append(cv2.dft(padded))
    far, middle, near = np.percentile(np.concatenate(nearness), (5, 50, 95))

    def best_shift(zoom: float, parallax: Array) -> Guess:
        total, inside = np.zeros((rows, columns, 2), "f4"), 1.
        for spectrum, places, own, direction in zip(spectra, pixels, nearness, directions):
            moved = centre + zoom * (places - centre) + parallax * (own[:, None] - middle)
            x, y = np.floor((moved + 0.5) / cell).astype(int).T
            kept = (abs(x - small[0] / 2) < columns / 2) & (abs(y - small[1] / 2) < rows / 2)
            cells = (y[kept] % rows) * columns + x[kept] % columns
            drawn = np.stack([np.bincount(cells, part, rows * columns) for part in direction[kept].T], 1).astype("f4")
            inside += float((drawn**2).sum())
            total += cv2.mulSpectrums(spectrum, cv2.dft(drawn.reshape(rows, columns, 2)), 0, conjB=True)
        scores = cv2.idft(total)[..., 0]
        peak = np.array(np.unravel_index(scores.argmax(), scores.shape))[::-1]
        shift = (peak + (columns // 2, rows // 2)) % (columns, rows) - (columns // 2, rows // 2)
        return Guess(scores.max() / np.sqrt(inside), zoom, shift * cell - parallax * middle, parallax)

    guesses = [best_shift(zoom, np.array(parallax) * cell / max(near - far, middle / 10))
               for zoom in _ZOOMS for parallax in _PARALLAXES]
    chosen: list[Guess] = []
    for guess in sorted(guesses, key=lambda each: -each.score):
        def apart(other: Guess) -> float:
            shift = guess.shift - other.shift + (guess.parallax - other.parallax) * middle
            return float(np.linalg.norm(shift) + abs(guess.zoom - other.zoom) * width / 2) / cell

        if len(chosen) < count and all(apart(other) > 6 for other in chosen):
            chosen.append(guess)
    return chosen
