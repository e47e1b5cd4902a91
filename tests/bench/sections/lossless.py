# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exact sensor depth: size, time and memory beside the general lossless codecs."""
import math
from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from .. import elements, peers
from ..curves import geometric_mean
from ..footage import Footage
from ..material import Material
from ..process import BenchError, Cost
from ..report import Cell, Report
from ..twelve_bits import LEROBOT, lerobot_codes

TITLE = "Lossless depth"
ORDER = 10

#: With the frames that each is timed over.
PRESETS = {"fast": 240, "medium": 16, "best": 5}
#: Each gives its size and its times at once.
QUICK_PEERS: dict[str, Callable[[np.ndarray], tuple[int, Cost, Cost]]] = {
    "RVL": peers.rvl, "zstd": peers.zstd, "OpenCV's PNG": peers.opencv_png}
EACH_ALONE = "`fast`, each map alone"
FFMPEG_PEERS = {"PNG": peers.PNG, "JPEG-LS": peers.JPEG_LS, "FFV1": peers.FFV1}
#: JPEG XL codes each frame alone, and slowly, so a sample of the frames is enough.
JPEG_XL_STEP = 10


def encoder(preset: str) -> str:
    return f"disparitylosslessenc speed-preset={preset}"


def exact_size(footage: Footage, element: str) -> int:
    stream = elements.encode(footage, element)
    decoded = elements.decode(stream, footage)
    if not all(np.array_equal(decoded.depths[view], depth) for view, depth in footage.depths.items()):
        raise BenchError(f"{element} did not give {footage.name} back exactly")
    return stream.size


def still_factors(clip: Footage) -> dict[str, float]:
    stills = clip.mapped(lambda frames: frames[::JPEG_XL_STEP])
    sizes = {name: peers.code(FFMPEG_PEERS[name], stills.depth)[0] for name in ("PNG", "JPEG-LS")}
    sizes["JPEG XL"] = peers.jpeg_xl(stills.depth)[0]
    sizes |= {f"`{preset}`": exact_size(stills, f"{encoder(preset)} key-int-max=1") for preset in PRESETS}
    return {name: stills.depth.nbytes / size for name, size in sizes.items()}


def video_factors(clip: Footage) -> dict[str, float]:
    sizes = {"FFV1": peers.code(peers.FFV1, clip.depth)[0]}
    sizes |= {f"`{preset}`": exact_size(clip, encoder(preset)) for preset in PRESETS}
    return {name: clip.depth.nbytes / size for name, size in sizes.items()}


def report_factors(rows: dict[str, dict[str, float]], peer: str, report: Report) -> None:
    means = {name: geometric_mean(row[name] for row in rows.values()) for name in next(iter(rows.values()))}
    rows = rows | {"geometric mean": means, f"against {peer}": {name: means[name] / means[peer] for name in means}}
    report.table(["Clip", *means], [[name, *row.values()] for name, row in rows.items()])


def report_sizes(clips: list[Footage], report: Report) -> None:
    stills, video = ({clip.name: factors(clip) for clip in clips} for factors in (still_factors, video_factors))
    report.text(f"Stills: raw size ÷ coded size of every {JPEG_XL_STEP}th frame, each coded alone. JPEG XL is at "
                "effort 7, and PNG at its best.")
    report_factors(stills, "JPEG XL", report)
    report.text(f"Video: the same of all {clips[0].frames} frames, with one key frame.")
    report_factors(video, "FFV1", report)


def peak_of(cost: Cost) -> Cell:
    return "" if math.isnan(cost.peak_mb) else cost.peak_mb


def report_speed(clip: Footage, report: Report) -> None:
    stills = still_factors(clip)
    factors = stills | {EACH_ALONE: stills["`fast`"]} | video_factors(clip)
    longer = clip.lasting(60).depth
    quick = {name: peer(longer) for name, peer in QUICK_PEERS.items()}
    factors |= {name: longer.nbytes / result[0] for name, result in quick.items()}
    costs: dict[str, tuple[Cost, Cost]] = {name: result[1:] for name, result in quick.items()}
    if clip.is_metric:
        costs["LeRobot's HEVC, 12 bits"] = peers.speed(LEROBOT, lerobot_codes(clip), 9, "gray12le")
    costs |= {name: peers.speed(peer, clip.depth, 4 if peer is peers.PNG else 40)
              for name, peer in FFMPEG_PEERS.items()}
    costs["JPEG XL"] = peers.jpeg_xl(clip.depth[:2])[1:]
    costs[EACH_ALONE] = elements.speed(clip, f"{encoder('fast')} key-int-max=1", PRESETS["fast"])
    gains: dict[str, list[Cell]] = {}
    for preset, frames in PRESETS.items():
        one, two = (elements.speed(clip, encoder(preset), frames, threads) for threads in (1, 2))
        costs[f"`{preset}`"] = one
        gains[f"`{preset}`"] = [alone.wall_ms / paired.wall_ms for alone, paired in zip(one, two)]
    report.text(f"On {clip.name}, {clip.depth.shape[2]}×{clip.depth.shape[1]}. Pairs of figures are "
                "for encoding and decoding.")
    report.table(["Codec", "ms", "", "Speed ÷ FFV1's", "", "Speed-up on two threads", "", "Peak MB", ""],
                 [[name, *(cost.cpu_ms for cost in pair),
                   *(ffv1.cpu_ms / cost.cpu_ms for ffv1, cost in zip(costs["FFV1"], pair)),
                   *gains.get(name, ["", ""]), *map(peak_of, pair)]
                  for name, pair in costs.items()])
    report.scatter("speed", f"Compression against encoding time, on {clip.name}",
                   {name.replace("`", ""): (costs[name][0].cpu_ms, factors[name]) for name in factors},
                   "ms to encode a frame", "raw size ÷ coded size")


def report_speed_by_clip(clips: list[Footage], report: Report) -> None:
    def ratios(clip: Footage) -> list[float]:
        ffv1 = peers.speed(peers.FFV1, clip.depth, 61)
        others = (elements.speed(clip, encoder("fast"), PRESETS["fast"] + 1), peers.rvl(clip.lasting(60).depth)[1:])
        return [theirs.cpu_ms / cost.cpu_ms for pair in others for theirs, cost in zip(ffv1, pair)]

    rows = {clip.name: ratios(clip) for clip in clips}
    rows["geometric mean"] = [geometric_mean(column) for column in zip(*rows.values())]
    report.text("Speed ÷ FFV1's on every clip.")
    report.table(["Clip", "`fast`, encoding", "decoding", "RVL, encoding", "decoding"],
                 [[name, *row] for name, row in rows.items()])


def report_growth(clip: Footage, report: Report) -> None:
    small = clip.lasting(4)
    large = small.mapped(lambda frames: np.tile(frames, (1, 2, 5)))
    noise = replace(clip, depths={0: np.random.default_rng(1).integers(1 << 16, size=clip.depth[:1].shape, dtype="u2")})
    rows: list[list[Cell]] = []
    for preset, frames in (("fast", 30), ("medium", 3), ("best", 2)):
        before = elements.speed(small, encoder(preset), 3 * frames, repeats=1)[0]
        after = elements.speed(large, encoder(preset), frames, repeats=1)[0]
        growth = 100 * (exact_size(noise, encoder(preset)) / noise.depth.nbytes - 1)
        rows.append([f"`{preset}`", after.cpu_ms / before.cpu_ms, before.peak_mb, after.peak_mb, f"{growth:.3f}"])
    report.text("Encoding the same clip tiled to ten times the samples, and random 16-bit noise.")
    report.table(["Preset", "Time grows by", "Peak MB", "at ten times", "Noise grows by, %"], rows)


def report_colour(clip: Footage, report: Report) -> None:
    def enlarged(texture: np.ndarray) -> np.ndarray:
        return cv2.cvtColor(cv2.resize(cv2.cvtColor(texture, cv2.COLOR_YUV2BGR_I420), size), cv2.COLOR_BGR2YUV_I420)

    size = (3 * clip.depth.shape[2] // 8 * 8, 9 * clip.depth.shape[1] // 16 * 4)
    large = replace(clip, textures={0: np.stack([enlarged(texture) for texture in clip.textures[0]])})
    one, two = (elements.speed(large, encoder("fast"), 60, threads) for threads in (1, 2))
    report.text(f"`fast` on {clip.name}, with its colour enlarged to {size[0]}×{size[1]}. Times are by the clock.")
    report.table(["Job", "ms on one thread", "Speed-up on two", "Peak MB"],
                 [[job, alone.wall_ms, alone.wall_ms / paired.wall_ms, paired.peak_mb]
                  for job, alone, paired in zip(("encode", "decode"), one, two)])


def run(material: Material, report: Report) -> None:
    report_sizes(material.clips(frames=4 if material.quick else 30, prefer=("tum_desk",)), report)


def run_times(material: Material, report: Report) -> None:
    clips = material.clips(frames=4 if material.quick else 30, prefer=("tum_desk",))
    report_speed(clips[0], report)
    report_speed_by_clip(clips, report)
    report_growth(clips[0], report)
    report_colour(material.clips(frames=10, colour=True, most=1, prefer=("tum_desk",))[0], report)
