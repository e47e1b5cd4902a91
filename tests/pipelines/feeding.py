# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pipelines that a program feeds through appsrc and reads through appsink."""
import re
from collections import defaultdict, namedtuple

import numpy as np
from in_process import Gst

WIDTH, HEIGHT, PERIOD = 48, 32, Gst.SECOND // 30
UNIX = Gst.Caps.from_string("timestamp/x-unix")
NOON = 1_750_000_000 * Gst.SECOND + 7
MUXERS = {"mvd": "identity", "mp4": "h264parse ! mp4mux", "mkv": "h264parse ! matroskamux",
          "ts": "h264parse ! mpegtsmux"}
DEMUXERS = {"mvd": "mvdparse", "mp4": "qtdemux ! h264parse", "mkv": "matroskademux ! h264parse",
            "ts": "tsdemux ! h264parse"}
Picture = namedtuple("Picture", "data pts captured flags caps")


def source(name, kind="GRAY16_LE", rate=30, options="format=time"):
    media = "video/x-depth-float" if kind == "float" else f"video/x-raw,format={kind}"
    return f"appsrc name={name} {options} caps={media},width={WIDTH},height={HEIGHT},framerate={rate}/1"


def sink(name="out"):
    return f"appsink name={name} sync=false async=false emit-signals=true"


def split(*pads, options=""):
    return f"mvddemux name=split {options} " + " ".join(f"split.{pad} ! queue ! {sink(pad)}" for pad in pads)


def numbered(count):
    """Depth maps that tell their number by their first sample."""
    return [(np.add.outer(5 * np.arange(HEIGHT), 7 * np.arange(WIDTH)) + 900 + n).astype("<u2") for n in range(count)]


def numbers(pictures):
    return [int.from_bytes(picture.data[:2], "little") - 900 for picture in pictures]


def buffers(arrays, times=None, captured=None):
    made = [Gst.Buffer.new_wrapped(array.tobytes()) for array in arrays]
    for index, buffer in enumerate(made):
        buffer.pts = index * PERIOD if times is None else int(times[index])
        if captured is not None:
            buffer.add_reference_timestamp_meta(UNIX, int(captured[index]), Gst.CLOCK_TIME_NONE)
    return made


class Run:
    """Runs a pipeline to its end. `seek` is a rate, a start and a stop; each input is the buffers of an appsrc."""

    def __init__(self, description, seek=None, prepare=None, may_fail=False, **inputs):
        self.out, self.warnings, self.error = defaultdict(list), [], ""
        pipeline = Gst.parse_launch(description.replace("async=false", "") if seek else description)
        for name in re.findall(r"appsink name=(\w+)", description):
            pipeline.get_by_name(name).connect("new-sample", self._keep, self.out[name])
        try:
            if prepare:
                prepare(pipeline)
            if seek:
                pipeline.set_state(Gst.State.PAUSED)
                pipeline.get_state(20 * Gst.SECOND)
                assert pipeline.seek(seek[0], Gst.Format.TIME, Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE,
                                     Gst.SeekType.SET, seek[1], Gst.SeekType.SET, seek[2])
            pipeline.set_state(Gst.State.PLAYING)
            for name, items in inputs.items():
                for buffer in items:
                    pipeline.get_by_name(name).emit("push-buffer", buffer)
                pipeline.get_by_name(name).emit("end-of-stream")
            self._wait(pipeline.get_bus())
        finally:
            pipeline.set_state(Gst.State.NULL)
        assert may_fail or not self.error, self.error

    def _wait(self, bus):
        kinds = Gst.MessageType
        while True:
            message = bus.timed_pop_filtered(30 * Gst.SECOND, kinds.EOS | kinds.ERROR | kinds.WARNING)
            assert message, "the pipeline hangs"
            if message.type != kinds.WARNING:
                self.error = message.parse_error()[0].message if message.type == kinds.ERROR else ""
                return
            self.warnings.append(message.parse_warning()[0].message)

    @staticmethod
    def _keep(appsink, pictures):
        sample = appsink.emit("pull-sample")
        buffer = sample.get_buffer()
        meta = buffer.get_reference_timestamp_meta(UNIX)
        pictures.append(Picture(buffer.extract_dup(0, buffer.get_size()), buffer.pts, meta and meta.timestamp,
                                buffer.get_flags(), sample.get_caps().to_string()))
        return Gst.FlowReturn.OK

    def data(self, name="out"):
        return [picture.data for picture in self.out[name]]

    def warned_once_of(self, words):
        return len(self.warnings) == 1 and words in self.warnings[0]


def record(path, upstream, **inputs):
    """Gives the start of a pipeline that decodes the file."""
    Run(f"{upstream} ! {MUXERS[path.suffix[1:]]} ! filesink location={path}", **inputs)
    return f"filesrc location={path} ! {DEMUXERS[path.suffix[1:]]} ! mvddec"
