# SPDX-License-Identifier: LGPL-2.1-or-later
"""One end of an RTP link, printing a line for each frame: nanoseconds on the monotonic clock, and a number."""
import sys
import time
import zlib
from typing import Any

from examples import rtp
from examples.rtp import Gst


def send(port: str, link: str, frames: str, encoder: str) -> None:
    source = f"freenectsrc name=kinect depth-format=kinect-raw num-buffers={frames}"
    pipeline = Gst.parse_launch(f"{source} ! {encoder} ! mvdrtpsink port={port} link={link}")

    def log(_pad: Any, probe: Any) -> Any:
        buffer = probe.get_buffer()
        print(pipeline.get_base_time() + buffer.pts, buffer.extract_dup(0, 1)[0], flush=True)
        return Gst.PadProbeReturn.OK

    pipeline.get_by_name("kinect").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, log)
    rtp.play(pipeline)


def receive(port: str, link: str) -> None:
    sink = "mvddemux name=d d.depth_0 ! fakesink name=end sync=false async=false signal-handoffs=true"
    pipeline = Gst.parse_launch(f"mvdrtpsrc port={port} link={link} ! mvddec ! {sink}")
    pipeline.get_by_name("end").connect("handoff", lambda _sink, buffer, _pad: print(
        time.monotonic_ns(), zlib.crc32(buffer.extract_dup(0, buffer.get_size())), flush=True))
    pipeline.set_state(Gst.State.PLAYING)
    print("listening", file=sys.stderr, flush=True)
    rtp.play(pipeline)


if __name__ == "__main__":
    Gst.init(None)
    if sys.argv[1] == "send":
        send(*sys.argv[2:])
    else:
        receive(*sys.argv[2:])
