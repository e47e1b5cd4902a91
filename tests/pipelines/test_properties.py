# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every property changes what comes out, and one name has one meaning."""
import functools
from collections import defaultdict
from pathlib import Path

import pytest
from in_process import GObject, Gst, play

ROOT = Path(__file__).resolve().parents[2]
CAMERAS = f"calibration={ROOT}/tests/fuzz/corpus/calibration/htm"
SIZE = "video/x-raw,width=96,height=64"
SCENE = f"mvdtestsrc num-buffers=5 views=2 depth-format=inverse ! {SIZE}"
ARRAY = f"mvdtestsrc num-buffers=1 views=3 depth-format=inverse ! {SIZE}"
CODED = "disparitylosslessenc ! identity"
KEYS = "key-int-max=2 depth-key-int-max=1 texture-exact=true"
ENCODER = f"speed-preset=best {KEYS}"
VIEWPOINT = "position=0.5 translate-x=0.1 translate-y=0.1 translate-z=0.1 yaw=5 pitch=5 roll=5"
WYNER_ZIV = f"{ENCODER} quality=8 gop=4"
# Small waves of coefficients are sent whether or not there is feedback.
NOISE = "videotestsrc num-buffers=3 pattern=snow ! video/x-raw,format={},width=96,height=64 ! {{}}"

# An element with the properties that it starts from, the pipeline around it, and settings to try one by one.
CASES = [
    ("mvdtestsrc num-buffers=2", f"{{}} ! {SIZE} ! {CODED}",
     f"{VIEWPOINT} views=2 depth-format=disparity noise=kinect texture=false moving-rig=false seed=1"),
    ("mvdtestsrc num-buffers=1 views=2", f"{{}} ! {SIZE} ! {CODED}", "rig=arc baseline=0.2"),
    ("mvdmux name=m", f"{SCENE} ! m.depth_0 {{}} ! {CODED}",
     f"depth-format=disparity depth-scale=7 z-near=2 z-far=9 intrinsics=9,9,9,9 {CAMERAS}"),
    (f"mvdmux name=m {CAMERAS}", f"{SCENE} ! m.depth_0 {{}} ! {CODED}", "cameras=5"),
    ("depthcolorize", f"{SCENE} ! {{}}", "colormap=viridis colormap=inferno colormap=gray near=3 far=3 view=1"),
    ("depthfilter", f"mvdtestsrc num-buffers=3 noise=kinect ! {SIZE} ! {{}} ! {CODED}",
     "near=3 far=3 flying-pixels=false steady=false complete=true"),
    ("depthkey far=3", f"{SCENE} ! {{}}", "near=2 far=2 feather=0"),
    ("depthfromfloat", "fakesrc num-buffers=1 sizetype=fixed sizemax=48 filltype=zero format=time "
     f"! video/x-depth-float,width=4,height=3,framerate=30/1 ! {{}} ! {CODED}", "depth-scale=5000"),
    ("depthfromstereo", f"{SCENE} ! {{}} ! {CODED}",
     "max-disparity=1 fill-holes=false speed-preset=medium"),
    ("disparitylosslessenc", f"{SCENE} ! {{}}",
     f"{ENCODER} texture-qp=40 max-error=2 max-relative-error=0.1 progressive=true"),
    ("disparitylosslessenc", f"mvdtestsrc num-buffers=1 ! {SIZE} ! {{}}", "max-error-metres=0.01"),
    *((f"{encoder} key-int-max=2", f"{SCENE} ! {{}}", "intra-refresh=true")
      for encoder in ("disparitylosslessenc", "depthedgeenc")),
    ("disparitylosslessenc max-error=2", f"{SCENE} ! {{}}", "bitrate=50"),
    ("depthedgeenc", f"{SCENE} ! {{}}", f"{ENCODER} texture-qp=40 qp=40 bitrate=50 tools=none tune=synthesis"),
    ("depthedgeenc speed-preset=medium", f"{SCENE} ! {{}}", "independent-depth=true"),
    ("depthedgeenc", f"mvdtestsrc num-buffers=2 noise=kinect ! {SIZE} ! {{}}", "max-hole-growth=2"),
    ("depthsegmentenc", f"{ARRAY} ! {{}}", "speed-preset=best qp=40"),
    ("depthsegmentenc", f"{SCENE} ! {{}}", f"{KEYS} texture-qp=40"),
    ("depthsilhouetteenc", f"{ARRAY} ! {{}}", "speed-preset=best qp=40 objects=9 layers=4"),
    ("depthsilhouetteenc", f"{SCENE} ! {{}}", f"{KEYS} texture-qp=40"),
    ("mvdhevcenc", f"{SCENE} ! {{}}", f"speed-preset=medium {KEYS} qp=40 tools=none independent-texture=true "
     "base-view=1"),
    ("mvdwarpstack", f"{ARRAY} ! {{}}", "speed-preset=best qp=40 coder=dct3d depth-coder=segment "
     "depth-coder=silhouette depth-coder=h264 depth-qp=10"),
    ("mvdwarpstack side-layers=never", f"{SCENE} ! {{}}", f"{KEYS} side-layers=always"),
    ("mvdwarpstack coder=dct3d", f"{ARRAY} ! {{}}", "matrix=1"),
    ("wzdepthenc", f"{SCENE} ! {{}}", f"{WYNER_ZIV} texture-qp=40"),
    ("wztextureenc", f"{SCENE} ! {{}}", f"{WYNER_ZIV} depth-qp=40"),
    ("wzdepthenc", NOISE.format("GRAY8"), "feedback=true"),
    ("wztextureenc", NOISE.format("I420"), "feedback=true"),
    *((f"wz{medium}dec", f"{SCENE} ! wz{medium}enc ! {{}} ! {CODED}", "speed-preset=best " +
       " ".join(f"side-info={way}" for way in ("obmc", "block", "flow", "key-flow", "joint")))
      for medium in ("depth", "texture")),
    ("mvdextract", f"{SCENE} ! disparitylosslessenc progressive=true ! {{}}", "views=1 depth=false layers=2"),
    ("vsrssynth", f"{ARRAY} ! {{}}", f"{VIEWPOINT} layout=anaglyph"),
    ("vsrssynth layout=tiles", f"{ARRAY} ! {{}}", "views=2 columns=2 spread=2 convergence=3 speed-preset=best"),
    ("vsrssynth position=1", f"mvdtestsrc num-buffers=1 ! {SIZE} ! {{}}", "baseline=0.2 unseen=black"),
    ("vsrssynth layout=top-bottom", f"{ARRAY} ! {{}}", "eye-distance=0.1 layout=quilt layout=rgbd unseen=transparent"),
    (f"vsrssynth {CAMERAS}", f"{ARRAY} ! {{}}", "camera=3"),
]
# These change no bytes, or need a device or a peer.
TESTED_ELSEWHERE = {"threads", "is-live", "navigation", "feedback-host", "feedback-port", "feedback-timeout",
                    "freenectsrc device", "freenectsrc depth-format", "freenectsrc texture", "vsrssynth calibration",
                    "max-samples", "mvdmux pace", "mvddemux repeats", "reconnect", "freenectsrc infrared",
                    "mvdmux max-age", "vsrssynth output-depth",
                    "mvdv4l2src device", "mvdv4l2src depth-scale", "host", "port", "bind-address", "link",
                    "mvdrtpsrc latency", "mvdrtpsink matrix", "max-bitrate"}


def own_properties():
    for name in (path.stem for path in ROOT.glob("elements/*.cpp") if path.stem != "plugin"):
        element = Gst.ElementFactory.make(name)
        for spec in GObject.list_properties(element):
            if spec.owner_type == element.__gtype__ and spec.flags & GObject.ParamFlags.WRITABLE:
                yield name, spec, element.get_property(spec.name)


@functools.cache
def output_of(description):
    buffers, error = play(description)
    assert buffers and not error, description
    return buffers


@pytest.mark.parametrize("element, around, settings", CASES, ids=[case[0].split()[0] for case in CASES])
def test_each_setting_changes_the_output(element, around, settings):
    plain = output_of(around.format(element))
    assert plain == output_of(around.format(f"{element} "))
    assert [each for each in settings.split() if output_of(around.format(f"{element} {each}")) == plain] == []


def test_no_property_is_left_out():
    tried = {f"{element.split()[0]} {each.split('=')[0]}"
             for element, _, settings in CASES for each in settings.split()}
    assert [f"{name} {spec.name}" for name, spec, _ in own_properties()
            if not {spec.name, f"{name} {spec.name}"} & (tried | TESTED_ELSEWHERE)] == []


def test_one_name_has_one_type_range_and_default():
    # Each of these counts or chooses something of its element's own, or can be left to the input.
    of_their_own = {"depth-format", "depth-qp", "depth-scale", "layers", "tools", "views", "device", "host", "matrix"}
    forms = defaultdict(set)
    for _, spec, default in own_properties():
        forms[spec.name].add((spec.value_type.name, getattr(spec, "minimum", 0), getattr(spec, "maximum", 0), default))
    assert {name for name, seen in forms.items() if len(seen) > 1} == of_their_own
