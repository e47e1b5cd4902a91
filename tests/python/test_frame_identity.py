# SPDX-License-Identifier: LGPL-2.1-or-later
"""A frame is who it says it is, whatever tools and accidents did to its container."""
import os
import random
import subprocess

import mvd
import numpy as np
import pytest
from mishaps import PERIOD, Heard, ffmpeg, numbers, record
from pictures import SUFFIXES, depth_map

pytestmark = pytest.mark.filterwarnings("ignore::mvd.Note")
COUNT = 24
# By name: how ffmpeg makes it of a.mp4.
REMUXED = {"other.mp4": "", "other.mkv": "", "other.ts": "", "fragments.mp4": "-movflags frag_keyframe+empty_moov",
           "dash.mp4": "-movflags dash+global_sidx", "live.mkv": "-live 1", "wide.m2ts": "-mpegts_m2ts_mode 1"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("containers")
    for suffix in SUFFIXES:
        record(folder / f"a{suffix}", COUNT, key_int_max=8)
        # As a writer leaves it when it is killed.
        with mvd.Writer(folder / f"open{suffix}", 25, key_int_max=8) as out:
            for frame in mvd.open(folder / "a.mp4"):
                out.write(frame.depth, frame.color, time_ns=frame.time_ns)
            (folder / f"killed{suffix}").write_bytes((folder / f"open{suffix}").read_bytes())
    for name, flags in REMUXED.items():
        ffmpeg(folder, f"-i a.mp4 -c copy {flags} {name}")
    return folder


NAMES = [f"{stem}{suffix}" for stem in ("a", "killed") for suffix in SUFFIXES] + list(REMUXED)


@pytest.mark.parametrize("name", NAMES)
def test_every_container_gives_every_frame_at_its_time_and_says_whether_it_is_finished(files, name, capfd):
    with Heard() as heard:
        clip = mvd.open(files / name)
        assert numbers(clip[::-1]) == list(range(COUNT))[::-1]
    assert [frame.pts_ns for frame in clip] == [n * PERIOD for n in range(COUNT)]
    unknown = name in ("other.ts", "live.mkv", "wide.m2ts")
    assert clip.finished == (None if unknown else not name.startswith("killed"))
    assert heard.codes == ({"file-unfinished"} if name.startswith("killed") else set()) and not capfd.readouterr().err


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_other_players_read_an_unfinished_file(files, suffix):
    listed = subprocess.run(f"ffprobe -v warning -show_entries frame=pts_time -of csv=p=0 killed{suffix}".split(),
                            cwd=files, capture_output=True, text=True)
    assert [round(float(row.split(",")[0]) * 25) for row in listed.stdout.split()] == list(range(COUNT))
    demuxer = "qtdemux" if suffix == ".mp4" else "matroskademux"
    subprocess.run(f"gst-launch-1.0 -q filesrc location=killed{suffix} ! {demuxer} ! h264parse ! mvddec ! mvddemux "
                   "name=d d.depth_0 ! filesink location=depth.raw".split(), cwd=files, check=True, timeout=60)
    assert (files / "depth.raw").read_bytes() == b"".join(depth_map(n, (32, 24)).tobytes() for n in range(COUNT))


def harmed(data, rng):
    """Half of the harm goes where there is no frame: to the headers, and to the indexes at the end."""
    data = bytearray(data)
    at = rng.choice([rng.randrange(len(data)), rng.randrange(len(data)), rng.randrange(1500),
                     len(data) - 1 - rng.randrange(1200)])
    count = rng.choice([0, 0, 0, 1, 4, 64, 700, 4096])
    if count:
        data[at:at + count] = bytes(len(data[at:at + count]))
    else:
        data[at] ^= rng.choice([1 << rng.randrange(8), rng.randrange(1, 256)])
    return bytes(data), f"{count} bytes at {at}"


@pytest.mark.parametrize("name", NAMES)
def test_harm_anywhere_gives_no_wrong_frame_and_loses_none_in_silence(files, name, tmp_path):
    sound, rng, path = (files / name).read_bytes(), random.Random(name), tmp_path / name
    colours = [frame.color for frame in mvd.open(files / name)]
    for _ in range(int(os.environ.get("MVD_TEST_ROUNDS", 120))):
        data, harm = harmed(sound, rng)
        path.write_bytes(data)
        with Heard() as heard:
            try:
                clip = mvd.open(path, threads=1)
            except mvd.Error:
                continue
            found = numbers(clip)
            assert all(number in (index, None) for index, number in enumerate(found)), (harm, found)
            assert len(found) >= COUNT or "damaged" in heard.codes, (harm, found)
            on_time = all(abs(clip[n].pts_ns - n * PERIOD) <= 2_000_000 for n in found if n is not None)
            assert on_time or heard.codes & {"damaged", "times-differ", "frames-hidden"} or None in found, harm
            for frame, expected in list(zip(clip, colours))[::3]:
                try:
                    assert np.array_equal(frame.color, expected), (harm, frame.index)
                except mvd.Error:
                    pass


@pytest.mark.parametrize("suffix", [".ts", ".mkv", ".mp4", ".mvd"])
def test_joined_files_keep_their_order(tmp_path, suffix):
    for name, first in (("a", 0), ("b", 100)):
        record(tmp_path / f"{name}{'.mvd' if suffix == '.mvd' else '.mp4'}", 9, first)
        if suffix in (".ts", ".mkv"):
            ffmpeg(tmp_path, f"-i {name}.mp4 -c copy {name}{suffix}")
    joined = tmp_path / f"c{suffix}"
    if suffix == ".mp4":
        (tmp_path / "list").write_text("file a.mp4\nfile b.mp4\n")
        ffmpeg(tmp_path, "-f concat -i list -c copy c.mp4")
    else:
        joined.write_bytes(b"".join((tmp_path / f"{name}{suffix}").read_bytes() for name in "ab"))
    with Heard() as heard:
        clip = mvd.open(joined)
        assert numbers(clip) == [*range(9), *range(100, 109)]
    assert [frame.pts_ns for frame in clip] == [n * PERIOD for n in range(18)] and not heard.codes


def test_joined_files_keep_their_own_sizes_and_lenses(tmp_path):
    parts = [record(tmp_path / f"{size[0]}.mvd", 3, size=size) for size in ((32, 24), (64, 40))]
    (tmp_path / "c.mvd").write_bytes(b"".join(part.read_bytes() for part in parts))
    clip = mvd.open(tmp_path / "c.mvd")
    assert [frame.depth_intrinsics for frame in clip[2:4]] == [(32, 32, 16, 12), (64, 64, 32, 20)]


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts"])
def test_frames_that_a_tool_dropped_keep_their_places(files, tmp_path, suffix):
    ffmpeg(tmp_path, f"-i {files}/a.mp4 -c copy -bsf:v noise=drop=between(n\\,8\\,15) b{suffix}")
    clip = mvd.open(tmp_path / f"b{suffix}")
    assert numbers(clip) == [None if 8 <= n <= 15 else n for n in range(COUNT)]
    assert "8 frames are missing" in clip.damage


def test_a_trimmed_file_has_time_0_where_players_start_and_a_retimed_one_says_so(files, tmp_path):
    ffmpeg(tmp_path, f"-ss 0.44 -i {files}/a.mp4 -c copy trimmed.mp4")
    ffmpeg(tmp_path, f"-itsscale 2 -i {files}/a.mp4 -c copy slow.mp4")
    with Heard() as heard:
        trimmed, slow = mvd.open(tmp_path / "trimmed.mp4"), mvd.open(tmp_path / "slow.mp4")
    times = {n: frame.pts_ns for n, frame in zip(numbers(trimmed), trimmed)}
    assert times == {n: (n - 11) * PERIOD for n in range(8, COUNT)}
    assert slow[5].pts_ns == 10 * PERIOD and heard.codes == {"frames-hidden", "times-differ"}


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts"])
def test_depth_is_found_behind_other_tracks_and_those_are_named(files, tmp_path, cli, suffix):
    ffmpeg(tmp_path, f"-f lavfi -i sine=d=3 -f lavfi -i testsrc=s=32x24:d=0.2 -i {files}/a.mp4 -map 0 -map 1 -map 2 "
                     f"-c:a aac -c:v:0 libx264 -c:v:1 copy b{suffix}")
    clip = mvd.open(tmp_path / f"b{suffix}")
    assert (numbers(clip), clip.damage) == (list(range(COUNT)), None)
    assert clip.other_tracks == ("audio (aac)", "video (h264)")
    assert len(cli.pack(tmp_path / f"b{suffix}")) == COUNT and "[tracks-left-out]" in cli.said


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_a_wrong_time_does_not_reorder_a_codec_that_reorders(tmp_path, suffix):
    with mvd.Writer(tmp_path / "a.mp4", 25, codec="multiview", speed_preset="medium") as out:
        for n in range(12):
            out.write(np.full((32, 32), 20 * n + 10, np.uint8), np.full((32, 32, 3), 20 * n, np.uint8))
    ffmpeg(tmp_path, f"-i a.mp4 -c copy -bsf:v setts=pts=PTS+eq(N\\,2)*0.13/TB:dts=DTS b{suffix}")
    clip = mvd.open(tmp_path / f"b{suffix}")
    assert [round(frame.color.mean() / 20) for frame in clip] == list(range(12)) and "out of order" in clip.damage


def test_every_bit_of_a_parameter_set_leaves_the_colour_right_or_refused(tmp_path):
    data = record(tmp_path / "a.mp4", 2).read_bytes()
    expected, noted = mvd.open(tmp_path / "a.mp4")[1].color, 0
    start = data.index(b"\x67\x64", data.index(b"moof"))
    for bit in range(8 * start, 8 * data.index(b"\x06\x05", start)):
        harmed = bytearray(data)
        harmed[bit // 8] ^= 1 << bit % 8
        (tmp_path / "b.mp4").write_bytes(harmed)
        with Heard() as heard:
            try:
                assert np.array_equal(mvd.open(tmp_path / "b.mp4")[1].color, expected), bit
            except mvd.Error:
                pass
        noted += "picture-headers-changed" in heard.codes
    assert noted > 100


def test_a_frame_that_leans_on_a_lost_one_is_refused(tmp_path):
    data = bytearray(record(tmp_path / "a.mvd", 9, codec="wyner-ziv-depth", gop=4).read_bytes())
    starts = [at for at in range(len(data)) if data[at:at + 2] == b"\xd7M"]
    data[starts[4] + 25] ^= 1
    (tmp_path / "b.mvd").write_bytes(data)
    clip = mvd.open(tmp_path / "b.mvd")
    assert np.array_equal(clip[0].depth, mvd.open(tmp_path / "a.mvd")[0].depth)
    for index in (1, 2, 3):
        with pytest.raises(mvd.Error):
            clip[index].depth


def test_colour_after_an_intra_refresh_is_exact_and_needs_no_frame_from_long_before(tmp_path):
    record(tmp_path / "a.mvd", 60, intra_refresh=True, key_int_max=5)
    expected = [frame.color for frame in mvd.open(tmp_path / "a.mvd")]
    data = bytearray((tmp_path / "a.mvd").read_bytes())
    data[len(data) // 4] ^= 1
    (tmp_path / "b.mvd").write_bytes(data)
    for index in (59, 50, 47):
        assert np.array_equal(mvd.open(tmp_path / "b.mvd")[index].color, expected[index])


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.mvd", "other.ts"])
def test_salvage_keeps_each_frame_that_can_be_read(files, tmp_path, cli, name):
    data = bytearray((files / name).read_bytes())
    data[[at for at in range(len(data)) if data[at:at + 2] == b"\xd7M"][10] + 60] ^= 1
    (tmp_path / name).write_bytes(data)
    assert "--salvage" in cli.refusal(tmp_path / name)
    assert numbers(cli.pack(tmp_path / name, "--salvage")) == [n for n in range(COUNT) if n != 10]
    assert "[frames-left-out]" in cli.said and "[colour-replaced]" in cli.said
    cli.run("unpack", tmp_path / name, tmp_path / "out", "--salvage")
    assert len(list((tmp_path / "out/depth").iterdir())) == COUNT - 1


@pytest.mark.parametrize("encoder", ["disparitylosslessenc ! h264parse", "mvdhevcenc speed-preset=medium ! h265parse"])
def test_salvage_reads_an_mp4_that_never_got_its_index(tmp_path, cli, encoder):
    subprocess.run(f"gst-launch-1.0 -q mvdtestsrc num-buffers=12 ! video/x-raw,width=64,height=48 ! {encoder} ! mp4mux "
                   "name=m ! filesink location=a.mp4 audiotestsrc num-buffers=20 ! avenc_aac ! m.".split(),
                   cwd=tmp_path, check=True, timeout=120)
    data = (tmp_path / "a.mp4").read_bytes()
    (tmp_path / "b.mp4").write_bytes(data[:data.rindex(b"moov") - 4])
    assert "--salvage" in cli.refusal(tmp_path / "b.mp4")
    saved, whole = cli.pack(tmp_path / "b.mp4", "--salvage", "--texture-exact"), mvd.open(tmp_path / "a.mp4")
    assert len(saved) == 12
    assert all(np.array_equal(a.depth, b.depth) and np.array_equal(a.color, b.color) for a, b in zip(saved, whole))


@pytest.mark.parametrize("options, bound, words", [
    ({}, (0, 0), "exact"), ({"max_error": 3}, (3, 0), "within 3 stored units"), ({"codec": "edge"}, None, "no bound"),
    ({"max_relative_error": 0.07}, (0, 0.07), "within 7 %"), ({"max_error_metres": 0.002}, (2, 0), "within 2 stored"),
    ({"progressive": True}, (0, 0), "exact")])
def test_depth_says_how_exact_it_is(tmp_path, cli, options, bound, words):
    with mvd.Writer(tmp_path / "a.mvd", **options) as out:
        for n in range(3):
            out.write(depth_map(0), repeats=("depth",) * (n > 0))
    assert [frame.error_bound for frame in mvd.open(tmp_path / "a.mvd")] == [bound] * 3
    assert words in cli.run("info", tmp_path / "a.mvd")


def test_depth_that_lost_layers_or_predates_the_bound_claims_none(tmp_path):
    record(tmp_path / "a.mvd", 2, progressive=True)
    subprocess.run("gst-launch-1.0 -q filesrc location=a.mvd ! mvdparse ! mvdextract layers=5 ! filesink "
                   "location=b.mvd".split(), cwd=tmp_path, check=True, timeout=60)
    old = os.path.join(os.path.dirname(__file__), "../streams/lossless-bounded.mvd")
    assert [mvd.open(path)[1].error_bound for path in (tmp_path / "b.mvd", old)] == [None, None]
