#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour plus depth over RTP. Give both ends the same --link.

    rtp.py receive
    rtp.py send --peer RECEIVER --source freenectsrc

  lan      nothing is lost. The media go to the receiver's PORT.
  two-way  what is lost is sent again. The sender's reports go to PORT + 1, and requests come back to its PORT + 2.
  one-way  what is lost is rebuilt from SMPTE 2022-1 parity, which goes to PORT + 2 and PORT + 4.
"""
import argparse
import sys
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

# A key frame arrives as one burst.
SOCKET_BYTES = 4_000_000
CONTROL = "sync=false async=false"
CAPS = "application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96,rtcp-fb-nack-pli=true"
ENCODER = "disparitylosslessenc depth-key-int-max=1"
#: How long a receiver waits for a missing packet. Parity comes as much as two matrices after its packets.
LATENCY_MS = {"lan": 20, "two-way": 150, "one-way": 400}
TICK_SECONDS = 0.05


def sender(source: str, encoder: str, peer: str, port: int, bind: str, media_port: int | None = None,
           link: str = "two-way", matrix: int = 10) -> str:
    element, _, rest = encoder.partition(" ")
    coded = f"{source} ! {element} name=encoder {rest} ! rtph264pay"
    media = f"udpsink name=media host={peer} port={media_port or port} {CONTROL}"
    if link == "lan":
        return f"{coded} ! {media}"
    if link == "one-way":
        return (f"{coded} ssrc=0 ! rtpst2022-1-fecenc name=fec columns={matrix} rows={matrix} fec.src ! {media} "
                f"fec.fec_0 ! udpsink host={peer} port={port + 2} {CONTROL} "
                f"fec.fec_1 ! udpsink host={peer} port={port + 4} {CONTROL}")
    return (f"rtpbin name=rtp rtp-profile=avpf {coded} ! rtprtxqueue name=history max-size-packets=2000 "
            f"! rtp.send_rtp_sink_0 rtp.send_rtp_src_0 ! {media} "
            f"rtp.send_rtcp_src_0 ! udpsink host={peer} port={port + 1} {CONTROL} "
            f"udpsrc address={bind} port={port + 2} ! rtp.recv_rtcp_sink_0")


def receiver(sink: str, peer: str, port: int, bind: str, retransmit: bool = True, link: str = "two-way",
             latency_ms: int | None = None) -> str:
    def listen(offset: int, caps: str = CAPS) -> str:
        return f"udpsrc name=port{offset} address={bind} port={port + offset} buffer-size={SOCKET_BYTES} caps={caps}"

    waiting = f"latency={latency_ms or LATENCY_MS[link]} do-lost=true"
    decoded = f"rtph264depay name=depayloader ! mvddec name=decoder ! {sink}"
    ordered = f"rtpjitterbuffer name=jitter {waiting} faststart-min-packets=2 ! {decoded}"
    if link == "lan":
        return f"{listen(0)} ! {ordered}"
    if link == "one-way":
        return (f"rtpst2022-1-fecdec name=fec {listen(0)} ! fec.sink {listen(2, 'application/x-rtp')} ! fec.fec_0 "
                f"{listen(4, 'application/x-rtp')} ! fec.fec_1 fec.src ! {ordered}")
    return (f"rtpbin name=rtp rtp-profile=avpf {waiting} do-retransmission={retransmit} autoremove=true "
            f"{listen(0)} ! rtp.recv_rtp_sink_0 {listen(1, 'application/x-rtcp')} ! rtp.recv_rtcp_sink_0 "
            f"rtp.send_rtcp_src_0 ! udpsink host={peer} port={port + 2} {CONTROL} {decoded}")


def launch(description: str) -> Any:
    """The pipeline, not yet playing."""
    pipeline = Gst.parse_launch(description)
    rtp = pipeline.get_by_name("rtp")
    if not rtp:
        return pipeline
    # Requests are rationed by the bandwidth that reports may take, and by default that allows too few.
    session = rtp.emit("get-session", 0)
    session.set_property("bandwidth", 200e6)
    session.set_property("rtcp-min-interval", 3 * Gst.MSECOND)
    # The first frames need not wait out the latency. A request is repeated before its answer is due, since a frame that
    # waits for several packets would else often wait two or three round trips for one of them.
    rtp.connect("new-jitterbuffer", lambda _rtp, buffer, *_: buffer.set_properties(
        faststart_min_packets=2, rtx_delay=0, rtx_delay_reorder=0, rtx_retry_timeout=10, rtx_min_retry_timeout=0))
    if depayloader := pipeline.get_by_name("depayloader"):
        rtp.connect("pad-added", lambda _rtp, pad: take_one_sender(pad, depayloader.get_static_pad("sink")))
    return pipeline


def take_one_sender(pad: Any, wanted: Any) -> None:
    """The first is shown, and any other once that has timed out. A pad that is left unlinked would stop them all."""
    def pass_if_shown(_pad: Any, _probe: Any) -> Any:
        if not wanted.is_linked():
            pad.link(wanted)
        return Gst.PadProbeReturn.REMOVE if pad.is_linked() else Gst.PadProbeReturn.DROP

    if pad.get_name().startswith("recv_rtp_src"):
        pad.add_probe(Gst.PadProbeType.BUFFER, pass_if_shown)


class RateFollower:
    """Sets the encoder's bitrate from the receiver's reports. A round trip that grows shows a queue on the way."""
    QUEUE_SECONDS = 0.06
    #: Of what got through, so that the queue drains.
    BACK_OFF = 0.7
    GROWTH_A_SECOND = 2.0
    LOWEST_KBITS = 200

    def __init__(self, pipeline: Any, highest_kbits: int) -> None:
        self._session = pipeline.get_by_name("rtp").emit("get-internal-session", 0)
        self._encoder = pipeline.get_by_name("encoder")
        self._highest = highest_kbits
        self._kbits = float(highest_kbits)
        self._encoder.set_property("bitrate", highest_kbits)
        self._round_trips: deque[float] = deque(maxlen=int(30 / TICK_SECONDS))
        # When, and how many packets had arrived.
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=4)
        self._sent: deque[tuple[int, int]] = deque([(0, 0)], maxlen=int(1 / TICK_SECONDS))
        self._congested = False
        # Sending again what a full queue has dropped would keep it full.
        pipeline.get_by_name("history").get_static_pad("src").add_probe(Gst.PadProbeType.EVENT_UPSTREAM, self._ration)

    def _ration(self, _pad: Any, probe: Any) -> Any:
        refused = self._congested and probe.get_event().has_name("GstRTPRetransmissionRequest")
        return Gst.PadProbeReturn.HANDLED if refused else Gst.PadProbeReturn.OK

    def tick(self) -> None:
        sources = [source.get_property("stats") for source in self._session.get_property("sources")]
        own = next((each for each in sources if each.get_value("internal") and each.get_value("is-sender")), None)
        report = next((each for each in sources if not each.get_value("internal") and each.get_value("have-rb")), None)
        if not own or not report or not report.get_value("rb-round-trip"):
            return
        arrived = report.get_value("rb-exthighestseq") - report.get_value("rb-packetslost")
        if self._arrivals and arrived == self._arrivals[-1][1]:
            return
        self._arrivals.append((time.monotonic(), arrived))
        self._sent.append((own.get_value("octets-sent"), own.get_value("packets-sent")))
        self._round_trips.append(report.get_value("rb-round-trip") / 65536)
        if len(self._arrivals) < 2:
            return
        self._congested = self._round_trips[-1] > min(self._round_trips) + self.QUEUE_SECONDS
        (then, before), (now, _) = self._arrivals[0], self._arrivals[-1]
        if self._congested:
            octets, packets = (last - first for first, last in zip(self._sent[0], self._sent[-1]))
            through = (arrived - before) * octets / max(packets, 1) * 8 / 1000 / (now - then)
            self._kbits = max(min(self._kbits, self.BACK_OFF * through), self.LOWEST_KBITS)
        else:
            elapsed = min(now - self._arrivals[-2][0], 4 * TICK_SECONDS)
            self._kbits = min(self._kbits * self.GROWTH_A_SECOND ** elapsed, self._highest)
        self._encoder.set_property("bitrate", int(self._kbits))


class RepairCounter:
    """Follows the packets that were missing when their turn came, to count the frames that they saved or failed."""
    #: Far more packets than any latency holds.
    REMEMBERED = 2048

    def __init__(self, pipeline: Any) -> None:
        self.counts = {"recovered-frames": 0, "late-frames": 0}
        self._newest: int | None = None
        self._passed: int | None = None
        self._missing: deque[int] = deque(maxlen=self.REMEMBERED)
        self._mended: deque[int] = deque(maxlen=self.REMEMBERED)
        self._late: deque[bytes] = deque(maxlen=self.REMEMBERED)
        for name, side, watch in (("port0", "src", self._arrive), ("depayloader", "sink", self._pass),
                                  ("decoder", "src", self._show)):
            pipeline.get_by_name(name).get_static_pad(side).add_probe(Gst.PadProbeType.BUFFER, self._probe, watch)

    @staticmethod
    def _probe(_pad: Any, probe: Any, watch: Callable[[Any], None]) -> Any:
        watch(probe.get_buffer())
        return Gst.PadProbeReturn.OK

    @staticmethod
    def _number(packet: Any) -> int:
        return int.from_bytes(packet.extract_dup(0, 4)[2:], "big")

    def _arrive(self, packet: Any) -> None:
        number = self._number(packet)
        if self._newest is None or 0 < (ahead := (number - self._newest) % 65536) < 32768:
            if self._newest is not None and ahead < self.REMEMBERED:
                self._missing.extend((number - back) % 65536 for back in range(1, ahead))
            self._newest = number
        elif self._passed is not None and (self._passed - number) % 65536 < 32768 and number in self._missing:
            if (timestamp := packet.extract_dup(0, 8)[4:]) not in self._late:
                self._late.append(timestamp)
                self.counts["late-frames"] += 1

    def _pass(self, packet: Any) -> None:
        self._passed = self._number(packet)
        if self._passed in self._missing:
            self._missing.remove(self._passed)
            self._mended.append(packet.pts)

    def _show(self, frame: Any) -> None:
        self.counts["recovered-frames"] += frame.pts in self._mended


class Monitor:
    """Prints a line of statistics each second."""

    def __init__(self, pipeline: Any) -> None:
        self._pipeline = pipeline
        self._coder = pipeline.get_by_name("decoder") or pipeline.get_by_name("encoder")
        self._due = time.monotonic() + 1
        self._delay_ms = 0
        self._repairs = RepairCounter(pipeline).counts if pipeline.get_by_name("decoder") else {}
        self._coder.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, self._time)

    def _time(self, _pad: Any, probe: Any) -> Any:
        running = self._pipeline.get_current_running_time()
        self._delay_ms = max(self._delay_ms, (running - probe.get_buffer().pts) // Gst.MSECOND)
        return Gst.PadProbeReturn.OK

    def tick(self) -> None:
        if time.monotonic() < self._due:
            return
        self._due += 1
        stats = self._coder.get_property("stats")
        names = "frames", "lost-frames", "faulty-texture-frames", "total-bytes", "max-error", "max-relative-error-ppm"
        shown = {name: stats.get_value(name) for name in names if stats.has_field(name)} | self._repairs
        elements: list[Any] = []
        self._pipeline.iterate_recurse().foreach(elements.append)
        for element in elements:
            if element.get_factory().get_name() == "rtpjitterbuffer":
                packets = element.get_property("stats")
                shown |= {"lost-packets": packets.get_value("num-lost"), "late-packets": packets.get_value("num-late"),
                          "requests": packets.get_value("rtx-count")}
        shown["longest-wait-ms"], self._delay_ms = self._delay_ms, 0
        print(" ".join(f"{name}={value}" for name, value in shown.items()), flush=True)


def play(pipeline: Any, *ticks: Callable[[], None]) -> None:
    pipeline.set_state(Gst.State.PLAYING)
    message = None
    # rtpbin does not always pass the end of the stream on to the sink of its reports, so the media's sink is watched.
    media = pipeline.get_by_name("media")
    try:
        while not message and not (media and media.get_static_pad("sink").get_sticky_event(Gst.EventType.EOS, 0)):
            message = pipeline.get_bus().timed_pop_filtered(int(TICK_SECONDS * Gst.SECOND),
                                                            Gst.MessageType.EOS | Gst.MessageType.ERROR)
            # The depayloader drops a packet that it cannot read, and calls that an error. Anyone may send one.
            if message and message.type == Gst.MessageType.ERROR and message.src.name == "depayloader":
                print(f"Dropped a packet: {message.parse_error()[0].message}", file=sys.stderr)
                message = None
                # An error ends a change of state that is under way, as it is until the first frame.
                pipeline.set_state(Gst.State.PLAYING)
            for tick in ticks:
                tick()
    except KeyboardInterrupt:
        pass
    pipeline.set_state(Gst.State.NULL)
    if message and message.type == Gst.MessageType.ERROR:
        error, detail = message.parse_error()
        sys.exit(f"{error.message}\n{detail}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("role", choices=["send", "receive"])
    parser.add_argument("--link", choices=list(LATENCY_MS), default="two-way")
    parser.add_argument("--peer", default="127.0.0.1", help="the other end's address")
    parser.add_argument("--bind", default="127.0.0.1", help="this end's address; 0.0.0.0 for all")
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument("--source", default="mvdtestsrc is-live=true noise=kinect")
    parser.add_argument("--encoder", default=ENCODER)
    parser.add_argument("--sink", default="vsrssynth ! videoconvert ! autovideosink sync=false")
    parser.add_argument("--matrix", type=int, default=10, metavar="N", choices=range(4, 21),
                        help="one-way sender: parity over N by N packets, for 2/N more bytes")
    parser.add_argument("--follow", type=int, metavar="KBITS",
                        help="two-way sender: fit the encoder's bitrate to the link, up to this")
    parser.add_argument("--latency", type=int, metavar="MS", help="receiver: how long to wait for a missing packet")
    parser.add_argument("--stats", action="store_true", help="print statistics each second")
    given = parser.parse_args()
    if given.follow and (given.role, given.link) != ("send", "two-way"):
        parser.error("--follow is for the sender on a two-way link, which has reports to follow")
    Gst.init(None)
    ends = given.peer, given.port, given.bind
    pipeline = launch(sender(given.source, given.encoder, *ends, link=given.link, matrix=given.matrix)
                      if given.role == "send"
                      else receiver(given.sink, *ends, link=given.link, latency_ms=given.latency))
    ticks = [RateFollower(pipeline, given.follow).tick] if given.follow else []
    play(pipeline, *ticks, *([Monitor(pipeline).tick] if given.stats else []))


if __name__ == "__main__":
    main()
