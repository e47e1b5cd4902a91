# SPDX-License-Identifier: LGPL-2.1-or-later
"""mvdrtpsink to mvdrtpsrc, on loopback. test_loss.py has the lossy links."""
import time

import pytest
from in_process import Gst

from tests.bench.link import sound_lags_ms
from tests.bench.relay import Network, Relay, free_ports

SMALL = "mvdtestsrc is-live=true ! video/x-raw,width=96,height=64"


@pytest.fixture
def playing():
    pipelines = []

    def play(description):
        pipelines.append(Gst.parse_launch(description))
        pipelines[-1].set_state(Gst.State.PLAYING)
        return pipelines[-1]
    yield play
    for pipeline in pipelines:
        pipeline.set_state(Gst.State.NULL)


def until(is_done):
    deadline = time.monotonic() + 40
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def count(pipeline, element, name):
    return pipeline.get_by_name(element).props.stats.get_value(name)


def await_more(receiver):
    frames, sound = count(receiver, "decoder", "depth-bytes"), count(receiver, "sound", "rendered")
    until(lambda: count(receiver, "decoder", "depth-bytes") > frames + 2000
          and count(receiver, "sound", "rendered") > sound + 10)


def notes(pipeline):
    messages = iter(lambda: pipeline.get_bus().pop_filtered(Gst.MessageType.WARNING | Gst.MessageType.ERROR), None)
    return [(details := message.parse_warning_details()) and details.get_string("code") for message in messages]


@pytest.mark.parametrize("link", ["two-way", "one-way"])
def test_pictures_and_sound_go_on_when_either_end_starts_again(playing, link):
    ends = f"name=link link={link} port={free_ports(6)}"
    send = f"{SMALL} ! {{}} ! mvdrtpsink {ends} audiotestsrc is-live=true ! link.audio"
    receiver = playing(f"mvdrtpsrc {ends} ! mvddec name=decoder ! fakesink link.audio ! fakesink name=sound")
    sender = playing(send.format("disparitylosslessenc"))
    await_more(receiver)
    sender.set_state(Gst.State.NULL)
    # Another program, with H.265.
    playing(send.format("mvdhevcenc key-int-max=10"))
    until(lambda: count(receiver, "link", "senders") >= 2)
    await_more(receiver)
    assert "h265" in receiver.get_by_name("link").get_static_pad("src").get_current_caps().to_string()
    for state in (Gst.State.PAUSED, Gst.State.NULL):
        receiver.set_state(state)
        receiver.set_state(Gst.State.PLAYING)
        await_more(receiver)
    receiver.send_event(Gst.Event.new_eos())
    end = receiver.get_bus().timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    assert end.type == Gst.MessageType.EOS


def test_a_receiver_that_joins_late_asks_for_a_key_frame(playing):
    port = free_ports(6)
    sender = playing(f"{SMALL} ! disparitylosslessenc name=encoder key-int-max=100000 ! mvdrtpsink port={port}")
    until(lambda: count(sender, "encoder", "frames") > 3)
    receiver = playing(f"mvdrtpsrc port={port} ! mvddec name=decoder ! fakesink")
    until(lambda: count(receiver, "decoder", "frames") > 3)


def test_sound_waits_for_pictures_that_come_late():
    # These are timestamps, not times measured.
    lags = sound_lags_ms("two-way", 5, Network(), picture_delay_ms=300)
    assert len(lags) >= 2 and min(map(abs, lags[1:])) < 40


def test_the_rate_falls_to_a_narrow_link(playing):
    near = free_ports(12)
    far = near + 6
    with Relay(Network(rates=((0, 100e6), (1, 300e3))), {near: far, near + 1: far + 1}, {far + 2: near + 2}):
        playing(f"mvdrtpsrc port={far} ! fakesink async=false")
        sender = playing("mvdtestsrc is-live=true noise=kinect ! video/x-raw,width=160,height=120 "
                         "! disparitylosslessenc name=encoder max-relative-error=0.05 ! h264parse "
                         f"! mvdrtpsink port={near} max-bitrate=9000")
        until(lambda: 0 < sender.get_by_name("encoder").props.bitrate < 1000)


def test_what_is_missing_at_the_other_end_is_said(playing):
    port, said = free_ports(12), []
    lonely = playing(f"{SMALL} ! depthsilhouetteenc ! mvdrtpsink port={port + 6} max-bitrate=100")
    receiver = playing(f"mvdrtpsrc name=link port={port} ! fakesink link.audio ! fakesink")
    sender = playing(f"{SMALL} ! disparitylosslessenc ! mvdrtpsink port={port}")
    until(lambda: said.extend(notes(lonely) + notes(receiver)) or {"link-unanswered", "rate-not-followed",
                                                                   "sound-missing"} <= set(said))
    sender.set_state(Gst.State.NULL)
    until(lambda: "link-silent" in notes(receiver))


def test_it_listens_on_loopback_alone_and_shares_no_port(playing, launch):
    port = free_ports(6)
    playing(f"mvdrtpsrc name=link port={port} ! fakesink link.audio ! fakesink")
    playing(f"{SMALL} ! disparitylosslessenc ! mvdrtpsink port={port}")
    bound = {line.split()[1] for line in open("/proc/net/udp")}
    assert {f"0100007F:{port + offset:04X}" for offset in range(4)} <= bound
    assert "in use" in launch(f"mvdrtpsrc port={port} ! fakesink", refused=True)
    assert "two-way" in launch(f"{SMALL} ! disparitylosslessenc ! mvdrtpsink link=lan max-bitrate=9", refused=True)
