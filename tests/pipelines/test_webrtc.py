# SPDX-License-Identifier: LGPL-2.1-or-later
"""examples/webrtc.py, on loopback."""
import time
import urllib.error
import urllib.request

import pytest

from tests.bench import chromium


def serve(start, root, source):
    return start(f"{root}/examples/webrtc.py serve --port 0 --source '{source}'").stdout.readline().strip()


def test_depth_arrives_exactly_at_another_webrtcbin(start, root, scene):
    address = serve(start, root, scene.source("is-live=true"))
    start(f"{root}/examples/webrtc.py receive {address} --sink '{scene.to_file.removeprefix('mvddec ! ')} "
          "buffer-mode=unbuffered sync=false'")
    assert len(set(scene.await_frames(12))) >= 12


def test_another_sites_page_gets_no_offer(start, root, scene):
    address = serve(start, root, scene.source())
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(urllib.request.Request(f"{address}offer", b"", {"Origin": "http://127.0.0.1:1"}))
    with pytest.raises(urllib.error.HTTPError, match="400"):
        urllib.request.urlopen(f"{address}answer", b"no description")


def test_chromium_shows_the_colour(start, root):
    address = serve(start, root, "mvdtestsrc is-live=true noise=kinect ! video/x-raw,framerate=5/1")
    with chromium.start() as browser:
        browser.get(address)
        deadline, shown = time.monotonic() + 40, (0, 0)
        while shown[0] < 5 and time.monotonic() < deadline:
            time.sleep(0.3)
            shown = browser.execute_script(
                "const video = document.querySelector('video');"
                "return [video.getVideoPlaybackQuality().totalVideoFrames, video.videoWidth]")
    assert shown[0] >= 5 and shown[1] == 640
