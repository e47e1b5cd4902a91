# SPDX-License-Identifier: LGPL-2.1-or-later
"""From webrtcbin to the player. Only candidates on loopback are exchanged."""
import ctypes
import re
import time

import gi
import numpy as np
import pytest

gi.require_versions({"Gst": "1.0", "GstSdp": "1.0", "GstWebRTC": "1.0"})
from gi.repository import Gst, GstSdp, GstWebRTC  # noqa: E402

ANSWER = """const connection = (window.connection = new RTCPeerConnection());
connection.ontrack = ({ receiver }) => player.receive(receiver);
await connection.setRemoteDescription({ type: "offer", sdp: given[0] });
await connection.setLocalDescription();
while (connection.iceGatheringState !== "complete") await new Promise((resolve) => setTimeout(resolve, 20));
return connection.localDescription.sdp;"""
WATCH = """const seen = [];
await new Promise((resolve) => {
  setTimeout(resolve, 30000);
  player.addEventListener("frame", () => {
    const { depth, color } = player.frame;
    if (depth && seen.length < 5) seen.push([Array.from(depth), color?.width ?? null]);
    if (seen.length === 5) resolve();
  });
});
return seen;"""


def on_loopback(sdp):
    return re.sub(r"a=candidate:(?!.* 127\.0\.0\.1 ).*\n", "", sdp)


def called(element, signal, argument):
    promise = Gst.Promise.new()
    element.emit(signal, argument, promise)
    promise.wait()
    return promise


@pytest.mark.parametrize("texture", [True, False])
def test_a_live_stream_shows_moving_depth_exactly(browser, launch, tmp_path, texture):
    import mvd
    Gst.init(None)
    source = f"mvdtestsrc texture={texture} num-buffers=300 ! video/x-raw,width=160,height=120,framerate=10/1"
    launch(f"{source} ! disparitylosslessenc ! video/x-mvd ! filesink location=sent.mvd")
    sent = {frame.depth.tobytes() for frame in mvd.open(tmp_path / "sent.mvd")}
    pipeline = Gst.parse_launch(
        f"{source} ! disparitylosslessenc key-int-max=10 ! video/x-h264,profile=constrained-baseline ! clocksync"
        " ! rtph264pay config-interval=-1 ! application/x-rtp,payload=96"
        " ! webrtcbin name=peer bundle-policy=max-bundle")
    peer = pipeline.get_by_name("peer")
    agent = peer.props.ice_agent
    # webrtcbin 1.22 keeps only a floating reference, which Python has just taken.
    ctypes.CDLL("libgobject-2.0.so.0").g_object_ref(ctypes.c_void_p(hash(agent)))
    agent.props.ice_tcp = False
    agent.emit("add-local-ip-address", "127.0.0.1")
    pipeline.set_state(Gst.State.PLAYING)
    try:
        def until(condition):
            assert any(condition() or time.sleep(0.02) for _ in range(1000))
        until(peer.sinkpads[0].has_current_caps)
        promise = called(peer, "create-offer", None)
        reply = promise.get_reply()
        called(peer, "set-local-description", reply.get_value("offer"))
        until(lambda: peer.props.ice_gathering_state == GstWebRTC.WebRTCICEGatheringState.COMPLETE)
        offer = peer.props.local_description
        answer = on_loopback(browser.run(ANSWER, on_loopback(offer.sdp.as_text())))
        called(peer, "set-remote-description", GstWebRTC.WebRTCSessionDescription.new(
            GstWebRTC.WebRTCSDPType.ANSWER, GstSdp.SDPMessage.new_from_text(answer)[1]))
        seen = browser.run(WATCH)
    finally:
        pipeline.set_state(Gst.State.NULL)
    maps = {np.array(depth, np.uint16).tobytes() for depth, _ in seen}
    assert len(maps) == 5 and maps <= sent
    assert {width for _, width in seen} == {160 if texture else None}
