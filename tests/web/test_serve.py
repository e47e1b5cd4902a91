# SPDX-License-Identifier: LGPL-2.1-or-later
"""From mvd serve to the player, on loopback."""
import ssl
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import pytest

# Each frame is one value, which rises by one.
FEED = """import sys, time
for n in range(1000, 9000):
    sys.stdout.buffer.write(n.to_bytes(2, "little") * 64 * 48)
    sys.stdout.flush()
    time.sleep(0.2)"""
DEPTH = "fdsrc ! rawvideoparse format=gray16-le width=64 height=48 framerate=5/1"
RECORD = """window.seen = [];
const player = (window.player = document.querySelector("mvd-player"));
player.addEventListener("frame", () => player.frame.depth && seen.push(player.frame.depth[0]));"""
TOKEN = "0123456789abcdef"


@contextmanager
def serving(*arguments):
    with ExitStack() as stack:
        feed = stack.enter_context(subprocess.Popen([sys.executable, "-c", FEED], stdout=subprocess.PIPE))
        stack.callback(feed.kill)
        server = stack.enter_context(subprocess.Popen([sys.executable, "-m", "mvd", "serve", *map(str, arguments)],
                                                      stdin=feed.stdout, stdout=subprocess.PIPE, text=True))
        stack.callback(server.kill)
        yield server.stdout.readline().strip()


def wait_for(driver, condition):
    deadline = time.monotonic() + 60
    while not driver.execute_script(f"return {condition}"):
        assert time.monotonic() < deadline, (condition, driver.execute_script("return [player.message, seen]"))
        time.sleep(0.1)


def watch(driver, address):
    driver.get(address)
    driver.execute_script(RECORD)
    wait_for(driver, "seen.length > 2")


def test_one_viewer_leaves_and_the_others_lose_no_frame_and_outlive_a_restart(browser):
    from bench import chromium
    with ExitStack() as stack:
        stays, leaves = chromium.start(), chromium.start()
        stack.callback(stays.quit)
        stack.callback(leaves.quit)
        with serving("--port", 0, DEPTH) as address:
            for driver in (leaves, browser.driver, stays):
                watch(driver, address.replace("127.0.0.1", "localhost"))
            for driver in (browser.driver, stays):
                driver.execute_script("seen.splice(0, seen.length - 1)")
            leaves.quit()
            for driver in (browser.driver, stays):
                wait_for(driver, "seen.length > 15")
                seen = driver.execute_script("return seen")
                assert seen == list(range(seen[0], seen[0] + len(seen)))
        wait_for(stays, "player.stalled && player.message.includes('Connecting again')")
        stays.execute_script("seen.length = 0")
        started = time.monotonic()
        with serving("--port", urlsplit(address).port, DEPTH):
            listening = time.monotonic()
            wait_for(stays, "new Set(seen).size > 1 && !player.stalled && !player.message")
            print(f"It listened after {listening - started:.1f} s, and depth moved after "
                  f"{time.monotonic() - started:.1f}.")


def test_colour_is_shown_and_a_click_starts_the_sound(browser):
    with serving("--port", 0, "mvdtestsrc is-live=true ! video/x-raw,width=96,height=64,framerate=5/1 "
                 "audiotestsrc is-live=true") as address:
        watch(browser.driver, address)
        wait_for(browser.driver, "player.frame.color?.width === 96")
        browser.driver.find_element("css selector", "mvd-player").click()
        wait_for(browser.driver, "player.soundPlayed > 1 && !player.message")


def test_a_link_is_passed_on_with_its_sound(chromium):
    from bench.relay import free_ports
    port = free_ports(6)
    send = (f"gst-launch-1.0 -q mvdtestsrc is-live=true ! video/x-raw,width=96,height=64 ! disparitylosslessenc "
            f"! mvdrtpsink name=link port={port} audiotestsrc is-live=true ! link.audio")
    with serving("--port", 0, f"mvdrtpsrc port={port}") as address, ExitStack() as stack:
        stack.callback(stack.enter_context(subprocess.Popen(send.split())).kill)
        stream, kinds, deadline = urlopen(address + "live", timeout=60), set(), time.monotonic() + 60
        while not {0, 1, 2} <= kinds:
            head = stream.read(13)
            kinds.add(head[0])
            stream.read(int.from_bytes(head[1:5], "little"))
            assert time.monotonic() < deadline, kinds


def test_a_camera_that_stops_is_shown_as_stalled(browser):
    with serving("--port", 0, f"{DEPTH} ! videorate drop-only=true ! video/x-raw,framerate=1/3") as address:
        browser.driver.get(address)
        browser.driver.execute_script(RECORD)
        wait_for(browser.driver, "player.frame && player.stalled && player.message === 'The stream has stalled.'")


@pytest.mark.parametrize("arguments, words", [
    (["--bind", "192.0.2.1", "mvdtestsrc"], "--certificate"), (["--token", "short", "mvdtestsrc"], "16 letters"),
    (["mvdtestsrc ! fakesink"], "Leave its sink out"), (["nosuchsrc"], "nosuchsrc"),
    (["--port", "0", "videotestsrc ! video/x-raw,format=RGB"], "no depth")])
def test_what_cannot_be_served_is_explained(chromium, arguments, words):
    done = subprocess.run([sys.executable, "-m", "mvd", "serve", *arguments], capture_output=True, text=True,
                          timeout=60)
    assert done.returncode == 1 and words in done.stderr


def test_only_its_own_address_gives_the_stream(chromium, tmp_path):
    with serving("--port", 0, DEPTH) as address:
        for headers in ({"Host": "other.example"}, {"Sec-Fetch-Site": "cross-site"}):
            with pytest.raises(HTTPError, match="403"):
                urlopen(Request(address + "live", headers=headers), timeout=60)
    pem = tmp_path / "mvd.pem"
    subprocess.run(f"openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=mvd -keyout {pem} -out "
                   f"{pem}".split(),
                   check=True, capture_output=True)
    trust = ssl.create_default_context(cafile=pem)
    trust.check_hostname = False
    with serving("--port", 0, "--token", TOKEN, "--certificate", pem, DEPTH) as address:
        assert len(urlopen(address + "live", timeout=60, context=trust).read(100)) == 100
        with pytest.raises(HTTPError, match="403"):
            urlopen(address.replace(TOKEN, TOKEN[::-1]) + "live", timeout=60, context=trust)
