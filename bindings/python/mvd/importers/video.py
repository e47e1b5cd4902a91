# SPDX-License-Identifier: LGPL-2.1-or-later
"""Video files, through libavformat and libavcodec: grey tracks exactly, and others as colour."""
from __future__ import annotations

import contextlib
import functools
import re
import warnings
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np

from .. import clip
from ..arguments import Array
from ..errors import Error
from .choice import kind_named
from .listing import Entry, Stream
from .source import SECOND, Request, check_size, library
from .tree import Tree

_NAMES = r"(?i:.*\.(mp4|mov|m4v|mkv|webm|avi|nut))"
# A playlist would make the library open whatever it names.
_FORMATS = {"format_whitelist": "matroska,webm,mov,mp4,avi,nut"}
_MOST_FILES = 16


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    av = library("av", "A video", "av")
    with path.open("rb") as file:
        with _complaints():
            container = av.open(file, options=_FORMATS, metadata_errors="replace")
        with container:
            yield container


@contextlib.contextmanager
def _complaints() -> Iterator[list[str]]:
    """The libraries conceal damage, and only log it. The list is filled at the end."""
    logging = library("av.logging", "A video", "av")
    logging.set_level(logging.ERROR)
    logging.set_skip_repeated(False)
    found: list[str] = []
    with logging.Capture() as logs:
        yield found
    found += [text.strip() for level, _, text in logs if level <= logging.ERROR]


def _is_grey(track: Any) -> bool:
    return track.type == "video" and (track.codec_context.pix_fmt or "").startswith("gray")


def holds_depth(path: Path) -> bool:
    """Whether it is a video with a grey track, which none of our own files has."""
    if not re.fullmatch(_NAMES, path.name):
        return False
    try:
        with _opened(path) as container:
            return any(map(_is_grey, container.streams))
    except Exception:  # Whatever is wrong with it, the next importer will say.
        return False


def _array(frame: Any) -> Array:
    name = frame.format.name
    if not name.startswith("gray"):
        # Older releases of PyAV do not pass on the file's matrix. Players go by the height then.
        is_bt709 = {1: True, 5: False, 6: False}.get(getattr(frame, "colorspace", 0), frame.height > 576)
        return np.asarray(frame.to_ndarray(format="rgb24", src_colorspace="itu709" if is_bt709 else "itu601"))
    order = ">" if name.endswith("be") else "<"
    sample = np.dtype(order + ("u1" if name == "gray" else "f4" if "f32" in name else "u2"))
    plane = frame.planes[0]
    return np.ndarray((frame.height, frame.width), sample, bytes(plane), strides=(plane.line_size, sample.itemsize))


def _failing(reason: str) -> Array:
    raise Error(reason)


def _pictures(path: Path, index: int, count: int) -> Iterator[Callable[[], Array]]:
    with _opened(path) as container:
        track = container.streams[index]
        # Only this thread's complaints are heard.
        track.codec_context.thread_count = 1
        frames = container.decode(track)
        for _ in range(count):
            with _complaints() as complaints:
                try:
                    frame = next(frames, None)
                except Exception as error:  # The library raises many kinds.
                    frame = None
                    complaints.append(str(error))
            damage = [text for text in complaints if "ended prematurely" not in text]
            yield functools.partial(_failing, f"The video is damaged: {(damage or ['it ends early'])[0]}") \
                if frame is None or damage else functools.partial(_array, frame)


def _streams_of(tree: Tree, name: str, request: Request) -> dict[str, Stream]:
    path, streams = tree.path(name), {}
    with _opened(path) as container:
        tracks = list(container.streams)
        times: dict[int, list[int]] = {track.index: [] for track in tracks}
        with _complaints() as complaints:
            for packet in container.demux():
                time = packet.dts if packet.pts is None else packet.pts
                if packet.size and packet.stream.type == "video" and (time or 0) >= 0:
                    times[packet.stream.index].append(int((time or 0) * packet.time_base * SECOND))
        if complaints and any(map(_is_grey, tracks)):
            request.tell_gap(f"{tree.shown(name)} is damaged or cut off ({complaints[0]}). Its whole pictures are "
                             "kept.")
        alone = sum(track.type == "video" for track in tracks) == 1
        for track in tracks:
            title = track.metadata.get("title", "")
            part = name if len(tracks) == 1 else f"{name}/{track.type} {track.index} {title}".strip()
            request.account.add([part], "track", name)
            if not (shown := sorted(times[track.index])):
                continue
            size = track.codec_context.width, track.codec_context.height
            check_size(*size)
            kind = kind_named(name if alone else title) or (None if alone or _is_grey(track) else "color")
            rate = track.average_rate or track.guessed_rate
            streams[part] = Stream([Entry(name, None, index) for index in range(len(shown))], kind, part,
                                   functools.partial(_pictures, path, track.index, len(shown)), size,
                                   Fraction(rate).limit_denominator(1001) if rate else None, shown)
    return streams


def _is_ours(path: Path) -> bool:
    """An earlier run may have left its output in the folder."""
    with contextlib.suppress(Error, ValueError, IndexError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with clip.open(path) as own:
            return any(view.depth_format for view in own[0].views)
    return False


def streams_in(tree: Tree, request: Request) -> dict[str, Stream]:
    streams = {}
    for name in tree.matching(_NAMES)[:_MOST_FILES]:
        try:
            streams.update({} if _is_ours(tree.path(name)) else _streams_of(tree, name, request))
        except Exception as error:  # The library raises many kinds.
            request.account.refuse(name, str(error))
    return streams
