# SPDX-License-Identifier: LGPL-2.1-or-later
"""16-bit metric depth through H.265, which takes 12 bits: as a careful user would do it, and as LeRobot does."""
import numpy as np
from scipy.ndimage import distance_transform_edt

from . import peers
from .footage import Footage

TOP_CODE = 4095
FLYING_SHARE = 0.05

#: LeRobot's defaults: the codes are exact, with a key frame every two.
LEROBOT = peers.Peer("-c:v libx265 -x265-params lossless=1:keyint=2:info=0:pools=none:frame-threads=1:log-level=error",
                     "hevc")
#: In metres. Its codes are even in the logarithm of the distance plus the shift.
LEROBOT_RANGE, LEROBOT_SHIFT = (0.01, 10.0), 3.5
_LEROBOT_LOGS = np.log(np.add(LEROBOT_RANGE, LEROBOT_SHIFT))


def lerobot_codes(clip: Footage) -> np.ndarray:
    logs = np.log(clip.depth / clip.units_per_metre + LEROBOT_SHIFT)
    return np.interp(logs, _LEROBOT_LOGS, (0, TOP_CODE)).round().astype(np.uint16)


def lerobot_metres(codes: np.ndarray) -> np.ndarray:
    return np.exp(np.interp(codes, (0, TOP_CODE), _LEROBOT_LOGS)) - LEROBOT_SHIFT


class LogarithmicX265:
    """Holes take the nearest reading and are sent apart, as JBIG masks. The codes span the clip's own range."""

    def __init__(self, depth: np.ndarray, preset: str) -> None:
        self._holes, self._preset = depth == 0, preset
        filled = np.stack([frame[tuple(distance_transform_edt(frame == 0, return_distances=False, return_indices=True))]
                           for frame in depth])
        logs = np.log(np.maximum(filled, 1), dtype=np.float32)
        self._range = (logs.min(), logs.max())
        self._codes = np.interp(logs, self._range, (0, TOP_CODE)).round().astype(np.uint16)
        self.mask_bytes = sum(peers.jbig(mask) for mask in self._holes if mask.any())

    def code(self, crf: int) -> tuple[int, np.ndarray]:
        """The size with the masks, and the decoded depth."""
        size, codes = peers.code(peers.x265(crf, self._preset, "", "crf"), self._codes, "gray12le")
        values = np.exp(np.interp(np.arange(TOP_CODE + 1), (0, TOP_CODE), self._range)).astype(np.float32)
        return size + self.mask_bytes, np.where(self._holes, np.float32(0), values[codes])


def flying(decoded: np.ndarray, truth: np.ndarray) -> int:
    """Of the samples that have a reading, those that are far from every true value in their 3×3 neighbourhood."""
    around = np.pad(truth, ((0, 0), (1, 1), (1, 1)), mode="edge")
    frames, rows, columns = np.nonzero((truth > 0) & (abs(decoded - truth.astype(np.float32)) > FLYING_SHARE * truth))
    values = decoded[frames, rows, columns].astype(np.float32)
    near = np.array([around[frames, rows + y, columns + x] for y, x in np.ndindex(3, 3)])
    return int(np.all(abs(values - near) > FLYING_SHARE * near, axis=0).sum())
