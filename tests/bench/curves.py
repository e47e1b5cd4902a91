# SPDX-License-Identifier: LGPL-2.1-or-later
"""Quality, rate-distortion curves, and how far two curves lie apart."""
import math
from collections.abc import Iterable

import numpy as np
from scipy.interpolate import PchipInterpolator

#: Points of (bytes, dB).
Curve = list[tuple[float, float]]
#: What an exact picture scores.
EXACT_DB = 99.0


def psnr(decoded: np.ndarray, original: np.ndarray, peak: float = 255) -> float:
    error = float(np.mean(np.square(decoded.astype(np.float64) - original)))
    return min(10 * math.log10(peak * peak / error), EXACT_DB) if error else EXACT_DB


def relative_db(decoded: np.ndarray, original: np.ndarray) -> float:
    """Of metric depth: how far the RMS of the readings' relative errors lies below 1."""
    readings = original > 0
    return psnr(decoded[readings] / original[readings], np.ones(1), peak=1)


def geometric_mean(values: Iterable[float]) -> float:
    return math.exp(np.mean([math.log(value) for value in values]))


def _rising(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    """Log bytes and dB of the points where more bytes buy more quality."""
    kept: Curve = []
    for size, quality in sorted(curve, key=lambda point: (point[0], -point[1])):
        if not kept or quality > kept[-1][1]:
            kept.append((size, quality))
    return np.log([size for size, _ in kept]), np.array([quality for _, quality in kept])


def _mean_gap(anchor: tuple[np.ndarray, ...], test: tuple[np.ndarray, ...]) -> float:
    """Of two functions (x, y), over the x that they share; NaN if they share none."""
    start, end = max(anchor[0][0], test[0][0]), min(anchor[0][-1], test[0][-1])
    if end <= start:
        return math.nan
    areas = [PchipInterpolator(*curve).integrate(start, end) for curve in (anchor, test)]
    return float((areas[1] - areas[0]) / (end - start))


def bd_rate(anchor: Curve, test: Curve) -> float:
    """Bjøntegaard's delta: the per cent more bytes that `test` needs for the same quality. Negative is better."""
    return 100 * math.expm1(_mean_gap(_rising(anchor)[::-1], _rising(test)[::-1]))


def bd_psnr(anchor: Curve, test: Curve) -> float:
    """The dB that `test` gains at the same size."""
    return _mean_gap(_rising(anchor), _rising(test))


def quality_at(curve: Curve, size: float) -> float:
    """In dB; NaN outside the curve."""
    sizes, qualities = _rising(curve)
    return float(np.interp(math.log(size), sizes, qualities, left=math.nan, right=math.nan))
