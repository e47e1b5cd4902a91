# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np
import pytest

SCENE = "mvdtestsrc num-buffers=8 noise=kinect ! video/x-raw,width=160,height=120"
SPLIT = ("mvddemux name=d d.depth_0 ! queue ! filesink async=false location={0}.depth "
         "d.texture_0 ! queue ! filesink async=false location={0}.yuv")


@pytest.mark.parametrize("muxer, demuxer", [("mp4mux", "qtdemux"), ("matroskamux", "matroskademux"),
                                            ("mpegtsmux", "tsdemux")])
def test_depth_is_exact_and_ffmpeg_shows_the_same_picture(launch, run, tmp_path, muxer, demuxer):
    launch(f"{SCENE} ! {SPLIT.format('in')}")
    launch(f"{SCENE} ! disparitylosslessenc ! h264parse ! {muxer} ! filesink location=clip")
    launch(f"filesrc location=clip ! {demuxer} ! h264parse ! mvddec ! {SPLIT.format('out')}")
    run("ffmpeg -i clip -vsync 0 -f rawvideo stock.yuv")
    assert (tmp_path / "out.depth").stat().st_size == 8 * 160 * 120 * 2
    run("cmp in.depth out.depth && cmp stock.yuv out.yuv")


def test_depth_alone_moves_from_mvd_to_mp4_and_back(launch, run):
    source = "mvdtestsrc num-buffers=8 texture=false ! video/x-raw,width=427,height=241"
    launch(f"{source} ! tee name=t ! queue ! filesink location=in t. ! queue ! disparitylosslessenc "
           "! filesink location=a.mvd")
    launch("filesrc location=a.mvd ! mvdparse ! mvdextract ! h264parse ! mp4mux ! filesink location=a.mp4")
    launch("filesrc location=a.mp4 ! qtdemux ! h264parse ! mvdextract ! filesink location=b.mvd")
    launch("filesrc location=b.mvd ! decodebin ! filesink location=out")
    run("cmp in out && cmp a.mvd b.mvd")


@pytest.mark.parametrize("encoder", ["x264enc bframes=2 ! h264parse", "x265enc ! h265parse"])
def test_plain_video_comes_out_as_plain_video(launch, run, encoder):
    launch(f"{SCENE} ! {encoder} ! matroskamux ! filesink location=plain.mkv")
    parser = encoder.split()[-1]
    caps = launch(f"-v filesrc location=plain.mkv ! matroskademux ! {parser} ! mvddec ! vsrssynth position=1 "
                  "! filesink location=out.yuv")
    assert "mvd-views" not in caps
    run("ffmpeg -i plain.mkv -vsync 0 -f rawvideo stock.yuv && cmp stock.yuv out.yuv")


@pytest.mark.parametrize("pixels", ["NV12", "YUY2", "RGB", "BGRx", "GRAY8"])
def test_depth_survives_stock_elements_and_any_pixel_format(launch, run, tmp_path, pixels):
    launch(f"{SCENE} ! {SPLIT.format('in')}")
    launch(f"{SCENE} ! videoconvert ! video/x-raw,format={pixels} ! disparitylosslessenc texture-qp=10 ! mvddec "
           f"! {SPLIT.format('out')}")
    run("cmp in.depth out.depth")
    before, after = (np.fromfile(tmp_path / f"{name}.yuv", np.uint8)[:160 * 120].astype(int) for name in ("in", "out"))
    assert abs(before - after).mean() < 3
    launch(f"{SCENE} ! videoconvert ! videoscale ! video/x-raw,format={pixels},width=81,height=61 ! vsrssynth "
           "position=1 ! fakesink")
