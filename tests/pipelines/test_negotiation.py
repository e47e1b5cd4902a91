# SPDX-License-Identifier: LGPL-2.1-or-later
"""What GStreamer and H.264 ask of the elements."""
import json

import pytest
from feeding import Run, buffers, numbered, numbers, sink, source
from in_process import Gst

SMALL = "video/x-raw,width=64,height=48"


def probe(run, name):
    return json.loads(run(f"ffprobe -v error -show_streams -of json {name}"))["streams"][0]


@pytest.mark.parametrize("stage", ["depthedgeenc", "mvdwarpstack", "disparitylosslessenc ! mvdextract"])
@pytest.mark.parametrize("asked, written", [("baseline", "Constrained Baseline"), ("main", "Main")])
def test_pictures_and_previews_have_the_profile_that_is_asked_for(run, launch, stage, asked, written):
    options = "texture=false" if "mvdextract" in stage else "views=3"
    launch(f"mvdtestsrc {options} num-buffers=2 ! {SMALL} ! {stage} ! video/x-h264,profile={asked} "
           "! filesink location=a.h264")
    assert probe(run, "a.h264")["profile"] == written


def test_the_level_covers_depth_that_is_put_into_other_pictures(run, launch):
    launch("mvdtestsrc noise=kinect num-buffers=3 ! video/x-raw,width=160,height=120 ! mvddemux name=d "
           "mvdembed name=e ! h264parse ! mp4mux ! filesink location=a.mp4 d.texture_0 ! queue ! x264enc bitrate=100 "
           "! h264parse ! e.video d.depth_0 ! queue ! disparitylosslessenc ! e.depth")
    stream = probe(run, "a.mp4")
    assert int(stream["bit_rate"]) <= 1500 * {11: 192, 12: 384, 13: 768, 20: 2000, 21: 4000}[stream["level"]]


@pytest.mark.parametrize("stage", ["disparitylosslessenc name=e", "disparitylosslessenc ! mvdextract name=e"])
def test_a_new_downstream_gets_the_carriage_that_it_takes(stage):
    def prepare(pipeline):
        def relink(pad, info):
            if info.get_buffer().offset == 3:
                output = pipeline.get_by_name("e").get_static_pad("src")
                old = output.get_peer()
                output.unlink(old)
                old.send_event(Gst.Event.new_eos())
                output.link(pipeline.get_by_name("parser").get_static_pad("sink"))
            return Gst.PadProbeReturn.OK
        pipeline.get_by_name("a").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, relink)
    frames = buffers(numbered(8))
    for number, frame in enumerate(frames):
        frame.offset = number
    run = Run(f"{source('a')} ! {stage} ! fakesink async=false h264parse name=parser ! mvddec ! {sink()}",
              prepare=prepare, a=frames)
    assert numbers(run.out["out"])[-4:] == [4, 5, 6, 7]


def test_an_unlinked_pad_is_reported_instead_of_waited_for():
    run = Run(f"videotestsrc num-buffers=3 ! {SMALL} ! x264enc ! h264parse ! e.video mvdembed name=e ! {sink()}")
    assert len(run.data()) == 3 and "Nothing is linked to the pad depth" in run.warnings[0]
    run = Run(f"{source('a')} ! disparitylosslessenc ! e.depth mvdembed name=e ! fakesink", may_fail=True,
              a=buffers(numbered(3)))
    assert "Nothing is linked to the pad video" in run.error


def test_a_refusal_that_comes_after_the_source_has_ended_is_an_error():
    assert Run(f"{source('a')} ! m.depth_0 mvdmux name=m ! video/x-raw,width=2 ! fakesink", may_fail=True,
               a=buffers(numbered(1))).error


def test_a_camera_is_asked_for_the_buffers_that_are_held_even_through_the_muxer():
    asked = []

    def prepare(pipeline):
        def note(pad, info):
            if info.get_query().type == Gst.QueryType.ALLOCATION:
                asked.append(info.get_query().parse_nth_allocation_pool(0)[2])
            return Gst.PadProbeReturn.OK
        pipeline.get_by_name("a").get_static_pad("src").add_probe(
            Gst.PadProbeType.QUERY_DOWNSTREAM | Gst.PadProbeType.PULL, note)
    for stage in ("", "m.depth_0 mvdmux name=m !"):
        Run(f"mvdtestsrc name=a texture=false num-buffers=1 ! {SMALL} ! {stage} wzdepthenc gop=8 ! fakesink",
            prepare=prepare)
    assert (asked[0], asked[-1]) == (9, 11)


def test_a_decoder_writes_into_the_pool_that_downstream_offers():
    pools = []

    def prepare(pipeline):
        pipeline.get_by_name("d").get_static_pad("src").add_probe(
            Gst.PadProbeType.BUFFER, lambda pad, info: pools.append(info.get_buffer().pool) or Gst.PadProbeReturn.OK)
    Run(f"mvdtestsrc num-buffers=2 ! {SMALL} ! disparitylosslessenc ! mvddec name=d ! videoconvert "
        "! video/x-raw,format=RGB ! fakesink", prepare=prepare)
    assert len(pools) == 2 and all(pools)


@pytest.mark.parametrize("bitrate, warns", [(5, True), (600, False)])
def test_only_a_bitrate_that_cannot_be_met_is_reported(bitrate, warns):
    run = Run(f"mvdtestsrc noise=kinect num-buffers=65 ! {SMALL} ! depthedgeenc bitrate={bitrate} ! fakesink")
    assert run.warned_once_of("bitrate") if warns else not run.warnings


def test_depthfromfloat_keeps_the_shape_of_the_pixels(launch):
    said = launch("-v fakesrc num-buffers=1 sizetype=fixed sizemax=48 filltype=zero format=time "
                  "! video/x-depth-float,width=4,height=3,framerate=30/1,pixel-aspect-ratio=4/3 ! depthfromfloat "
                  "! fakesink name=out")
    caps = next(line for line in said.splitlines() if "GstFakeSink:out" in line and "caps =" in line)
    assert "pixel-aspect-ratio=(fraction)4/3" in caps
