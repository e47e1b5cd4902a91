# SPDX-License-Identifier: LGPL-2.1-or-later
import pytest


@pytest.mark.parametrize("encoder", ["x264enc bframes=3 b-adapt=false", "x264enc tune=zerolatency", "x265enc",
                                     "openh264enc"])
def test_depth_is_embedded_in_other_encoders_video(launch, run, scene, encoder):
    parser = "h265parse" if "265" in encoder else "h264parse"
    launch(f"{scene.source(frames=70)} ! mvddemux name=d mvdembed name=e ! {parser} ! mp4mux ! filesink location=a.mp4 "
           f"d.texture_0 ! queue ! {encoder} ! {parser} ! e.video d.depth_0 ! queue ! disparitylosslessenc ! e.depth")
    launch(f"filesrc location=a.mp4 ! qtdemux ! {parser} ! {scene.to_file} async=false "
           "out.texture_0 ! filesink async=false location=ours.yuv")
    assert scene.decoded() == list(range(70))
    run("ffmpeg -i a.mp4 -vsync 0 -f rawvideo stock.yuv && cmp stock.yuv ours.yuv")


@pytest.mark.parametrize("encoder", ["disparitylosslessenc", "disparitylosslessenc max-error=2", "depthedgeenc"])
def test_a_skipped_picture_costs_only_its_own_depth(launch, scene, encoder):
    launch(f"{scene.source('texture=false', frames=70)} ! {encoder} ! mvddec ! filesink location=truth.raw")
    # It gives key frames when it is asked, which would change a lossy stream, so its output is replayed.
    launch(f"{scene.source('texture=false', frames=70)} ! {encoder} ! filesink location=depth.mvd")
    launch("mvdembed name=e ! h264parse ! mp4mux ! filesink location=a.mp4 filesrc location=depth.mvd ! mvdparse ! "
           f"e.depth {scene.source(frames=67)},framerate=30/1 ! videorate drop-only=true ! video/x-raw,framerate=20/1 "
           "! x264enc tune=zerolatency ! h264parse ! e.video")
    said = launch(f"filesrc location=a.mp4 ! qtdemux ! h264parse ! {scene.to_file}")
    frames = scene.decoded()
    assert "damaged" not in said and 42 <= len(frames) < 48 and frames == sorted(set(frames)) and frames[-1] > 62
