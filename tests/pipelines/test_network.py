# SPDX-License-Identifier: LGPL-2.1-or-later
import socket
import time

import pytest

from tests.bench.relay import free_ports

ENCODE = "disparitylosslessenc key-int-max=10"


def take(scene, frames):
    return scene.to_file.replace("! filesink", f"! identity eos-after={frames + 1} ! filesink")


def assert_unbroken(frames, count):
    assert frames[:count] == list(range(frames[0], frames[0] + count))


def test_rtsp_serves_exact_depth(start, launch, root, scene):
    server = start(f"{root}/examples/rtsp_server.py --port 0 --source '{scene.source('is-live=true')}' --encoder "
                   f"'{ENCODE}'")
    address = server.stdout.readline().strip()
    launch(f"rtspsrc location={address} protocols=tcp latency=50 ! rtph264depay ! {take(scene, 12)}", timeout=30)
    assert_unbroken(scene.decoded(), 12)


def test_a_late_rtp_receiver_starts_at_a_key_frame(start, run, root, scene):
    port = free_ports(3)
    start(f"{root}/examples/rtp.py send --port {port} --source '{scene.source('is-live=true')}' --encoder '{ENCODE}'")
    with socket.socket(type=socket.SOCK_DGRAM) as early:
        early.bind(("127.0.0.1", port))
        early.settimeout(20)
        early.recv(2000)
    start(f"{root}/examples/rtp.py receive --port {port} --sink '{take(scene, 12).removeprefix('mvddec ! ')} "
          "buffer-mode=unbuffered sync=false'")
    frames = scene.await_frames(12)
    assert frames[0] > 0
    assert_unbroken(frames, 12)


def test_srt_carries_mpeg_ts(start, launch, scene):
    address = f"srt://127.0.0.1:{free_ports(1)}"
    start(f"gst-launch-1.0 -q {scene.source('is-live=true')} ! {ENCODE} ! h264parse ! mpegtsmux alignment=7 "
          f"! srtsink uri={address}?mode=listener localaddress=127.0.0.1 sync=false")
    launch(f"srtsrc uri={address} ! tsdemux ! h264parse ! {take(scene, 12)} sync=false", timeout=30)
    assert_unbroken(scene.decoded(), 12)


def test_hls_plays_whole(launch, scene, tmp_path):
    launch(f"{scene.source()} ! {ENCODE} ! h264parse ! hlssink2 target-duration=1 max-files=0 playlist-length=0")
    assert len(list(tmp_path.glob("segment*.ts"))) > 2
    launch(f"filesrc location={tmp_path}/playlist.m3u8 ! hlsdemux ! tsdemux ! h264parse ! {scene.to_file}")
    assert scene.decoded() == list(range(scene.frames))


def test_nginx_relays_rtmp(start, launch, root, scene, tmp_path):
    nginx, port = root / "build-nginx" / "usr", free_ports(1, socket.SOCK_STREAM)
    (tmp_path / "nginx.conf").write_text(
        f"load_module {nginx}/lib/nginx/modules/ngx_rtmp_module.so; daemon off; master_process off; pid nginx.pid; "
        f"events {{}} rtmp {{ access_log off; server {{ listen 127.0.0.1:{port}; application live {{ live on; }} }} }}")
    start(f"{nginx}/sbin/nginx -p {tmp_path} -c nginx.conf -e stderr")
    for _ in range(100):
        if (tmp_path / "nginx.pid").exists():
            break
        time.sleep(0.1)
    address = f"rtmp://127.0.0.1:{port}/live/mvd"
    start(f"gst-launch-1.0 -q {scene.source('is-live=true')} ! {ENCODE} ! h264parse ! flvmux streamable=true "
          f"! rtmp2sink location={address}")
    launch(f"rtmp2src location={address} ! flvdemux ! h264parse ! {take(scene, 12)}", timeout=30)
    assert_unbroken(scene.decoded(), 12)


@pytest.mark.parametrize("writer, reader", [("identity", "mvdparse"),
                                            ("h264parse ! matroskamux", "matroskademux ! h264parse"),
                                            ("h264parse ! mpegtsmux", "tsdemux ! h264parse")])
def test_a_killed_recording_loses_under_a_second(start, launch, scene, writer, reader):
    recorder = start(f"stdbuf -oL gst-launch-1.0 -v {scene.source('is-live=true')} ! disparitylosslessenc "
                     f"! identity name=count silent=false ! {writer} ! filesink location=killed buffer-mode=unbuffered")
    coded = 0
    while coded < 50:
        line = recorder.stdout.readline()
        assert line
        coded += "count: last-message = chain" in line
    recorder.kill()
    launch(f"filesrc location=killed ! {reader} ! {scene.to_file}")
    assert scene.decoded()[:coded - 30] == list(range(coded - 30))


def test_each_piece_of_a_split_recording_plays_alone(launch, scene, tmp_path):
    launch(f"{scene.source(frames=60)} ! disparitylosslessenc key-int-max=1000 ! h264parse "
           "! splitmuxsink location=piece%d.mp4 max-size-time=700000000 send-keyframe-requests=true")
    pieces, frames = sorted(tmp_path.glob("piece*.mp4")), []
    for piece in pieces:
        launch(f"filesrc location={piece} ! qtdemux ! h264parse ! {scene.to_file}")
        frames += scene.decoded()
    assert len(pieces) > 1 and frames == list(range(60))
