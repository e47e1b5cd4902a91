#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes depth maps from numpy arrays to a file, and reads them back.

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


def stop_on_error(pipeline: Any, until_end: bool = False) -> None:
    bus = pipeline.get_bus()
    message = (bus.timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR) if until_end
               else bus.pop_filtered(Gst.MessageType.ERROR))
    if message:
        pipeline.set_state(Gst.State.NULL)
        if message.type == Gst.MessageType.ERROR:
            sys.exit(message.parse_error()[0].message)


def write(maps: np.ndarray, path: str) -> None:
    _, height, width = maps.shape
    shape = f"width={width},height={height},framerate={RATE}/1"
    if maps.dtype.kind == "f":
        maps, way_in = maps.astype("=f4"), f"video/x-depth-float,{shape} ! depthfromfloat"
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
    stop_on_error(pipeline, until_end=True)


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
            samples = np.frombuffer(buffer.extract_dup(0, buffer.get_size()),
                                    "u1" if caps.get_value("format") == "GRAY8" else "<u2")
            yield samples.reshape(caps.get_value("height"), -1)[:, :caps.get_value("width")]
        else:
            stop_on_error(pipeline)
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
