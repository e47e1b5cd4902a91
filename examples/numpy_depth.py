#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Moves depth between numpy arrays and a pipeline. For files alone, the mvd package is simpler.

    numpy_depth.py write DEPTH.npy OUTPUT.mvd    (frames, rows, columns): uint16 millimetres, or float metres
    numpy_depth.py read INPUT.mvd DEPTH.npy
"""
import sys
from collections.abc import Iterator
from typing import Any

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RATE = 30
SAMPLE_TYPES = {"GRAY8": "u1", "GRAY16_LE": "<u2", "GRAY16_BE": ">u2"}


def read_messages(pipeline: Any, until_end: bool = False) -> None:
    """Prints the warnings, which tell of damaged frames and of values that do not fit, and exits at an error."""
    kinds = Gst.MessageType.WARNING | Gst.MessageType.ERROR | Gst.MessageType.EOS
    while message := pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE if until_end else 0, kinds):
        if message.type == Gst.MessageType.EOS:
            return
        if message.type == Gst.MessageType.ERROR:
            pipeline.set_state(Gst.State.NULL)
            sys.exit(message.parse_error()[0].message)
        print(message.parse_warning()[0].message, file=sys.stderr)


def write(maps: np.ndarray, path: str) -> None:
    _, height, width = maps.shape
    shape = f"width={width},height={height},framerate={RATE}/1"
    if maps.dtype.kind == "f":
        maps, way_in = maps.astype("=f4"), f"video/x-depth-float,{shape} ! depthfromfloat"
    elif not np.array_equal(maps, maps.astype("u2")):
        sys.exit("Millimetres must lie from 0 to 65535.")
    else:
        # GStreamer pads each row to a multiple of four bytes.
        maps = np.pad(maps.astype("<u2"), ((0, 0), (0, 0), (0, width % 2)))
        way_in = f"video/x-raw,format=GRAY16_LE,{shape}"
    pipeline = Gst.parse_launch(f"appsrc name=in format=time ! {way_in} ! disparitylosslessenc ! filesink name=out")
    pipeline.get_by_name("out").set_property("location", path)
    pipeline.set_state(Gst.State.PLAYING)
    for index, depth in enumerate(maps):
        buffer = Gst.Buffer.new_wrapped(depth.tobytes())
        buffer.pts = index * Gst.SECOND // RATE
        pipeline.get_by_name("in").emit("push-buffer", buffer)
    pipeline.get_by_name("in").emit("end-of-stream")
    read_messages(pipeline, until_end=True)
    pipeline.set_state(Gst.State.NULL)


def read(path: str) -> Iterator[np.ndarray]:
    pipeline = Gst.parse_launch("filesrc name=in ! parsebin ! mvddec ! mvddemux name=d "
                                "d.depth_0 ! appsink name=out sync=false max-buffers=4")
    pipeline.get_by_name("in").set_property("location", path)
    pipeline.set_state(Gst.State.PLAYING)
    sink = pipeline.get_by_name("out")
    while True:
        sample = sink.emit("try-pull-sample", Gst.SECOND)
        if sample:
            caps, buffer = sample.get_caps().get_structure(0), sample.get_buffer()
            kind = "=f4" if caps.has_name("video/x-depth-float") else SAMPLE_TYPES[caps.get_value("format")]
            samples = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), kind)
            yield samples.reshape(caps.get_value("height"), -1)[:, :caps.get_value("width")]
        else:
            read_messages(pipeline)
            if sink.get_property("eos"):
                break
    pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    Gst.init(None)
    match sys.argv[1:]:
        case ["write", source, target]:
            write(np.array(np.load(source), ndmin=3), target)
        case ["read", source, target]:
            np.save(target, np.stack(list(read(source))))
        case _:
            sys.exit(__doc__)
