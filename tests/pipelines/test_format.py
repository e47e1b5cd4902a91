# SPDX-License-Identifier: LGPL-2.1-or-later
"""docs/format.md is enough to read streams from: format_reader.py follows it, and finds what the plugin wrote."""
import json
from fractions import Fraction
from pathlib import Path

import format_reader as reader
import pytest

STREAMS = Path(__file__).resolve().parents[1] / "streams"
CODECS = {"lossless": 1, "edge": 2, "segment": 3, "silhouette": 4, "warpstack": 5, "wyner-ziv-depth": 6,
          "wyner-ziv-texture": 7, "multiview": 8}
IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1]


def read(path):
    data = path.read_bytes()
    return list(reader.read_mvd(data) if path.suffix == ".mvd" else reader.read_carried(data, path.suffix == ".h265"))


def head_of(units):
    description = reader.read_description(units[0].units[reader.DESCRIPTION, 0, 0])
    return description, reader.read_geometry(units[0].units[reader.GEOMETRY, 0, 0], len(description["views"]))


SCENES = [line for line in (STREAMS / "digests.txt").read_text().splitlines() if not line.startswith("extras-")]


def test_capture_times_and_repeats():
    units = read(STREAMS / "extras-planes.mvd")
    times = reader.read_capture_times(units[1].units[reader.CAPTURE_TIMES, 0, 0])
    assert times[0, 0] == times[0, 1] + 7 == 1_700_000_000_000_000_000 + 40_000_007
    assert units[2].units[reader.REPEATS, 0, 0] == bytes([1, 2]) and (reader.DEPTH, 0, 0) not in units[2].units


@pytest.mark.parametrize("line", SCENES, ids=lambda line: line.split()[0])
def test_a_stored_stream_holds_the_test_scene(line):
    name, frames = line.split()[:2]
    units = read(STREAMS / name)
    description, geometry = head_of(units)
    assert units[0].key and [unit.number for unit in units] == list(range(int(frames)))
    assert description["codec"] == next(number for codec, number in CODECS.items() if name.startswith(codec))
    times = sorted(unit.times(description["rate"])[0] for unit in units)
    rate = 2 if name.startswith("segment-v2") else 30
    assert [time - times[0] for time in times] == [10**9 * frame // rate for frame in range(int(frames))]
    for index, (view, cameras) in enumerate(zip(description["views"], geometry)):
        width, height = cameras["texture"]["size"]
        assert view.get("texture", view.get("depth")) == (width, height)
        assert cameras["texture"]["intrinsics"][:4] == [525 * width / 640] * 2 + [(width - 1) / 2, (height - 1) / 2]
        assert cameras["texture"]["pose"][0] == pytest.approx(0.063 * index, abs=1e-3)
        assert view.get("bits", 0) in (0, 8 if cameras["kind"] == "inverse" else 16)


def test_the_carriages_hold_the_same_units():
    for bare, carried in zip(read(STREAMS / "lossless-fast.mvd"), read(STREAMS / "lossless-fast.h264"), strict=True):
        assert bare.units.pop((reader.BASE_PICTURE, 0, 0)) and carried.units.pop((reader.PICTURE_CHECK, 0, 0))
        assert bare == carried


def test_the_fields_that_the_test_scene_leaves_at_their_defaults(launch, tmp_path):
    (tmp_path / "rig.json").write_text(json.dumps({
        "rgb_intrinsics": [50, 0, 31, 0, 51, 23, 0, 0, 1], "rgb_distortion": [0.1, -0.2, 0, 0, 0.3],
        "depth_intrinsics": [25, 0, 15, 0, 25, 23, 0, 0, 1], "R": IDENTITY, "T": [0.25, 0, 0]}))
    launch("mvdmux name=m calibration=rig.json depth-scale=5000 ! wzdepthenc gop=4 ! filesink location=a.mvd "
           "videotestsrc num-buffers=2 timestamp-offset=7000 ! video/x-raw,format=I420,width=64,height=48,"
           "framerate=25/2,pixel-aspect-ratio=4/3,colorimetry=bt709,chroma-site=mpeg2 ! m.texture_0 "
           "videotestsrc num-buffers=2 ! video/x-raw,format=GRAY16_LE,width=32,height=24 ! m.depth_0")
    units = read(tmp_path / "a.mvd")
    description, (view,) = head_of(units)
    assert description == {
        "rate": Fraction(25, 2), "codec": 6, "version": 2, "base": 1, "delay": 3, "pixel": (4, 3), "parameters": b"",
        "views": [{"texture": (64, 48), "colorimetry": (1, 1, 1, 2), "depth": (32, 24), "bits": 16}]}
    assert [unit.times(description["rate"]) for unit in units] == [(7000, 80_000_000), (80_007_000, 80_000_000)]
    assert view["format"][0] == 5000 and view["depth"]["size"] == (32, 24)
    assert view["texture"]["intrinsics"] == [50, 51, 31, 23, 0, 0.1, -0.2, 0, 0, 0.3] + [0] * 9
    assert view["depth"]["intrinsics"] == [25, 25, 15, 23] + [0] * 15
    assert view["depth"]["pose"][0] - view["texture"]["pose"][0] == 0.25


def test_a_stream_with_no_frame_rate_has_its_own_durations(launch, tmp_path):
    launch("videotestsrc num-buffers=2 ! video/x-raw,format=GRAY8,framerate=10/1 ! capssetter caps=video/x-raw,"
           "framerate=0/1 ! disparitylosslessenc ! filesink location=a.mvd")
    units = read(tmp_path / "a.mvd")
    assert (reader.GEOMETRY, 0, 0) not in units[0].units
    assert [unit.times(0) for unit in units] == [(0, 10**8), (10**8, 10**8)]
