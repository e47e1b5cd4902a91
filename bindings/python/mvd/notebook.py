# SPDX-License-Identifier: LGPL-2.1-or-later
"""How frames show themselves in a notebook."""
from __future__ import annotations

from typing import Iterator, Sequence

import numpy as np

from .arguments import Array
from .frame import Frame, View
from .whole.png import file_of

_HEIGHT, _WIDEST, _MOST_VIEWS, _DARKEST = 180, 720, 3, 48


def _shaded(metres: Array) -> Array:
    """Near is bright, and no reading is black."""
    seen, grey = np.isfinite(metres), np.zeros(metres.shape, np.uint8)
    if seen.any():
        near, far = np.percentile(metres[seen], (1, 99))
        grey[seen] = 255 - (255 - _DARKEST) * ((metres[seen] - near) / max(far - near, 1e-6)).clip(0, 1)
    return np.repeat(grey[..., None], 3, 2)


def _tiles(view: View) -> Iterator[Array]:
    for picture in (view.color, _shaded(view.metres()) if view.depth_format else None):
        if picture is not None:
            height, width = picture.shape[:2]
            across = min(max(_HEIGHT * width // height, 1), _WIDEST)
            yield picture[np.arange(_HEIGHT) * height // _HEIGHT][:, np.arange(across) * width // across]


def png_of(frames: Sequence[Frame]) -> bytes:
    """A row for each frame, with the colour and the depth of its first views."""
    return file_of(np.vstack([np.hstack([tile for view in frame.views[:_MOST_VIEWS] for tile in _tiles(view)])
                              for frame in frames]))
