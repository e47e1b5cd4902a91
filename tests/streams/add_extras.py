# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes those of the streams below that are not there yet, and prints their names. `add` runs it."""
from pathlib import Path
from typing import Any

import mvd
import numpy as np

EPOCH = 1_700_000_000_000_000_000
RANDOM = np.random.default_rng(1)


def slope(number: int, width: int = 40, height: int = 28) -> np.ndarray:
    y, x = np.mgrid[:height, :width]
    return np.where((x + y + number) % 19 == 0, 0, 800 + 9 * number + 6 * x + y * y // 7).astype(np.uint16)


def floats(values: Any, depth: np.ndarray) -> dict[str, Any]:
    return {"depth": np.where(depth, values, np.where(np.arange(depth.shape[1]) % 2, np.nan, np.inf)).astype("f4")}


def float_frames() -> list[dict[str, Any]]:
    """Each lattice in turn, with the dense method among them."""
    d = slope(0)
    whole = np.maximum(d, 1)
    noisy = d * RANDOM.uniform(0.999, 1.001, d.shape) - 900
    kinds = (d / 1000, d / 1000 + 0.007, 35 / whole, noisy, (d / 3).astype("f2"), np.sqrt(d // 8), 1 / (3.3 - d / 999))
    return [floats(values, d) for values in kinds]


def plane_frames() -> list[dict[str, Any]]:
    return [{"depth": slope(own), "color": np.dstack([slope(n + shift) % 256 for shift in (0, 1, 2)]).astype("u1"),
             "infrared": slope(own, 9, 7), "confidence": (slope(n) % 3).astype("u1"),
             "time_ns": EPOCH + own * 40_000_000,
             "color_time_ns": EPOCH + n * 40_000_000 + 7, "repeats": ("depth", "infrared") if n != own else ()}
            for n, own in enumerate((0, 1, 1, 3))]


STREAMS: dict[str, tuple[dict[str, Any], list[dict[str, Any]]]] = {
    "floats": ({"depth_key_int_max": 0}, float_frames()),
    # More different values than there are codes.
    "floats-sliced": ({}, [{"depth": (1 + np.arange(420 * 320).reshape(320, 420) / 2**18).astype("f4")}]),
    "floats-bounded": ({"max_error": 0.002, "max_relative_error": 0.002}, float_frames()[:3]),
    "planes": ({"texture_exact": True}, plane_frames()),
    "marks": ({"codec": "edge", "depth_key_int_max": 2},
              [{"depth": np.where(slope(n + 5), slope(n), 65535).astype("u2")} for n in range(3)]),
    "fisheye": ({"intrinsics": mvd.Camera((20, 20, 19.5, 13.5), (0.1, -0.02, 0, 0), fisheye=True)},
                [{"depth": slope(0)}]),
    "index": ({"depth_key_int_max": 0}, [{"depth": slope(n, 4, 2)} for n in range(100)]),
    "finished": ({}, [{"depth": slope(n, 4, 2)} for n in range(2)]),
}

for name, (options, frames) in STREAMS.items():
    path = Path(f"extras-{name}.mvd")
    if path.exists():
        continue
    with mvd.Writer(path, **options) as out:
        for frame in frames:
            out.write(**frame)
    print(path)
