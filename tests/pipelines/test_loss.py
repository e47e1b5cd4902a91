# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is left of a stream after packets are lost."""
import itertools
import random
import re
import socket
import time

import pytest
from in_process import Gst, play

from tests.bench.relay import LOOPBACK, Loss, Network, Relay, free_ports
from tests.bench.two_ends import resident_megabytes

CAPS = "application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96"
SEI, AGGREGATE, FRAGMENT = 6, 27, 28
PERIOD = Gst.SECOND // 30


def is_depth(packet):
    kind = packet[12] & 0x1f
    return (packet[13] & 0x1f if kind == FRAGMENT else kind) == SEI


def received(scene, is_lost, stream_format="avc", options=""):
    """Which frames' depth comes out, at which frames' times, and the decoder's statistics."""
    packets, _ = play(f"{scene.source(options, frames=12)} ! disparitylosslessenc key-int-max=5 depth-key-int-max=1 "
                      "! rtph264pay mtu=100 timestamp-offset=0")
    times, stats = [], []

    def prepare(pipeline):
        pipeline.get_by_name("times").connect("handoff", lambda _, buffer: times.append(round(buffer.pts / PERIOD)))
        decoder, source = pipeline.get_by_name("decoder"), pipeline.get_by_name("in")
        stats.append(decoder)
        pipeline.set_state(Gst.State.PAUSED)
        for packet in packets:
            frame = round(int.from_bytes(packet[4:8], "big") / 3000)
            buffer = Gst.Buffer.new_wrapped(packet)
            buffer.pts = frame * PERIOD
            if not is_lost(frame, packet):
                source.emit("push-buffer", buffer)
        source.emit("end-of-stream")

    maps, error = play(f"appsrc name=in is-live=true format=time caps={CAPS} ! rtph264depay "
                       f"! video/x-h264,stream-format={stream_format} ! mvddec name=decoder ! mvddemux name=d "
                       "d.depth_0 ! identity name=times", prepare)
    assert error is None
    return list(map(scene.maps("truth.raw").index, maps)), times, stats[0].props.stats


@pytest.mark.parametrize("options", ["", "texture=false"])
@pytest.mark.parametrize("stream_format", ["avc", "byte-stream"])
def test_lost_slices_cost_no_depth(scene, stream_format, options):
    frames, times, stats = received(scene, lambda frame, packet: frame in (2, 5, 7, 8) and not is_depth(packet),
                                    stream_format, options)
    assert frames == times == list(range(12))
    assert stats.get_value("lost-frames") == 0
    assert stats.get_value("faulty-texture-frames") == (0 if options else 8)


def test_a_lost_frame_costs_only_its_own_depth_and_is_counted(scene):
    frames, times, stats = received(scene, lambda frame, packet: frame in (3, 4) or (frame == 7 and is_depth(packet)))
    assert frames == times == [0, 1, 2, 5, 6, 8, 9, 10, 11]
    assert stats.get_value("lost-frames") == 3


def test_depth_is_still_linked_after_a_first_frame_without_any(scene):
    frames, _, _ = received(scene, lambda frame, packet: frame == 0 and is_depth(packet))
    assert frames == list(range(1, 12))


@pytest.mark.parametrize("burst", [1, 4])
def test_the_relay_loses_what_it_is_asked_to(burst):
    is_lost = Loss(Network(0.05, burst), 1)
    runs = [len(list(run)) for lost, run in itertools.groupby(is_lost() for _ in range(100_000)) if lost]
    assert sum(runs) == pytest.approx(5000, rel=0.1)
    assert sum(runs) / len(runs) == pytest.approx(burst, rel=0.1)


def test_the_relay_reorders_and_duplicates_packets():
    port = free_ports(2)
    with Relay(Network(reordered=1, duplicated=1), {port: port + 1}, {}), socket.socket(type=socket.SOCK_DGRAM) as end:
        end.bind((LOOPBACK, port + 1))
        end.settimeout(10)
        for packet in (b"a", b"b"):
            end.sendto(packet, (LOOPBACK, port))
        assert [end.recv(9) for _ in range(3)] == [b"b", b"a", b"b"]


def start_receiver(start, root, scene, link, port, options=""):
    receiver = start(f"{root}/examples/rtp.py receive --link {link} --port {port} --stats {options} --sink "
                     f"'{scene.to_file.removeprefix('mvddec ! ')} buffer-mode=unbuffered sync=false'")
    assert "frames=0" in receiver.stdout.readline()
    return receiver


@pytest.mark.parametrize("link, forward, back", [("one-way", [0, 2, 4], []), ("two-way", [0, 1], [2])])
def test_the_example_mends_a_lossy_link(start, root, scene, link, forward, back):
    near = free_ports(12)
    far = near + 6
    with Relay(Network(0.05), {near + at: far + at for at in forward}, {far + at: near + at for at in back}):
        receiver = start_receiver(start, root, scene, link, far, "--latency 1500")
        start(f"{root}/examples/rtp.py send --link {link} --matrix 4 --port {near} "
              f"--source '{scene.source('is-live=true')}'")
        frames = scene.await_frames(90)
    # Unmended, a frame in seven would be missing.
    assert len(frames) == 90 and frames[-1] - frames[30] <= 60
    assert any(re.search("recovered-frames=[1-9]", line) for line in itertools.islice(receiver.stdout, 60))


def test_a_packet_of_a_kind_that_the_depayloader_lacks_is_passed_over(start, root, scene):
    port = free_ports(6)
    start_receiver(start, root, scene, "lan", port)
    with socket.socket(type=socket.SOCK_DGRAM) as stranger:
        for number in range(5):
            stranger.sendto(bytes([0x80, 96, 0, number]) + bytes(8) + bytes([AGGREGATE]) + bytes(20), (LOOPBACK, port))
    start(f"{root}/examples/rtp.py send --link lan --port {port} --source '{scene.source('is-live=true')}'")
    assert len(scene.await_frames(5)) == 5


@pytest.mark.parametrize("link", ["lan", "one-way", "two-way"])
def test_a_receiver_outlives_strange_packets_and_a_second_sender(start, root, scene, link):
    port = free_ports(12)
    receiver = start_receiver(start, root, scene, link, port)
    send = f"{root}/examples/rtp.py send --source '{scene.source('is-live=true')}' --link {link} --port "
    start(f"{send} {port}")
    assert len(scene.await_frames(5)) == 5
    before = resident_megabytes(receiver)
    chance = random.Random(1)
    with Relay(Network(), {port + 6: port}, {}) as relay, socket.socket(type=socket.SOCK_DGRAM) as stranger:
        start(f"{send} {port + 6}")
        deadline = time.monotonic() + 20
        while not relay.bytes and time.monotonic() < deadline:
            time.sleep(0.05)
        for count in range(1000):
            packet = b"\x80\x60" * (count % 2) + chance.randbytes(chance.randrange(1400))
            stranger.sendto(packet, (LOOPBACK, port + chance.choice([0, 0, 1, 2, 4])))
            time.sleep(0.001)
    # Its first lines may be from before any frame came.
    assert any(re.match(r"frames=\d+ lost-frames=\d+", line) for line in itertools.islice(receiver.stdout, 60))
    assert relay.bytes and receiver.poll() is None and resident_megabytes(receiver) < before + 20
    # All that was shown is exact. Only a two-way link tells senders apart, and so must have gone on.
    count = len(scene.maps("depth.raw")) - 1
    frames = scene.await_frames(count)
    # The second sender is shown only once the first has ended.
    assert link != "two-way" or (count > 30 and sum(b <= a for a, b in itertools.pairwise(frames)) <= 1)


@pytest.mark.parametrize("link", ["LAN", "A way back", "None"])
def test_the_manuals_pipelines_carry_depth(start, root, scene, link):
    row = re.search(rf"^\| {link} \| `(.*)` \| `(.*)` \|$", (root / "docs/streaming.md").read_text(), re.M)
    port = free_ports(6)
    send, receive = (re.sub(r"500(\d)", lambda found: str(port + int(found[1])), part)
                     .replace("udpsrc", f"udpsrc address={LOOPBACK}").replace("udpsink", f"udpsink host={LOOPBACK}")
                     .replace("srtsink", f"srtsink localaddress={LOOPBACK}") for part in row.groups())
    start(f"gst-launch-1.0 -q {scene.source('is-live=true')} ! disparitylosslessenc key-int-max=10 ! {send}")
    start(f"gst-launch-1.0 -q {receive} ! {scene.to_file} buffer-mode=unbuffered sync=false")
    assert len(scene.await_frames(12)) == 12
