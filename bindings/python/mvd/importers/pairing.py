# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes frames of streams that were taken at their own times. No picture is dropped."""
from __future__ import annotations

import collections
import os
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Dict, Iterable, Iterator, Mapping, Tuple

from .. import _native
from ..arguments import Array
from ..camera import DepthFormat
from ..errors import Error
from ..writer import Capture
from .clock import steadied
from .source import Request, Shot, put_picture

WORKERS = min(os.cpu_count() or 1, 16)
_Decoding = Dict[str, Tuple[Shot, "Future[Array]"]]


def paired(streams: Mapping[str, Iterable[Shot]]) -> Iterator[tuple[dict[str, Shot], list[str]]]:
    """Each depth map comes with the nearest picture of each other stream. A picture that is nearest to no map gets a
    frame of its own. Beside each frame's pictures stand the kinds that are repeats: they have their place in another
    frame, which at the start is a later one."""
    kinds = ["depth", *(kind for kind in streams if kind != "depth")]
    pairing, coming = _native.Pairing(len(kinds)), [enumerate(streams[kind]) for kind in kinds]
    sent: list[dict[int, Shot]] = [{} for _ in kinds]
    while True:
        while (stream := pairing.awaited()) >= 0:
            number, shot = next(coming[stream], (0, None))
            pairing.send(stream, shot.place if shot else None)
            if shot:
                sent[stream][number] = shot
        if not (frame := pairing.receive(len(kinds))):
            return
        yield ({kind: shots[number] for kind, shots, (number, _) in zip(kinds, sent, frame) if number >= 0},
               [kind for kind, (number, repeat) in zip(kinds, frame) if repeat and number >= 0])
        for shots, (number, _) in zip(sent, frame):
            shots.pop(number - 1, None)


def _decoding(frames: Iterable[tuple[dict[str, Shot], list[str]]]) -> Iterator[tuple[_Decoding, list[str]]]:
    """Decodes a few frames ahead, on all cores."""
    with ThreadPoolExecutor(WORKERS) as pool:
        ahead: collections.deque[tuple[_Decoding, list[str]]] = collections.deque()
        last: _Decoding = {}
        for frame, repeats in frames:
            last = {kind: last[kind] if kind in last and last[kind][0] is shot else (shot, pool.submit(shot.load))
                    for kind, shot in frame.items()}
            ahead.append((last, repeats))
            if len(ahead) > 2 * WORKERS:
                yield ahead.popleft()
        yield from ahead


def _shape(picture: Array) -> str:
    return f"{picture.shape[1]}x{picture.shape[0]} of {picture.dtype.name}"


def captures(streams: Mapping[str, Iterable[Shot]], request: Request) -> Iterator[list[Capture]]:
    """The frames of one view."""
    held: dict[str, tuple[Shot, Array]] = {}
    for frame, repeats in _decoding(paired(steadied(streams, request))):
        for kind, (shot, decoded) in frame.items():
            try:
                picture = decoded.result()
            except Exception as error:  # Decoders of damaged pictures raise what they like.
                if kind != "color" or kind not in held or isinstance(error, MemoryError):
                    raise Error(f"{shot.name}: {error}") from None
                request.tell("colour-damaged", f"Left out the colour {shot.name}, which is damaged: {error}")
                shot, picture = held[kind]
                repeats = list({*repeats, kind})
            _, earlier = held.get(kind, (None, picture))
            if _shape(picture) != _shape(earlier):
                raise Error(f"{shot.name} is {_shape(picture)}, but the pictures before it are {_shape(earlier)}. "
                            "A recording has one size and type for each; pack the others apart.")
            held[kind] = shot, picture
        yield [_capture(held, repeats)]


def _capture(held: Mapping[str, tuple[Shot, Array]], repeats: list[str]) -> Capture:
    capture = Capture(repeats=repeats)
    for kind, (shot, picture) in held.items():
        put_picture(capture, kind, picture, shot.time_ns)
    depth = held["depth"][0]
    colour = held["color"][0] if "color" in held else None
    capture.pose = colour.pose if colour and "depth" in repeats and colour.pose is not None else depth.pose
    if depth.scale:
        capture.depth_format = DepthFormat("metric", depth.scale)
    if colour and colour.camera:
        capture.intrinsics, capture.depth_intrinsics = colour.camera, depth.camera
    elif colour:
        capture.depth_intrinsics = depth.camera
    else:
        capture.intrinsics = depth.camera
    return capture
