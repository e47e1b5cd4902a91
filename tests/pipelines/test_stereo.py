# SPDX-License-Identifier: LGPL-2.1-or-later
"""depthfromstereo in the pipelines that it is for."""
import sys
from pathlib import Path

import numpy as np
import pytest
from in_process import play

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench.curves import psnr  # noqa: E402
from bench.material import Material  # noqa: E402
from bench.sections import matching  # noqa: E402

SIZE = "video/x-raw,width=240,height=180"


def luma_of(description):
    buffers, error = play(f"{description} ! videoconvert ! video/x-raw,format=I420")
    assert not error
    return np.frombuffer(buffers[0], "u1")[:240 * 180]


@pytest.mark.parametrize("rig, pixels", [("line", "I420"), ("arc", "I420"), ("arc", "BGRx")])
def test_a_stream_without_its_depth_is_rendered_again(rig, pixels):
    source = f"mvdtestsrc num-buffers=1 rig={rig} baseline=0.2"
    textures = (f"{source} views=2 ! {SIZE} ! depthedgeenc texture-qp=10 ! mvdextract depth=false ! mvddec "
                f"! videoconvert ! video/x-raw,format={pixels} ! depthfromstereo")
    # Rectified cameras are not the scene's, so the left view, rendered where the right one stands, is set beside that.
    right = luma_of(f"{textures} ! vsrssynth position=1")
    moved = luma_of(f"{textures} ! disparitylosslessenc texture-qp=10 ! mvdextract views=1 ! mvddec "
                    "! vsrssynth position=1 baseline=0.2")
    assert psnr(moved, right) > psnr(luma_of(textures), right) + 4


def test_one_view_is_refused_with_advice():
    # Not through gst-launch, which in 1.22 may hang on an error that comes before its main loop runs.
    assert "mvdmux" in play("videotestsrc num-buffers=1 ! depthfromstereo")[1].message


def test_unrelated_pictures_get_one_warning(launch):
    said = launch(f"mvdmux name=m ! depthfromstereo ! fakesink videotestsrc num-buffers=3 pattern=snow ! {SIZE},"
                  f"format=I420 ! m.texture_0 videotestsrc num-buffers=3 pattern=zone-plate kx2=9 ! {SIZE},"
                  "format=I420 ! m.texture_1 2>&1")
    assert said.count("WARNING: from element") == 1 and "could be matched" in said


def test_a_real_pair_renders_better_than_with_the_matcher_alone(real_data):
    material = Material(real_data, quick=True)
    _, peer, _, medium, *_ = matching.scores(material.stereo()[0], material.rows()[0].textures[3])
    assert medium < peer - 1
