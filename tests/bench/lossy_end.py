# SPDX-License-Identifier: LGPL-2.1-or-later
"""One end of an RTP link, on a clip. A frame's capture time says when it was sent, and which picture it is."""
import json
import sys
import threading
import time
from typing import Any

import numpy as np

from examples import rtp
from examples.rtp import Gst

from .fake_kinect import RATE

#: A capture time's nanoseconds below this are the picture's number.
MOST_PICTURES = 1000


def unix_time() -> Any:
    return Gst.Caps.from_string("timestamp/x-unix")


def send(job: dict[str, Any]) -> None:
    clip = dict(np.load(job["clip"]))
    count, height, width = clip["depth"].shape
    source = " ".join(f"appsrc name={role} is-live=true format=time max-bytes=0 caps=video/x-raw,format={kind},"
                      f"width={width},height={height},framerate={RATE}/1 ! m.{role}_0"
                      for role, kind in (("texture", "I420"), ("depth", "GRAY16_LE")))
    # A live muxer must not give up on a picture that a busy machine hands over late.
    source += f" mvdmux name=m latency={Gst.SECOND} {job['mux']}"
    pipeline = Gst.parse_launch(f"{source} ! {job['encoder']} ! mvdrtpsink port={job['send_port']} link={job['link']} "
                                f"matrix={job['matrix']} max-bitrate={job['follow']}")

    def feed() -> None:
        pipeline.get_state(10 * Gst.SECOND)
        start, first = time.time(), pipeline.get_current_running_time()
        for frame in range(job["frames"]):
            time.sleep(max(start + frame / RATE - time.time(), 0))
            captured = time.time_ns() // MOST_PICTURES * MOST_PICTURES + frame % count
            print(captured, flush=True)
            for role in ("texture", "depth"):
                buffer = Gst.Buffer.new_wrapped(clip[role][frame % count].tobytes())
                buffer.pts, buffer.duration = first + frame * Gst.SECOND // RATE, Gst.SECOND // RATE
                buffer.add_reference_timestamp_meta(unix_time(), captured, Gst.CLOCK_TIME_NONE)
                pipeline.get_by_name(role).emit("push-buffer", buffer)
        for role in ("texture", "depth"):
            pipeline.get_by_name(role).emit("end-of-stream")

    pipeline.set_state(Gst.State.PLAYING)
    threading.Thread(target=feed, daemon=True).start()
    rtp.play(pipeline)


def receive(job: dict[str, Any]) -> None:
    """Prints when each frame was captured and decoded, and whether it is exact, within its bound, or wrong."""
    depths = np.load(job["clip"])["depth"]
    sink = "mvddemux name=d d.depth_0 ! fakesink name=end sync=false async=false signal-handoffs=true"
    pipeline = Gst.parse_launch(f"mvdrtpsrc port={job['receive_port']} link={job['link']} latency={job['latency_ms']} "
                                f"! mvddec name=decoder ! {sink}")
    bound = [0.0, 0.0]

    def note_bound(_pad: Any, probe: Any) -> Any:
        meta = probe.get_buffer().get_custom_meta("GstMvdErrorBoundMeta") if job["follow"] else None
        bound[:] = [meta.get_structure().get_value(name) if meta else 0 for name in ("max-error", "max-relative-error")]
        return Gst.PadProbeReturn.OK

    def judge(_sink: Any, buffer: Any, _pad: Any) -> None:
        decoded, captured = time.time_ns(), buffer.get_reference_timestamp_meta(unix_time()).timestamp
        truth, data = depths[captured % MOST_PICTURES], buffer.extract_dup(0, buffer.get_size())
        verdict = "exact"
        if data != truth.tobytes():
            error = abs(np.frombuffer(data, "<u2").reshape(truth.shape).astype("i4") - truth)
            allowed = np.maximum(bound[0], bound[1] * truth)
            verdict = "bounded" if (error <= allowed).all() else "wrong"
        print(captured, decoded, verdict, flush=True)

    pipeline.get_by_name("decoder").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, note_bound)
    pipeline.get_by_name("end").connect("handoff", judge)
    pipeline.set_state(Gst.State.PLAYING)
    print("listening", file=sys.stderr, flush=True)
    rtp.play(pipeline)


if __name__ == "__main__":
    Gst.init(None)
    (send if sys.argv[1] == "send" else receive)(json.loads(sys.argv[2]))
