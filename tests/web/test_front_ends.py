# SPDX-License-Identifier: LGPL-2.1-or-later
"""One table of settings and inputs gives the same metres, cameras, times and note codes in every front end."""
import json
import subprocess
import sys
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import mvd
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/pipelines"))
from in_process import Gst  # noqa: E402

LENS, DEPTH_LENS = "60,62,31.5,23.5", [30, 31, 15.5, 11.5]


@dataclass
class Case:
    """A flat map of 32x24 beside colour of 64x48. Times are in milliseconds, and 0 metres is no reading."""
    kind: str
    value: float
    settings: dict
    metres: float
    codes: tuple = ()
    #: Where the elements were released with another meaning.
    metres_in_elements: float | None = None
    intrinsics: str = LENS
    lens: list = field(default_factory=lambda: DEPTH_LENS)
    times: tuple = (0, 40, 90)
    shown: tuple = (0, 40, 90)


CASES = {
    "millimetres": Case("u2", 1500, {}, 1.5),
    "a scale": Case("u2", 1500, {"depth-scale": 5000}, 0.3),
    "the full-scale mark": Case("u2", 65535, {}, 0),
    "plain 8 bits": Case("u1", 255, {}, 0.5),
    "inverse": Case("u2", 13107, {"depth-format": "inverse", "z-near": 1, "z-far": 5}, 1 / 0.36),
    "a range alone at 8 bits": Case("u1", 51, {"z-near": 1, "z-far": 5}, 1 / 0.36),
    "a range alone at 16 bits": Case("u2", 13107, {"z-near": 1, "z-far": 5}, 1 / 0.36, ("depth-format-unstated",),
                                     13.107),
    "a scale alone at 8 bits": Case("u1", 255, {"depth-scale": 100}, 2.55, ("depth-format-unstated",), 0.5),
    "a range on metric": Case("u2", 1500, {"depth-format": "metric", "z-far": 5}, 1.5, ("setting-has-no-effect",)),
    "8-bit millimetres": Case("u1", 200, {"depth-format": "metric"}, 0.2, ("depth-has-8-bits",)),
    "disparity": Case("u2", 48, {"depth-format": "disparity", "depth-scale": 16}, 30 * 0.063 / 3),
    "kinect": Case("u2", 800, {"depth-format": "kinect-raw"}, 1 / (3.3309495161 - 0.0030711016 * 800)),
    "float metres": Case("f4", 2.25, {}, 2.25),
    "float millimetres": Case("f4", 2250, {}, 2250, ("depth-too-far",)),
    "a lens of another size": Case("u2", 1500, {}, 1.5, ("principal-point-off-centre",),
                                   intrinsics="525,525,319.5,239.5", lens=[262.5, 262.5, 159.5, 119.5]),
    "a time twice": Case("u2", 1500, {}, 1.5, ("time-not-rising",), times=(0, 40, 40), shown=(0, 40, 41)),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def expected(case, in_elements=False):
    metres = case.metres_in_elements if in_elements and case.metres_in_elements else case.metres
    return {"metres": pytest.approx(metres, rel=1e-5), "lens": pytest.approx(case.lens),
            "times": pytest.approx(case.shown)}


def read_in_python(path):
    clip = mvd.open(path)
    return {"metres": np.nan_to_num(clip[0].metres()[0, 0]), "lens": clip[0].depth_intrinsics,
            "times": [frame.pts_ns / 1e6 for frame in clip]}


def write_in_python(path, case):
    settings = {name.replace("-", "_"): value for name, value in case.settings.items()}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        with mvd.Writer(path, 25, intrinsics=json.loads(f"[{case.intrinsics}]"), **settings) as out:
            for at in case.times:
                out.write(np.full((24, 32), case.value, case.kind), np.zeros((48, 64, 3), "u1"), pts_ns=at * 10**6)
    return tuple(each.message.code for each in said)


@each_case
def test_python(tmp_path, case):
    assert write_in_python(tmp_path / "a.mp4", case) == case.codes
    assert read_in_python(tmp_path / "a.mp4") == expected(case)


@each_case
def test_c(tmp_path, case):
    words = [ROOT / "build/tests/mvd-front-end", tmp_path / "a.mp4", case.kind[1], case.value, case.intrinsics,
             ",".join(map(str, case.times)), *(f"{name}={value}" for name, value in case.settings.items())]
    found = json.loads(subprocess.run(map(str, words), check=True, capture_output=True, timeout=60).stdout)
    assert tuple(found.pop("codes")[:-1]) == case.codes and found == expected(case)


@each_case
def test_the_elements(tmp_path, case):
    media = {"u1": "video/x-raw,format=GRAY8", "u2": "video/x-raw,format=GRAY16_LE", "f4": "video/x-depth-float"}
    pipeline = Gst.parse_launch(
        f"mvdmux name=m intrinsics={case.intrinsics} {' '.join(f'{a}={b}' for a, b in case.settings.items())} "
        f"! disparitylosslessenc ! filesink location={tmp_path}/a.mvd "
        "appsrc name=color format=time caps=video/x-raw,format=RGB,width=64,height=48,framerate=25/1 ! m.texture_0 "
        f"appsrc name=depth format=time caps={media[case.kind]},width=32,height=24,framerate=25/1 ! m.depth_0")
    pipeline.set_state(Gst.State.PLAYING)
    pictures = {"color": np.zeros((48, 64, 3), "u1"), "depth": np.full((24, 32), case.value, case.kind)}
    for name, picture in pictures.items():
        for at in case.times:
            buffer = Gst.Buffer.new_wrapped(picture.tobytes())
            buffer.pts = at * Gst.MSECOND
            pipeline.get_by_name(name).emit("push-buffer", buffer)
        pipeline.get_by_name(name).emit("end-of-stream")
    codes, kinds = [], Gst.MessageType
    while (message := pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, kinds.EOS | kinds.ERROR | kinds.WARNING)) \
            and message.type == kinds.WARNING:
        fields = message.get_structure()
        details = fields.get_value("details")
        codes.append(details.get_string("code"))
    pipeline.set_state(Gst.State.NULL)
    # The depth of a time that comes twice has no picture of its own to pair with.
    assert message.type == kinds.EOS and tuple(code for code in codes if code != "pictures-dropped") == case.codes
    assert read_in_python(tmp_path / "a.mvd") == expected(case, in_elements=True)


def test_webassembly(tmp_path, browser):
    for index, case in enumerate(CASES.values()):
        write_in_python(tmp_path / f"{index}.mp4", case)
        assert browser.run("""
            const clip = await mvd.open(given[0]), frame = await clip.frame(0, { points: true });
            clip.close();
            return { metres: frame.points[2] || 0, lens: frame.depthIntrinsics,
                     times: Array.from(clip.times, (time) => 1000 * time) };
            """, browser.offer(tmp_path / f"{index}.mp4")) == expected(case), case


@pytest.mark.parametrize("flags, code", [("-itsscale 2 -i a.mp4", "times-differ"),
                                         ("-ss 0.1 -i a.mp4", "frames-hidden"),
                                         ("-i a.mp4 -bsf:v noise=drop=eq(n\\,3)", "damaged")])
def test_webassembly_and_python_say_the_same_of_a_file(tmp_path, browser, flags, code):
    write_in_python(tmp_path / "a.mp4", Case("u2", 1500, {}, 1.5, times=range(0, 400, 40)))
    subprocess.run(f"ffmpeg -v error {flags} -c copy b.mp4".split(), cwd=tmp_path, check=True)
    with pytest.warns(mvd.Note) as said:
        times = [frame.pts_ns / 1e9 for frame in mvd.open(tmp_path / "b.mp4")]
    assert [each.message.code for each in said] == [code] and len(times) == 10
    assert browser.run("""
        const clip = await mvd.open(given[0]);
        clip.close();
        return [clip.notes.map((note) => note.code), Array.from(clip.times)];
        """, browser.offer(tmp_path / "b.mp4")) == [[code], pytest.approx(times, abs=1e-4)]
