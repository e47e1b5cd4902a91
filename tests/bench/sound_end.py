# SPDX-License-Identifier: LGPL-2.1-or-later
"""One end of a link with sound. Each second the depth has a flash, and at that instant the sound has a click."""
import sys
import threading
import time
from typing import Any

import numpy as np

from examples import rtp
from examples.rtp import Gst

WIDTH, HEIGHT, FRAME_RATE = 64, 48, 25
SAMPLE_RATE, SAMPLES_A_FRAME = 48000, 1920
FLASH = 2000


def send(port: str, link: str, seconds: str, picture_delay_ms: str, fast_by: str) -> None:
    """The pictures are held back for `picture_delay_ms`, as by a slow encoder. The clock runs `fast_by` too fast."""
    pipeline = Gst.parse_launch(
        f"appsrc name=depth is-live=true format=time caps=video/x-raw,format=GRAY16_LE,width={WIDTH},height={HEIGHT},"
        f"framerate={FRAME_RATE}/1 ! disparitylosslessenc depth-key-int-max=1 threads=1 "
        f"! mvdrtpsink name=link port={port} link={link} matrix=4 "
        f"appsrc name=sound is-live=true format=time caps=audio/x-raw,format=S16LE,layout=interleaved,channels=1,"
        f"rate={SAMPLE_RATE} ! link.audio")
    click = np.zeros(SAMPLES_A_FRAME, "<i2")
    click[:480] = 20000 * np.sin(np.arange(480) * 2 * np.pi * 2000 / SAMPLE_RATE)

    def feed(name: str, delay: float) -> None:
        for frame in range(int(seconds) * FRAME_RATE):
            time.sleep(max(start + delay + frame / FRAME_RATE / (1 + float(fast_by)) - time.monotonic(), 0))
            flashes = frame % FRAME_RATE == 0
            data = click * flashes if name == "sound" else np.full((HEIGHT, WIDTH), FLASH if flashes else 1000, "<u2")
            buffer = Gst.Buffer.new_wrapped(data.tobytes())
            buffer.pts, buffer.duration = frame * Gst.SECOND // FRAME_RATE, Gst.SECOND // FRAME_RATE
            pipeline.get_by_name(name).emit("push-buffer", buffer)
        pipeline.get_by_name(name).emit("end-of-stream")

    pipeline.set_state(Gst.State.PLAYING)
    start = time.monotonic()
    for name, delay in (("depth", int(picture_delay_ms) / 1000), ("sound", 0)):
        threading.Thread(target=feed, args=(name, delay), daemon=True).start()
    rtp.play(pipeline)


def receive(port: str, link: str) -> None:
    """Prints the running time at which each flash and each click is to be played, in nanoseconds."""
    end = "fakesink sync=false async=false signal-handoffs=true"
    pipeline = Gst.parse_launch(f"mvdrtpsrc name=link port={port} link={link} ! mvddec threads=1 ! {end} name=depth "
                                f"link.audio ! audio/x-raw,format=S16LE,channels=1,rate={SAMPLE_RATE} ! {end} "
                                "name=sound")
    last_click = [-Gst.SECOND]

    def see(_sink: Any, buffer: Any, _pad: Any) -> None:
        if int.from_bytes(buffer.extract_dup(0, 2), "little") == FLASH:
            print(f"flash {buffer.pts}\n", end="", flush=True)

    def hear(_sink: Any, buffer: Any, _pad: Any) -> None:
        loud = np.flatnonzero(abs(np.frombuffer(buffer.extract_dup(0, buffer.get_size()), "<i2")) > 8000)
        if len(loud) and buffer.pts > last_click[0] + Gst.SECOND // 2:
            last_click[0] = buffer.pts + int(loud[0]) * Gst.SECOND // SAMPLE_RATE
            print(f"click {last_click[0]}\n", end="", flush=True)

    pipeline.get_by_name("depth").connect("handoff", see)
    pipeline.get_by_name("sound").connect("handoff", hear)
    pipeline.set_state(Gst.State.PLAYING)
    print("listening", file=sys.stderr, flush=True)
    rtp.play(pipeline)


if __name__ == "__main__":
    Gst.init(None)
    if sys.argv[1] == "send":
        send(*sys.argv[2:])
    else:
        receive(*sys.argv[2:])
