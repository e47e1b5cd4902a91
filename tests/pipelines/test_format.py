# SPDX-License-Identifier: LGPL-2.1-or-later
"""docs/format.md is enough to read streams from: format_reader.py follows it, and finds what the plugin wrote."""
import json
import re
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


STORED = (STREAMS / "digests.txt").read_text().splitlines()
SCENES = [line for line in STORED if not line.startswith("extras-")]
VERSIONS = {int(codec): int(version) for codec, version in
            re.findall(r"^\| (\d) \| \[.*\| (\d) \|", (STREAMS.parents[1] / "docs/format.md").read_text(), re.M)}


def units_due(description):
    """Those of layer 0 that hold pictures, as a file has them."""
    views = list(enumerate(description["views"]))
    due = {(reader.DEPTH, index) for index, view in views if "depth" in view}
    due |= {(reader.BASE_PICTURE, 0)} if description["base"] else set()
    if description["codec"] == CODECS["warpstack"]:
        return due | {(reader.TEXTURE, 0)}
    kind = reader.TEXTURE if reader.bit(description["flags"], 2) else reader.PICTURE
    shown = description.get("base view", 0) if description["base"] else None
    return due | {(kind, index) for index, view in views if "texture" in view and index != shown}


@pytest.mark.parametrize("name", [line.split()[0] for line in STORED])
def test_each_frame_has_the_units_that_its_description_calls_for(name):
    for unit in read(STREAMS / name):
        assert (next(iter(unit.units))[0] == reader.DESCRIPTION) == (unit.key or unit.depth_key)
        if unit.key or unit.depth_key:
            description = reader.read_description(unit.units[reader.DESCRIPTION, 0, 0])
            assert bool(description["parameters"]) == name.startswith(("warpstack", "multiview"))
        if geometry := unit.units.get((reader.GEOMETRY, 0, 0)):
            reader.read_geometry(geometry, len(description["views"]))
        found = {(reader.BASE_PICTURE if kind == reader.PICTURE_CHECK else kind, view)
                 for kind, view, _ in unit.units if reader.BASE_PICTURE <= kind <= reader.PICTURE_CHECK}
        repeated = {(reader.DEPTH, at // 4) for at in unit.units.get((reader.REPEATS, 0, 0), b"") if at % 4 == 1}
        assert units_due(description) - repeated <= found <= units_due(description)


def test_the_page_gives_each_codecs_latest_version():
    heads = [reader.read_description(read(STREAMS / line.split()[0])[0].units[reader.DESCRIPTION, 0, 0])
             for line in STORED]
    assert dict(sorted((head["codec"], head["version"]) for head in heads)) == VERSIONS


def test_further_planes_marks_and_bounds():
    first = read(STREAMS / "extras-planes.mvd")[0].units
    planes = [reader.read_extra_plane(first[kind, 0, 0]) for kind in (reader.INFRARED, reader.CONFIDENCE)]
    number, components = reader.read_exact_texture(first[reader.EXACT_TEXTURE, 0, 0])
    assert ([plane[:2] for plane in planes], number, len(components)) == ([((9, 7), 16), ((40, 28), 8)], 10, 3)
    assert all(unit[0] in (0, 1, 5) for unit in [plane[2] for plane in planes] + components)
    assert (reader.FULL_SCALE_MARKS, 0, 0) in read(STREAMS / "extras-marks.mvd")[0].units
    paced = read(STREAMS / "lossless-v2-bitrate.mvd")
    bounds = [reader.read_bound(unit.units[reader.BOUND, 0, 0]) for unit in paced]
    assert all(unit.key or unit.depth_key for unit in paced) and bounds == [(0, 0)] + [(0, 0.05)] * 5


def test_an_index_lists_every_frame():
    units = read(STREAMS / "extras-index.mvd")
    rate = reader.read_description(units[0].units[reader.DESCRIPTION, 0, 0])["rate"]
    frames, size = reader.read_index(units[-1].units[reader.INDEX, 0, 0])
    assert list(units[-1].units)[-1] == (reader.INDEX, 0, 0) and frames[-1][0] < size == units[-1].size
    assert frames[:-1] == [(unit.size, unit.key, *unit.times(rate)) for unit in units[:-1]]


def test_a_large_key_frame_is_padded_to_its_least_size(launch, tmp_path):
    launch("videotestsrc num-buffers=1 pattern=black ! video/x-raw,format=GRAY8,width=16384,height=256 "
           "! wzdepthenc ! filesink location=a.mvd")
    unit, = read(tmp_path / "a.mvd")
    least = ((16384 + 128) * (256 + 128) - 2**22) // 2048
    assert (reader.PADDING, 0, 0) in unit.units and least <= unit.size <= least + 4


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


def test_a_key_picture_has_a_copy_of_its_parameter_sets_and_each_map_its_bound():
    data = (STREAMS / "lossless-v2-stated.h264").read_bytes()
    key, other, *_ = reader.read_carried(data, False)
    sets = key.units[17, 0, 0].split(b"\0\0\0\1")[1:]
    assert [nal[0] & 31 for nal in sets] == [7, 8] and data.count(b"\0\0\0\1" + sets[1]) == 1
    assert (17, 0, 0) not in other.units
    assert [reader.read_bound(unit.units[reader.BOUND, 0, 0]) for unit in (key, other)] == [(2, 0)] * 2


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
        "rate": Fraction(25, 2), "codec": 6, "version": 2, "base": 1, "flags": 0b11000001, "delay": 3, "pixel": (4, 3),
        "parameters": b"",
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
