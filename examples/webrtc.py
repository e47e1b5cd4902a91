#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour plus depth over WebRTC, to one viewer at a time. For a page with the player, use mvd serve.

    webrtc.py serve                           prints an address; a browser there shows the colour
    webrtc.py receive http://127.0.0.1:8080/  gets the depth too

Signalling is two HTTP requests: POST /offer gives the sender's description, and POST /answer takes the viewer's. It has
no password, and uses no STUN or TURN server, so the viewer must be able to reach the address in --bind.
"""
import argparse
import http.server
import re
import sys
import time
import urllib.parse
import urllib.request
from typing import Any

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstSdp", "1.0")
gi.require_version("GstWebRTC", "1.0")
from gi.repository import Gst, GstSdp, GstWebRTC  # noqa: E402

MOST_SDP_BYTES = 65536
PATIENCE_SECONDS = 20
PAGE = """<!doctype html><title>gst-mvd</title><video autoplay muted playsinline></video>
<script type="module">
const peer = window.peer = new RTCPeerConnection();
peer.ontrack = ({ track }) => { document.querySelector("video").srcObject = new MediaStream([track]); };
await peer.setRemoteDescription({ type: "offer", sdp: await (await fetch("offer", { method: "POST" })).text() });
await peer.setLocalDescription();
await fetch("answer", { method: "POST", body: peer.localDescription.sdp });
</script>"""


class Peer:
    """A pipeline with a webrtcbin named `peer`."""

    def __init__(self, description: str, bind: str) -> None:
        self.pipeline = Gst.parse_launch(description)
        self.bin = self.pipeline.get_by_name("peer")
        ice = self.bin.get_property("ice-agent")
        # In GStreamer 1.22 the agent's only reference is a floating one, which Python takes for its own.
        if ice.__grefcount__ == 1:
            ice._ref()
        ice.set_property("ice-tcp", False)
        ice.emit("add-local-ip-address", bind)
        # libnice would ask the router to open a port.
        ice.get_property("agent").set_property("upnp", False)
        self.pipeline.get_bus().set_sync_handler(self._watch)
        self.end: str | None = None

    def _watch(self, _bus: Any, message: Any) -> Any:
        if message.type == Gst.MessageType.ERROR:
            self.end = message.parse_error()[0].message
            print(self.end, file=sys.stderr)
        elif message.type == Gst.MessageType.EOS:
            self.end = ""
        return Gst.BusSyncReply.DROP

    def _call(self, signal: str, argument: Any) -> Any:
        promise = Gst.Promise.new()
        self.bin.emit(signal, argument, promise)
        promise.wait()
        reply = promise.get_reply()
        if reply and reply.has_field("error"):
            raise ValueError(reply.get_value("error").message)
        return reply and reply.copy()

    def wait_until(self, is_done: Any) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not is_done():
            if self.end or time.monotonic() > deadline:
                raise ValueError(self.end or "The pipeline does not start.")
            time.sleep(0.02)

    def describe(self, kind: str) -> str:
        """This end's offer or answer, with its candidates."""
        reply = self._call(f"create-{kind}", None)
        self._call("set-local-description", reply.get_value(kind))
        self.wait_until(lambda: self.bin.props.ice_gathering_state == GstWebRTC.WebRTCICEGatheringState.COMPLETE)
        description = self.bin.props.local_description
        return str(description.sdp.as_text())

    def accept(self, kind: Any, text: str) -> None:
        _, sdp = GstSdp.SDPMessage.new_from_text(text)
        if sdp.medias_len() != 1:
            raise ValueError("That does not describe one stream.")
        self._call("set-remote-description", GstWebRTC.WebRTCSessionDescription.new(kind, sdp))


def serve(given: argparse.Namespace) -> None:
    viewers: list[Peer] = []

    def offer() -> str:
        while viewers:
            viewers.pop().pipeline.set_state(Gst.State.NULL)
        # Every browser decodes this profile. The queue drops what is coded before the viewer is there.
        peer = Peer(f"{given.source} ! queue leaky=downstream max-size-buffers=2 ! {given.encoder} "
                    "! video/x-h264,profile=constrained-baseline ! rtph264pay config-interval=-1 "
                    "! application/x-rtp,payload=96 ! webrtcbin name=peer bundle-policy=max-bundle", given.bind)
        viewers.append(peer)
        pad = peer.bin.sinkpads[0]
        pad.props.transceiver.set_properties(direction=GstWebRTC.WebRTCRTPTransceiverDirection.SENDONLY, do_nack=True)
        peer.pipeline.set_state(Gst.State.PLAYING)
        peer.wait_until(pad.get_current_caps)
        return peer.describe("offer")

    class Handler(http.server.BaseHTTPRequestHandler):
        timeout = PATIENCE_SECONDS

        def reply(self, status: int, text: str, kind: str = "text/plain") -> None:
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(text.encode())

        def do_GET(self) -> None:
            self.reply(200, PAGE, "text/html")

        def do_POST(self) -> None:
            # Another site's page in the user's browser must not get the camera.
            named = self.headers["Host"]
            if (named not in (host, host.replace("127.0.0.1", "localhost"))
                    or self.headers.get("Origin", f"http://{named}") != f"http://{named}"):
                return self.reply(403, f"Use http://{host}/.")
            try:
                body = self.rfile.read(min(abs(int(self.headers.get("Content-Length", 0))), MOST_SDP_BYTES)).decode()
                if self.path == "/offer":
                    return self.reply(200, offer(), "application/sdp")
                if self.path != "/answer" or not viewers:
                    raise ValueError("Ask for /offer, and then give /answer.")
                # The viewer's address is learnt from its first check, so nothing is sent to any that it only names.
                viewers[0].accept(GstWebRTC.WebRTCSDPType.ANSWER, re.sub(r"a=candidate:.*\n", "", body))
                self.reply(200, "")
            except ValueError as error:
                self.reply(400, str(error))

    with http.server.HTTPServer((given.bind, given.port), Handler) as server:
        host = f"{given.bind}:{server.server_port}"
        print(f"http://{host}/", flush=True)
        server.serve_forever()


def receive(given: argparse.Namespace) -> None:
    def post(path: str, text: str = "") -> str:
        with urllib.request.urlopen(urllib.parse.urljoin(given.address, path), text.encode(), 60) as reply:
            return str(reply.read().decode())

    peer = Peer(f"webrtcbin name=peer bundle-policy=max-bundle rtph264depay name=depayloader ! mvddec ! {given.sink}",
                given.bind)
    wanted = peer.pipeline.get_by_name("depayloader").get_static_pad("sink")
    peer.bin.connect("pad-added", lambda _bin, pad: pad.link(wanted))
    peer.bin.connect("on-new-transceiver", lambda _bin, transceiver: transceiver.set_property("do-nack", True))
    peer.pipeline.set_state(Gst.State.PLAYING)
    peer.accept(GstWebRTC.WebRTCSDPType.OFFER, post("offer"))
    post("answer", peer.describe("answer"))
    while peer.end is None:
        time.sleep(0.1)
    peer.pipeline.set_state(Gst.State.NULL)
    sys.exit(bool(peer.end))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("role", choices=["serve", "receive"])
    parser.add_argument("address", nargs="?", default="http://127.0.0.1:8080/", help="what the server printed")
    parser.add_argument("--bind", default="127.0.0.1", help="this end's own address")
    parser.add_argument("--port", type=int, default=8080)
    parser.add_argument("--source", default="mvdtestsrc is-live=true noise=kinect")
    parser.add_argument("--encoder", default="disparitylosslessenc depth-key-int-max=1")
    parser.add_argument("--sink", default="vsrssynth ! videoconvert ! autovideosink sync=false")
    given = parser.parse_args()
    Gst.init(None)
    if not Gst.ElementFactory.find("nicesrc"):
        sys.exit("webrtcbin needs libnice's plugin. Install gstreamer1.0-nice.")
    try:
        (serve if given.role == "serve" else receive)(given)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
