# SPDX-License-Identifier: LGPL-2.1-or-later
"""What docs/applications.md promises."""
import pytest
from in_process import Gst, GstController, play

SIZE = "video/x-raw,width=48,height=32"
DEPTH = f"mvdtestsrc num-buffers=4 texture=false ! {SIZE}"
SCENE = f"mvdtestsrc num-buffers=4 ! {SIZE}"


@pytest.mark.parametrize("pipeline, code", [
    (f"{DEPTH} ! m.depth_0 mvdmux name=m intrinsics=1,2", Gst.LibraryError.SETTINGS),
    (f"{DEPTH} ! depthsegmentenc", Gst.StreamError.FORMAT),
    (f"{DEPTH} ! depthedgeenc ! disparitylosslessdec", Gst.StreamError.WRONG_TYPE),
    (f"{DEPTH} ! m.depth_0 mvdmux name=m calibration=/no/such/file", Gst.ResourceError.FAILED),
], ids=lambda value: getattr(value, "value_nick", ""))
def test_an_error_has_the_code_of_its_cause(pipeline, code):
    assert play(pipeline)[1].matches(type(code).quark(), code)


@pytest.mark.parametrize("pipeline, name", [(f"mvdtestsrc num-buffers=4 texture=false name=it {{}} ! {SIZE}", "yaw"),
                                            # With one view, each picture depends on those before it.
                                            (f"mvdtestsrc num-buffers=4 views=2 depth-format=inverse ! {SIZE} "
                                             "! vsrssynth name=it {}", "translate-x"),
                                            (f"{DEPTH} ! depthcolorize name=it far=9 {{}}", "near")])
def test_a_control_source_drives_a_property(pipeline, name):
    def control(running):
        values, element = GstController.InterpolationControlSource(), running.get_by_name("it")
        values.set(0, 0.5)
        values.set(Gst.SECOND // 20, 1.5)
        element.add_control_binding(GstController.DirectControlBinding.new_absolute(element, name, values))
    first, second = (play(pipeline.format(f"{name}={value}"))[0] for value in (0.5, 1.5))
    assert first[2:] != second[2:]
    assert play(pipeline.format(""), control) == (first[:2] + second[2:], None)


def at_frame(number, action):
    """Calls `action` with the element named "it" just before that frame. It may return what a pad probe does."""
    def prepare(pipeline):
        def probe(pad, info):
            verdict = action(pad.get_parent()) if info.get_buffer().pts == Gst.SECOND * number // 30 else None
            return Gst.PadProbeReturn.OK if verdict is None else verdict
        pipeline.get_by_name("it").get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, probe)
    return prepare


def test_an_encoder_takes_a_change_at_the_next_frame():
    exact, _ = play(DEPTH)
    decoded, _ = play(f"{DEPTH} ! disparitylosslessenc name=it ! mvddec",
                      at_frame(2, lambda encoder: encoder.set_property("max-error", 9)))
    assert [ours == truth for ours, truth in zip(decoded, exact)] == [True, True, False, False]


def test_a_frame_that_lost_its_depth_is_black_as_depth_and_a_gap_in_the_demuxer():
    lossy = f"{SCENE} ! disparitylosslessenc ! video/x-h264 ! identity name=it ! mvddec"
    lose = at_frame(1, lambda _: Gst.PadProbeReturn.DROP)
    shown, _ = play(f"{lossy} ! depthcolorize", lose)
    assert [set(picture) <= {0, 255} for picture in shown] == [False, True, False]
    exact, _ = play(DEPTH)
    assert play(f"{lossy} ! mvddemux name=d d.depth_0", lose) == ([exact[0], exact[3]], None)


def test_only_a_live_source_waits_for_the_playing_state():
    for live, result in (("true", Gst.StateChangeReturn.NO_PREROLL), ("false", Gst.StateChangeReturn.ASYNC)):
        pipeline = Gst.parse_launch(f"mvdtestsrc texture=false is-live={live} ! {SIZE} ! fakesink")
        assert pipeline.set_state(Gst.State.PAUSED) == result
        pipeline.set_state(Gst.State.NULL)
