# SPDX-License-Identifier: LGPL-2.1-or-later
"""Depth within a stated error, beside JPEG XL on depth that is quantised to the same error."""
import numpy as np

from .. import elements, peers
from ..curves import geometric_mean
from ..footage import Footage
from ..material import Material
from ..process import BenchError
from ..report import Report

TITLE = "Bounded error"
ORDER = 11

BOUND = 0.01
PRESETS = ("fast", "medium", "best")
JPEG_XL_STEP = 10


def factor(clip: Footage, preset: str, bound: float, options: str = "") -> float:
    stream = elements.encode(clip, f"disparitylosslessenc speed-preset={preset} max-relative-error={bound} {options}")
    decoded, original = elements.decode(stream, clip).depth.astype(int), clip.depth.astype(int)
    if np.any(abs(decoded - original) > bound * original) or np.any((decoded == clip.hole) != (original == clip.hole)):
        raise BenchError(f"{preset} broke the bound on {clip.name}")
    return clip.depth.nbytes / stream.size


def jpeg_xl_factor(sample: np.ndarray, hole: int | None) -> float:
    steps = 1 + np.log(np.maximum(sample, 1)) / np.log((1 + BOUND) / (1 - BOUND))
    return sample.nbytes / peers.jpeg_xl(np.where(sample == hole, 0, steps.round()).astype(np.uint16))[0]


def factors(clip: Footage) -> list[float]:
    stills = clip.mapped(lambda frames: frames[::JPEG_XL_STEP])
    return [jpeg_xl_factor(stills.depth, clip.hole),
            *(factor(stills, preset, BOUND, "key-int-max=1") for preset in PRESETS),
            *(factor(clip, preset, BOUND) for preset in PRESETS)]


def run(material: Material, report: Report) -> None:
    clips = [clip for clip in material.clips(frames=4 if material.quick else 30, prefer=("tum_desk",))
             if "kinect-raw" not in clip.mux]
    if not clips:
        raise BenchError("A relative error means nothing for raw Kinect readings, and there are no other clips.")
    rows = {clip.name: factors(clip) for clip in clips}
    means = [geometric_mean(column) for column in zip(*rows.values())]
    rows |= {"geometric mean": means, "against JPEG XL": [mean / means[0] for mean in means]}
    report.text(f"Raw size ÷ coded size with `max-relative-error={BOUND}`; every sample is checked. Stills are every "
                f"{JPEG_XL_STEP}th frame, each coded alone, and video is all {clips[0].frames}. JPEG XL codes the "
                "stills at effort 7, after logarithmic quantisation.")
    report.table(["Clip", "JPEG XL", *(f"{kind}, `{preset}`" for kind in ("Stills", "Video") for preset in PRESETS)],
                 [[name, *row] for name, row in rows.items()])
    bounds = (0, 0.002, 0.005, 0.02, 0.05)
    report.text(f"Other bounds, on the first frames of {clips[0].name}.")
    report.table(["Preset", *map(str, bounds)],
                 [[f"`{preset}`", *(factor(clips[0].lasting(6), preset, bound) for bound in bounds)]
                  for preset in PRESETS])
