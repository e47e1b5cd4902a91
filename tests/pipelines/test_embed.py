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
