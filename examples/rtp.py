#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour plus depth over RTP, with retransmission, and key frames on request.

    rtp.py receive
    rtp.py send --peer RECEIVER --source freenectsrc

The media go to the receiver's PORT and the sender's reports to PORT + 1. Requests come back to the sender's PORT + 2.
"""
import argparse
import sys
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

# A key frame arrives as one burst.
SOCKET_BYTES = 4_000_000
CONTROL = "sync=false async=false"


def sender(source: str, encoder: str, peer: str, port: int, bind: str, media_port: int | None = None) -> str:
    return (f"rtpbin name=rtp rtp-profile=avpf {source} ! {encoder} ! rtph264pay ! rtprtxqueue max-size-packets=2000 "
            f"! rtp.send_rtp_sink_0 rtp.send_rtp_src_0 ! udpsink name=media host={peer} "
            f"port={media_port or port} {CONTROL} "
            f"rtp.send_rtcp_src_0 ! udpsink host={peer} port={port + 1} {CONTROL} "
            f"udpsrc address={bind} port={port + 2} ! rtp.recv_rtcp_sink_0")


def receiver(sink: str, peer: str, port: int, bind: str, retransmit: bool = True) -> str:
    caps = "application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96,rtcp-fb-nack-pli=true"
    return (f"rtpbin name=rtp rtp-profile=avpf latency=200 do-lost=true do-retransmission={retransmit} "
            f"udpsrc address={bind} port={port} buffer-size={SOCKET_BYTES} caps={caps} ! rtp.recv_rtp_sink_0 "
            f"udpsrc address={bind} port={port + 1} ! rtp.recv_rtcp_sink_0 "
            f"rtp.send_rtcp_src_0 ! udpsink host={peer} port={port + 2} {CONTROL} "
            f"rtp. ! rtph264depay ! mvddec name=decoder ! {sink}")


def launch(description: str) -> Any:
    """The pipeline, not yet playing."""
    pipeline = Gst.parse_launch(description)
    # Requests are rationed by the bandwidth that reports may take, and by default that allows too few.
    session = pipeline.get_by_name("rtp").emit("get-session", 0)
    session.set_property("bandwidth", 20e6)
    session.set_property("rtcp-min-interval", 20 * Gst.MSECOND)
    # Otherwise the first frames wait out the whole latency.
    pipeline.get_by_name("rtp").connect("new-jitterbuffer", lambda _rtp, buffer, *_: buffer.set_property(
        "faststart-min-packets", 2))
    return pipeline


def play(pipeline: Any) -> None:
    pipeline.set_state(Gst.State.PLAYING)
    message = None
    # rtpbin does not always pass the end of the stream on to the sink of its reports, so the media's sink is watched.
    media = pipeline.get_by_name("media")
    try:
        while not message and not (media and media.get_static_pad("sink").get_sticky_event(Gst.EventType.EOS, 0)):
            message = pipeline.get_bus().timed_pop_filtered(Gst.SECOND // 5,
                                                            Gst.MessageType.EOS | Gst.MessageType.ERROR)
    except KeyboardInterrupt:
        pass
    pipeline.set_state(Gst.State.NULL)
    if message and message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("role", choices=["send", "receive"])
    parser.add_argument("--peer", default="127.0.0.1", help="the other end's address")
    parser.add_argument("--bind", default="127.0.0.1", help="this end's address; 0.0.0.0 for all")
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument("--source", default="mvdtestsrc is-live=true noise=kinect")
    parser.add_argument("--encoder", default="disparitylosslessenc")
    parser.add_argument("--sink", default="vsrssynth ! videoconvert ! autovideosink sync=false")
    given = parser.parse_args()
    Gst.init(None)
    play(launch(sender(given.source, given.encoder, given.peer, given.port, given.bind) if given.role == "send"
                else receiver(given.sink, given.peer, given.port, given.bind)))


if __name__ == "__main__":
    main()
