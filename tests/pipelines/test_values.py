# SPDX-License-Identifier: LGPL-2.1-or-later
"""Samples and their meaning come through whole, or the user is told."""
import numpy as np
import pytest
from feeding import HEIGHT, WIDTH, Run, buffers, numbered, record, sink, source, split
from in_process import Gst

SCENE = "video/x-raw,width=160,height=120"


def floats(count):
    maps = [(each / np.float32(613)).astype("<f4") for each in numbered(count)]
    maps[0][1, :3] = np.nan, -np.inf, -0.0
    return maps


@pytest.mark.parametrize("colour", ["", "videotestsrc num-buffers=2 ! m.texture_0"])
def test_floats_pass_the_muxer_the_codec_and_the_demuxer(colour):
    run = Run(f"{colour} {source('a', 'float')} ! m.depth_0 mvdmux name=m ! disparitylosslessenc ! h264parse ! mvddec "
              f"! {split('depth_0')}", a=buffers(floats(2)))
    assert (run.data("depth_0"), run.warnings) == ([each.tobytes() for each in floats(2)], [])


@pytest.mark.parametrize("colour, element", [(False, "depthcolorize near=0.5 far=2"), (True, "vsrssynth position=1")])
def test_floats_and_marks_are_shown_as_the_same_distances_in_sixteen_bits_are(colour, element):
    def shown(kind, array):
        texture = f"videotestsrc num-buffers=1 ! video/x-raw,width={WIDTH},height={HEIGHT} ! m.texture_0" * colour
        data = Run(f"{texture} {source('a', kind)} ! m.depth_0 mvdmux name=m ! {element} ! {sink()}",
                   a=buffers([array])).data()[0]
        return np.frombuffer(data, "u1").astype(int)
    depth = numbered(1)[0]
    depth[4:9, 4:9] = 0
    plain = shown("GRAY16_LE", depth)
    assert np.array_equal(shown("GRAY16_LE", np.where(depth, depth, 65535).astype("<u2")), plain)
    assert np.abs(shown("float", (depth / 1000).astype("<f4")) - plain).mean() < 0.5


@pytest.mark.parametrize("kind", ["I420", "NV12", "YUY2", "Y444", "BGR", "xRGB", "RGBA", "GRAY8"])
def test_exact_colour_returns_in_its_own_format(kind):
    size = int(WIDTH * HEIGHT * {"I420": 1.5, "NV12": 1.5, "YUY2": 2, "Y444": 3, "BGR": 3, "GRAY8": 1}.get(kind, 4))
    pictures = list(np.random.default_rng(2).integers(0, 256, (2, size), "u1"))
    run = Run(f"{source('a', kind)} ! m.texture_0 {source('b')} ! m.depth_0 mvdmux name=m "
              f"! depthedgeenc texture-exact=true ! mvddec ! {sink()}", a=buffers(pictures), b=buffers(numbered(2)))
    assert run.data() == [each.tobytes() for each in pictures] and f"(string){kind}," in run.out["out"][0].caps


@pytest.mark.parametrize("pixels, options, field", [
    ("yuv420p10le", "", "I420_10LE"), ("yuv422p", "", "Y42B"), ("yuvj444p", "", "colorimetry=(string)1:"),
    ("yuv420p", "-flags +ildct+ilme -top 1", None)])
def test_plain_video_comes_out_as_it_was_coded(run, tmp_path, pixels, options, field):
    run(f"ffmpeg -v error -f lavfi -i testsrc=size=64x48 -frames 3 -pix_fmt {pixels} {options} -c:v libx264 a.mp4 "
        "&& ffmpeg -v error -i a.mp4 -f rawvideo a.yuv")
    result = Run(f"filesrc location={tmp_path}/a.mp4 ! parsebin ! mvddec ! {sink()}")
    assert b"".join(result.data()) == (tmp_path / "a.yuv").read_bytes()
    picture = result.out["out"][0]
    if options:
        top_field_first = Gst.BufferFlags.LAST << 1
        assert "progressive" not in picture.caps and picture.flags & top_field_first
    else:
        assert field in picture.caps


def test_poses_that_change_with_every_frame_survive_being_split_and_joined():
    def coded(stage):
        return Run(f"mvdtestsrc views=2 num-buffers=3 depth-format=inverse ! {SCENE} ! {stage} ! disparitylosslessenc "
                   f"! {sink()}").data()
    pads = " ".join(f"d.{role}_{view} ! queue ! m.{role}_{view}" for role in ("texture", "depth") for view in (0, 1))
    assert coded(f"mvddemux name=d {pads} mvdmux name=m") == coded("identity") == coded("mvdmux")


@pytest.mark.parametrize("options, stage, words", [
    ("", "videoscale ! video/x-raw,width=200,height=120,pixel-aspect-ratio=1/1", "borders"),
    ("texture=false noise=kinect", "videoscale ! video/x-raw,width=100,height=75", "nearest-neighbour"),
    ("texture=false noise=kinect", "videoscale method=nearest-neighbour ! video/x-raw,width=100,height=75", None),
    ("", "videoscale ! videobalance contrast=0.6 ! videoconvert ! video/x-raw,format=BGRx,width=64,height=48", None)])
def test_what_a_stock_element_spoils_is_reported_once(options, stage, words):
    run = Run(f"mvdtestsrc {options} num-buffers=2 ! {SCENE} ! {stage} ! mvdregister ! disparitylosslessenc ! fakesink")
    assert run.warned_once_of(words) if words else not run.warnings, run.warnings


@pytest.mark.parametrize("kind, array, stage, words", [
    ("GRAY8", numbered(1)[0].astype("u1"), "mvdmux name=m depth-format=metric", "8 bits"),
    ("GRAY16_LE", numbered(1)[0] % 256 * 257, "mvdmux name=m", "8 bits"),
    ("GRAY16_LE", numbered(1)[0] % 256, "mvdmux name=m", "8 bits"),
    ("GRAY16_LE", np.tile(numbered(1)[0], 2), "mvdmux name=m", "larger"),
    ("float", numbered(1)[0].astype("<f4"), "mvdmux name=m", "depth-scale=1000"),
    ("float", numbered(1)[0].astype("<f4"), "mvdmux name=m depth-scale=1000 ! depthfromfloat", None)])
def test_depth_that_cannot_mean_what_it_is_taken_for_is_reported_once(kind, array, stage, words):
    run = Run(f"{source('a', kind)} ! m.depth_0 {stage} ! disparitylosslessenc ! fakesink", a=buffers([array] * 2))
    assert run.warned_once_of(words) if words else not run.warnings, run.warnings


def test_ten_bit_luma_keeps_its_values_as_distances_and_needs_a_depth_format():
    luma = numbered(1)[0] - 500
    picture = np.concatenate([luma.ravel(), np.zeros(luma.size // 2, "<u2")])
    pipeline = f"{source('a', 'I420_10LE')} ! m.depth_0 mvdmux name=m {{}} ! {sink()}"
    assert Run(pipeline.format("depth-format=metric"), a=buffers([picture])).data() == [luma.tobytes()]
    assert "depth-format" in Run(pipeline.format(""), may_fail=True, a=buffers([picture])).error


@pytest.mark.parametrize("stage", ["", "mvddemux name=d d.depth_0 !"])
def test_depth_changes_its_byte_order_for_a_png(tmp_path, stage):
    reading = record(tmp_path / "a.mvd", f"{source('a')} ! disparitylosslessenc", a=buffers(numbered(1)))
    assert Run(f"{reading} ! {stage} pngenc ! pngdec ! {sink()}").data() == [numbered(1)[0].astype(">u2").tobytes()]
