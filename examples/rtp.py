#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour plus depth over RTP, with mvdrtpsink and mvdrtpsrc. Give both ends the same --link.

    rtp.py receive
    rtp.py send --peer RECEIVER --source freenectsrc
"""
import argparse
import sys
import time
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

CODER_STATS = "frames", "lost-frames", "faulty-texture-frames", "total-bytes", "max-error", "max-relative-error-ppm"


def play(pipeline: Any, shows_stats: bool = False) -> None:
    waits = [0]

    def time_frame(_pad: Any, probe: Any) -> Any:
        waits.append((pipeline.get_current_running_time() - probe.get_buffer().pts) // Gst.MSECOND)
        return Gst.PadProbeReturn.OK

    if shows_stats:
        pipeline.get_by_name("coder").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, time_frame)
    pipeline.set_state(Gst.State.PLAYING)
    end, due = None, time.monotonic() + 1
    try:
        while not (end := pipeline.get_bus().timed_pop_filtered(Gst.SECOND // 10,
                                                                Gst.MessageType.EOS | Gst.MessageType.ERROR)):
            if shows_stats and time.monotonic() > due:
                coder, link = (pipeline.get_by_name(name).props.stats for name in ("coder", "link"))
                shown = [f"{name}={coder.get_value(name)}" for name in CODER_STATS if coder.has_field(name)]
                shown += [f"{name}={link.get_value(name)}" for name in map(link.nth_field_name, range(link.n_fields()))]
                print(*shown, f"longest-wait-ms={max(waits)}", flush=True)
                waits[:], due = [0], due + 1
    except KeyboardInterrupt:
        pass
    pipeline.set_state(Gst.State.NULL)
    if end and end.type == Gst.MessageType.ERROR:
        error, detail = end.parse_error()
        sys.exit(f"{error.message}\n{detail}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("role", choices=["send", "receive"])
    parser.add_argument("--link", choices=["lan", "two-way", "one-way"], default="two-way")
    parser.add_argument("--peer", default="127.0.0.1", help="the other end's address")
    parser.add_argument("--bind", default="127.0.0.1", help="this end's address; 0.0.0.0 for all")
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument("--source", default="mvdtestsrc is-live=true noise=kinect")
    parser.add_argument("--encoder", default="disparitylosslessenc depth-key-int-max=1")
    parser.add_argument("--sink", default="vsrssynth ! videoconvert ! autovideosink sync=false")
    parser.add_argument("--matrix", type=int, default=10, metavar="N", choices=range(4, 21),
                        help="one-way sender: parity over N by N packets, for 2/N more bytes")
    parser.add_argument("--follow", type=int, default=0, metavar="KBITS",
                        help="two-way sender: fit the encoder's bitrate to the link, up to this")
    parser.add_argument("--latency", type=int, default=0, metavar="MS",
                        help="receiver: how long to wait for a missing packet")
    parser.add_argument("--stats", action="store_true", help="print statistics each second")
    given = parser.parse_args()
    if given.follow and (given.role, given.link) != ("send", "two-way"):
        parser.error("--follow is for the sender on a two-way link, which has reports to follow")
    Gst.init(None)
    link = f"name=link link={given.link} host={given.peer} port={given.port} bind-address={given.bind}"
    encoder, _, options = given.encoder.partition(" ")
    send = f"{given.source} ! {encoder} name=coder {options} ! mvdrtpsink {link} matrix={given.matrix}"
    receive = f"mvdrtpsrc {link} latency={given.latency} ! mvddec name=coder ! {given.sink}"
    play(Gst.parse_launch(f"{send} max-bitrate={given.follow}" if given.role == "send" else receive), given.stats)


if __name__ == "__main__":
    main()
