# SPDX-License-Identifier: LGPL-2.1-or-later
"""The codecs that ours are measured against, all on one thread."""
import functools
import hashlib
import math
import shlex
import shutil
import timeit
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from .curves import Curve, psnr
from .footage import Footage
from .process import BenchError, Cost, cost_per_frame, key_interval, least_cost, run, scratch

FFMPEG = "ffmpeg -v error -y -threads 1"
#: Where code() keeps the peers' streams from run to run, if anywhere.
cache: Path | None = None


@dataclass(frozen=True)
class Peer:
    """An encoder of ffmpeg's."""
    options: str
    #: A format that adds little or nothing to the codec's own bytes.
    muxer: str
    demuxer: str = ""


PNG = Peer("-c:v png -compression_level 9 -pred mixed", "image2pipe", "png_pipe")
JPEG_LS = Peer("-c:v jpegls", "nut")
FFV1 = Peer("-c:v ffv1 -level 3 -coder 1 -context 1 -g 30", "nut")


def x264(qp: int, preset: str = "veryslow", params: str = "bframes=0") -> Peer:
    """The banner that libx264 puts into its first picture is taken out."""
    return Peer(f"-c:v libx264 -preset {preset} -tune psnr -x264-params qp={qp}:{params} "
                "-bsf:v filter_units=remove_types=6", "h264")


def x265(qp: int, preset: str = "veryslow", params: str = "bframes=0", control: str = "qp") -> Peer:
    """With crf as the `control`, it looks ahead and spends more on what later frames refer to."""
    return Peer(f"-c:v libx265 -preset {preset} -tune psnr "
                f"-x265-params {control}={qp}:info=0:pools=none:frame-threads=1:log-level=error:{params}", "hevc")


def av1(crf: int, cpu_used: int = 4) -> Peer:
    """It looks ahead. Without that, libaom 3.6 codes the predicted frames of depth finely whatever the `crf`."""
    return Peer(f"-c:v libaom-av1 -crf {crf} -b:v 0 -cpu-used {cpu_used} -lag-in-frames 35 "
                "-aom-params tune-content=screen", "obu")


def _pixels(frames: np.ndarray, pixels: str) -> str:
    return pixels or ("gray" if frames.itemsize == 1 else "gray16le")


def _encode_command(peer: Peer, frames: np.ndarray, pixels: str, coded: Path) -> str:
    raw = scratch()
    frames.tofile(raw)
    height = frames.shape[1] * 2 // 3 if pixels.startswith("yuv420p") else frames.shape[1]
    return (f"{FFMPEG} -f rawvideo -pix_fmt {_pixels(frames, pixels)} -s {frames.shape[2]}x{height} -r 30 -i {raw} "
            f"-threads 1 {peer.options} -f {peer.muxer} {coded}")


def _input(peer: Peer, coded: Path) -> str:
    return f"{FFMPEG} -f {peer.demuxer or peer.muxer} -i {coded}"


@functools.cache
def _versions() -> bytes:
    """ffmpeg's, and the names and sizes of the libraries that it loads."""
    libraries = [Path(word).resolve() for word in run(f"ldd {shutil.which('ffmpeg')}").output.split() if word[0] == "/"]
    return (run("ffmpeg -version").output + str([(path.name, path.stat().st_size) for path in libraries])).encode()


def _encoded(peer: Peer, frames: np.ndarray, pixels: str) -> Path:
    coded = scratch()
    key = hashlib.sha256(_versions() + repr((peer, frames.shape, pixels)).encode() + frames.tobytes()).hexdigest()
    if cache and (cache / key).exists():
        return Path(shutil.copy(cache / key, coded))
    run(_encode_command(peer, frames, pixels, coded))
    if cache:
        cache.mkdir(parents=True, exist_ok=True)
        Path(shutil.copy(coded, cache / f"{key}.part")).rename(cache / key)
    return coded


def code(peer: Peer, frames: np.ndarray, pixels: str = "") -> tuple[int, np.ndarray]:
    """The coded size, and the decoded frames. `pixels` is ffmpeg's name, such as yuv420p; grey by default."""
    coded, decoded = _encoded(peer, frames, pixels), scratch()
    # Grey H.264 decodes as YUV: taking the plane avoids a change of range.
    plane = "" if pixels.startswith("yuv") else "-vf extractplanes=y"
    run(f"{_input(peer, coded)} {plane} -fps_mode passthrough -f rawvideo -pix_fmt {_pixels(frames, pixels)} {decoded}")
    samples = np.fromfile(decoded, frames.dtype)
    decoded.unlink()
    if samples.size != frames.size:
        raise BenchError(f"ffmpeg {peer.options} gave back {samples.size} of {frames.size} samples")
    return coded.stat().st_size, samples.reshape(frames.shape)


def depth_curve(peers: list[Peer], depth: np.ndarray) -> Curve:
    """Of 8-bit depth, a point for each peer."""
    return [(size, psnr(decoded, depth)) for size, decoded in (code(peer, depth) for peer in peers)]


def speed(peer: Peer, pictures: np.ndarray, frames: int, pixels: str = "", repeats: int = 2) -> tuple[Cost, Cost]:
    """What one frame costs to encode and to decode."""
    peer = replace(peer, options=f"-g {key_interval(frames)} {peer.options}")
    clip, paths = Footage("", depths={0: pictures}), {count: scratch() for count in (1, frames)}
    encoding = cost_per_frame(lambda n: _encode_command(peer, clip.lasting(n).depth, pixels, paths[n]), frames, repeats)
    return encoding, cost_per_frame(lambda n: f"{_input(peer, paths[n])} -f null -", frames, repeats)


def _less(cost: Cost, idle: Cost, frames: int) -> Cost:
    return Cost(max(cost.cpu_ms - idle.cpu_ms, 0.001) / frames, max(cost.wall_ms - idle.wall_ms, 0.001) / frames,
                cost.peak_mb)


def _pgm(frame: np.ndarray) -> Path:
    image = scratch(".pgm")
    header = f"P5 {frame.shape[1]} {frame.shape[0]} {np.iinfo(frame.dtype).max}\n"
    image.write_bytes(header.encode() + frame.astype(frame.dtype.newbyteorder(">")).tobytes())
    return image


def jpeg_xl_curve(still: np.ndarray) -> Curve:
    """Of one 8-bit map, the best of three ways at each rate: VarDCT, lossy modular, and exact coding of coarser
    levels."""
    points: Curve = []
    coded, decoded = scratch(".jxl"), scratch(".pgm")
    ways = [(1, f"-m {modular} -d {distance}") for modular in (0, 1) for distance in (0.3, 1, 3, 9)]
    for step, options in ways + [(step, "-d 0") for step in (2, 3, 5, 8, 13, 21)]:
        run(f"cjxl {_pgm((still / step).round().astype(np.uint8))} {coded} {options} -e 7 --num_threads=0")
        run(f"djxl {coded} {decoded} --num_threads=0")
        levels = cv2.imread(str(decoded), cv2.IMREAD_GRAYSCALE).astype(int)
        points.append((coded.stat().st_size, psnr(np.minimum(levels * step, 255), still)))
    return [point for point in points if not any(size < point[0] and db >= point[1] for size, db in points)]


def jpeg_xl(depth: np.ndarray, effort: int = 7) -> tuple[int, Cost, Cost]:
    """Each frame alone and exact: the size of all, and the least that one costs to encode and to decode."""
    size, encodings, coded = 0, [], scratch(".jxl")
    for frame in depth:
        image = _pgm(frame)
        encodings.append(run(f"cjxl {image} {coded} -d 0 -e {effort} --num_threads=0").cost)
        size += coded.stat().st_size
    decoding = least_cost(f"djxl {coded} {scratch('.pgm')} --num_threads=0")
    idle = least_cost("cjxl --version")
    return size, _less(min(encodings, key=lambda cost: cost.cpu_ms), idle, 1), _less(decoding, idle, 1)


def jbig(mask: np.ndarray) -> int:
    """The size of one binary picture, without libjbig's header."""
    image, coded = scratch(".pbm"), scratch()
    Image.fromarray(mask).save(image)
    run(f"pbmtojbg -q -s 100000 {image} {coded}")
    header = 20
    return coded.stat().st_size - header


def rvl(depth: np.ndarray) -> tuple[int, Cost, Cost]:
    """The size of all frames, and what one costs to encode and to decode."""
    program, raw, coded, decoded = scratch(), scratch(), scratch(), scratch()
    run(f"cc -O2 -o {program} {shlex.quote(str(Path(__file__).with_name('rvl.c')))}")
    depth.astype(np.uint16).tofile(raw)
    idle = least_cost(f"{program} encode 1 /dev/null /dev/null")
    encoding = least_cost(f"{program} encode {depth[0].size} {raw} {coded}")
    decoding = least_cost(f"{program} decode {depth[0].size} {coded} /dev/null")
    run(f"{program} decode {depth[0].size} {coded} {decoded}")
    if decoded.read_bytes() != raw.read_bytes():
        raise BenchError("RVL did not give the depth back")
    headers = 4 * len(depth)
    return coded.stat().st_size - headers, _less(encoding, idle, len(depth)), _less(decoding, idle, len(depth))


def opencv_png(depth: np.ndarray) -> tuple[int, Cost, Cost]:
    """As rvl(), for cv2.imencode with its defaults. It runs in this process, so its memory is not known."""
    coded = [cv2.imencode(".png", frame)[1] for frame in depth]
    if not np.array_equal([cv2.imdecode(image, cv2.IMREAD_UNCHANGED) for image in coded], depth):
        raise BenchError("OpenCV's PNG did not give the depth back")
    encoding, decoding = (1000 * min(timeit.repeat(job, number=1, repeat=3)) / len(depth)
                          for job in (lambda: [cv2.imencode(".png", frame) for frame in depth],
                                      lambda: [cv2.imdecode(image, cv2.IMREAD_UNCHANGED) for image in coded]))
    return sum(map(len, coded)), Cost(encoding, encoding, math.nan), Cost(decoding, decoding, math.nan)


def zstd(depth: np.ndarray, level: int = 3) -> tuple[int, Cost, Cost]:
    """As rvl(), for each frame alone through zstd, as MCAP and ROS 2 bags use it."""
    raws = [scratch() for _ in depth]
    for frame, raw in zip(depth, raws):
        frame.tofile(raw)
    coded = [raw.with_suffix(".zst") for raw in raws]
    idle = least_cost("zstd --version")
    encoding = least_cost(f"zstd -q -f -{level} --single-thread {' '.join(map(str, raws))}")
    decoding = least_cost(f"zstd -q -t {' '.join(map(str, coded))}")
    size = sum(path.stat().st_size for path in coded)
    return size, _less(encoding, idle, len(depth)), _less(decoding, idle, len(depth))
