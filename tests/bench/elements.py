# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drives the real elements through gst-launch-1.0.

A `Source` is footage, a coded stream, or the start of a pipeline that gives raw MVD, such as mvdtestsrc with its
cameras. Where pictures come back, `like` says which to collect, and their shapes.
"""
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .curves import Curve, psnr
from .footage import Footage
from .process import BenchError, Cost, Finished, cost_per_frame, key_interval, run, scratch

ROW_ALIGNMENT = 4


@dataclass(frozen=True)
class Stream:
    path: Path
    #: The counters of the element that made it.
    stats: dict[str, int]
    #: Of the whole run that made it, start-up included.
    cost: Cost

    @property
    def size(self) -> int:
        return self.path.stat().st_size


Source = Footage | Stream | str


def _row_samples(frames: np.ndarray) -> int:
    return frames.shape[2] + -frames.shape[2] % (ROW_ALIGNMENT // frames.itemsize)


def _raw_file(frames: np.ndarray, pixels: str, height: int) -> str:
    path = scratch()
    padded = np.zeros((*frames.shape[:2], _row_samples(frames)), frames.dtype)
    padded[..., :frames.shape[2]] = frames
    padded.tofile(path)
    return (f"filesrc location={path} blocksize={padded[0].nbytes} "
            f"! rawvideoparse format={pixels} width={frames.shape[2]} height={height} framerate=30/1")


def command(source: Source, rest: str) -> str:
    """The gst-launch line that plays `source` into `rest`."""
    if isinstance(source, Stream):
        start = f"filesrc location={source.path} ! mvdparse ! mvddec"
    elif isinstance(source, Footage):
        pads = {f"texture_{view}": _raw_file(frames, "i420", frames.shape[1] * 2 // 3)
                for view, frames in source.textures.items()}
        pads |= {f"depth_{view}": _raw_file(frames, "gray8" if frames.itemsize == 1 else "gray16-le", frames.shape[1])
                 for view, frames in source.depths.items()}
        start = "".join(f"{reader} ! mux.{pad} " for pad, reader in pads.items()) + f"mvdmux name=mux {source.mux}"
    else:
        start = source
    return f"gst-launch-1.0 -m {start} ! {rest}"


def stats_in(finished: Finished) -> dict[str, int]:
    """The counters of a run's mvd-stats messages. Where two elements have the same one, the later message wins."""
    lines = "\n".join(line for line in finished.output.splitlines() if "mvd-stats" in line)
    return {name: int(value) for name, value in re.findall(r"([\w-]+)=\(g?u?int(?:64)?\)(\d+)", lines)}


def encode(source: Source, encoder: str) -> Stream:
    path = scratch(".mvd")
    finished = run(command(source, f"{encoder} ! filesink location={path}"))
    return Stream(path, stats_in(finished), finished.cost)


def extract(stream: Stream, options: str) -> Stream:
    path = scratch(".mvd")
    finished = run(command(f"filesrc location={stream.path} ! mvdparse",
                           f"mvdextract {options} ! filesink location={path}"))
    return Stream(path, {}, finished.cost)


def through(source: Source, chain: str, like: Footage) -> tuple[Footage, dict[str, int]]:
    """The pictures that leave the elements of `chain`, and their counters."""
    textures, depths = ({view: scratch() for view in views} for views in (like.textures, like.depths))
    branches = [f"demux.texture_{view} ! queue ! videoconvert ! video/x-raw,format=I420 "
                f"! filesink async=false location={path}" for view, path in textures.items()]
    branches += [f"demux.depth_{view} ! queue ! filesink async=false location={path}" for view, path in depths.items()]
    finished = run(command(source, f"{chain} ! mvddemux name=demux {' '.join(branches)}"))
    pictures = replace(like, textures={view: _read(path, like.textures[view]) for view, path in textures.items()},
                       depths={view: _read(path, like.depths[view]) for view, path in depths.items()})
    return pictures, stats_in(finished)


def _read(path: Path, like: np.ndarray) -> np.ndarray:
    samples = np.fromfile(path, like.dtype)
    path.unlink()
    shape = (*like.shape[:2], _row_samples(like))
    if samples.size != np.prod(shape):
        raise BenchError(f"{samples.size} samples came out, in place of {shape[0]} frames of {shape[2]}x{shape[1]}")
    return samples.reshape(shape)[..., :like.shape[2]]


def decode(source: Source, like: Footage) -> Footage:
    return through(source, "identity", like)[0]


def render(source: Source, options: str, like: np.ndarray) -> np.ndarray:
    """The texture that vsrssynth makes with these properties."""
    path = scratch()
    run(command(source, f"vsrssynth {options} ! videoconvert ! video/x-raw,format=I420 ! filesink location={path}"))
    return _read(path, like)


def depth_bytes(stream: Stream) -> int:
    """All of a stream but its texture's payload: headers count."""
    return stream.size - stream.stats["texture-bytes"]


def depth_curve(footage: Footage, encoder: str, qps: tuple[int, ...] = (22, 30, 38, 46)) -> Curve:
    """Depth bytes against depth PSNR."""
    streams = [encode(footage, f"{encoder} qp={qp}") for qp in qps]
    return [(depth_bytes(stream), psnr(decode(stream, footage.depth_only()).depth, footage.depth))
            for stream in streams]


def speed(footage: Footage, encoder: str, frames: int, threads: int = 1, repeats: int = 2) -> tuple[Cost, Cost]:
    """What one frame costs to encode and to decode."""
    if " key-int-max=" not in encoder:
        encoder += f" key-int-max={key_interval(frames)}"
    paths = {count: scratch(".mvd") for count in (1, frames)}
    encoding = cost_per_frame(
        lambda count: command(footage.lasting(count),
                              f"{encoder} threads={threads} ! filesink location={paths[count]}"), frames, repeats)
    decoding = cost_per_frame(
        lambda count: command(f"filesrc location={paths[count]} ! mvdparse", f"mvddec threads={threads} ! fakesink"),
        frames, repeats)
    return encoding, decoding
