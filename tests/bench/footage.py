# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pictures in memory. Frames are stacked along the first axis.

Depth is (frames, height, width) of uint8 or uint16. Texture is I420 as (frames, height * 3 / 2, width) of uint8, with
a width that is a multiple of 8 and an even height.
"""
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np


@dataclass(frozen=True)
class Footage:
    name: str
    #: By view.
    textures: dict[int, np.ndarray] = field(default_factory=dict)
    depths: dict[int, np.ndarray] = field(default_factory=dict)
    #: Properties of mvdmux that say what the depth means.
    mux: str = ""
    #: The depth value that means no reading.
    hole: int | None = 0

    @property
    def depth(self) -> np.ndarray:
        """Of the first view that has any."""
        return self.depths[min(self.depths)]

    @property
    def frames(self) -> int:
        return len(next(iter({**self.textures, **self.depths}.values())))

    @property
    def units_per_metre(self) -> float:
        """Of metric depth."""
        return float(dict(option.split("=") for option in self.mux.split()).get("depth-scale", 1000))

    @property
    def is_metric(self) -> bool:
        return "depth-format=metric" in self.mux

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Footage":
        return replace(self, textures={view: change(frames) for view, frames in self.textures.items()},
                       depths={view: change(frames) for view, frames in self.depths.items()})

    def lasting(self, frames: int) -> "Footage":
        """Cut short, or played to and fro, so that motion stays smooth."""
        period = max(2 * self.frames - 2, 1)
        phase = np.arange(frames) % period
        return self.mapped(lambda pictures: pictures[np.minimum(phase, period - phase)])

    def views(self, *kept: int) -> "Footage":
        """Only these views, numbered afresh from 0."""
        return replace(self, textures={new: self.textures[old] for new, old in enumerate(kept) if old in self.textures},
                       depths={new: self.depths[old] for new, old in enumerate(kept) if old in self.depths})

    def depth_only(self) -> "Footage":
        return replace(self, textures={})

    def inverse_depth(self) -> "Footage":
        """Metric depth as 8-bit inverse depth with no holes, over the range that holds 98 % of the readings."""
        nearest, farthest = np.percentile(self.depth[self.depth != self.hole], [1, 99])
        farthest = max(farthest, nearest + 1)

        def levels(depth: np.ndarray) -> np.ndarray:
            closeness = np.interp(1 / np.maximum(depth, 1), [1 / farthest, 1 / nearest], [1, 255])
            return without_holes(np.where(depth == self.hole, 0, closeness.round()).astype(np.uint8))

        scale = self.units_per_metre
        return replace(self, depths={view: levels(depth) for view, depth in self.depths.items()}, hole=None,
                       mux=f"depth-format=inverse z-near={nearest / scale} z-far={farthest / scale}")


def luma(texture: np.ndarray) -> np.ndarray:
    return texture[..., :texture.shape[-2] * 2 // 3, :]


def i420_of(rgb: np.ndarray) -> np.ndarray:
    """One RGB picture as limited-range BT.601."""
    height, width = rgb.shape[:2]
    weights = np.array([[65.481, 128.553, 24.966], [-37.797, -74.203, 112], [112, -93.786, -18.214]]) / 255
    full = rgb @ weights.T + [16, 128, 128]
    chroma = full[..., 1:].reshape(height // 2, 2, width // 2, 2, 2).mean(axis=(1, 3))
    samples = np.concatenate([full[..., 0].ravel(), chroma[..., 0].ravel(), chroma[..., 1].ravel()])
    return samples.round().astype(np.uint8).reshape(-1, width)


def without_holes(disparity: np.ndarray) -> np.ndarray:
    """Fills each run of zeros in a row from its farther end, where an occluded surface would continue."""
    none = np.iinfo(np.int32).max
    ends = []
    for step in (1, -1):
        filled = np.where(disparity == 0, none, disparity.astype(np.int32))[..., ::step]
        for x in range(1, filled.shape[-1]):
            np.copyto(filled[..., x], filled[..., x - 1], where=filled[..., x] == none)
        ends.append(filled[..., ::step])
    farther = np.minimum(*ends)
    return np.where(farther == none, 1, farther).astype(disparity.dtype)
