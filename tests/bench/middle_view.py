# SPDX-License-Identifier: LGPL-2.1-or-later
"""Coded depth, judged by the view that it renders between two cameras."""
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from . import elements, peers
from .curves import Curve, psnr
from .footage import Footage, luma


class MiddleView:
    """Quality is against the view from the true depth. Every codec gets the true texture, and vsrssynth."""

    def __init__(self, pair: Footage) -> None:
        self._pair = pair
        self._truth = self._rendered(pair.depths)

    def _rendered(self, depths: dict[int, np.ndarray]) -> np.ndarray:
        return luma(elements.render(replace(self._pair, depths=depths), "position=0.5", self._pair.textures[0]))

    def x264(self, qps: Iterable[int]) -> Curve:
        curve: Curve = []
        for qp in qps:
            coded = {view: peers.code(peers.x264(qp), depth) for view, depth in self._pair.depths.items()}
            curve.append((sum(size for size, _ in coded.values()),
                          psnr(self._rendered({view: depth for view, (_, depth) in coded.items()}), self._truth)))
        return curve

    def ours(self, source: Footage, encoder: str, qps: Iterable[int]) -> Curve:
        """`source` is the pair, with or without its texture."""
        streams = [elements.encode(source, f"{encoder} qp={qp}") for qp in qps]
        return [(elements.depth_bytes(stream),
                 psnr(self._rendered(elements.decode(stream, source.depth_only()).depths), self._truth))
                for stream in streams]
