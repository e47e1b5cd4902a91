# SPDX-License-Identifier: LGPL-2.1-or-later
"""From examples/webrtc.py to the player, on loopback."""
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import mvd
import numpy as np
import pytest

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "webrtc.py"
ANSWER = """const connection = (window.connection = new RTCPeerConnection());
connection.ontrack = ({ receiver }) => player.receive(receiver);
await connection.setRemoteDescription({ type: "offer", sdp: given[0] });
await connection.setLocalDescription();
return connection.localDescription.sdp;"""
WATCH = """const seen = [];
await new Promise((resolve) => {
  setTimeout(resolve, 30000);
  player.addEventListener("frame", () => {
    const { depth, color } = player.frame;
    // Colour starts at a key picture.
    if (depth && (color?.width ?? null) === given[0] && seen.length < 5) seen.push(Array.from(depth));
    if (seen.length === 5) resolve();
  });
});
return seen;"""


@pytest.mark.parametrize("texture", [True, False])
def test_a_live_stream_shows_moving_depth_exactly(browser, launch, tmp_path, texture):
    source = f"mvdtestsrc texture={texture} num-buffers=300 ! video/x-raw,width=160,height=120,framerate=10/1"
    launch(f"{source} ! disparitylosslessenc ! video/x-mvd ! filesink location=sent.mvd")
    sent = {frame.depth.tobytes() for frame in mvd.open(tmp_path / "sent.mvd")}
    command = [sys.executable, EXAMPLE, "serve", "--port", "0", "--source", f"{source} ! clocksync"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sender:
        try:
            address = sender.stdout.readline().strip()
            offer = urlopen(address + "offer", b"", 60).read().decode()
            urlopen(address + "answer", browser.run(ANSWER, offer).encode(), 60).read()
            seen = browser.run(WATCH, 160 if texture else None)
        finally:
            sender.kill()
    maps = {np.array(depth, np.uint16).tobytes() for depth in seen}
    assert len(maps) == 5 and maps <= sent
