# SPDX-License-Identifier: LGPL-2.1-or-later
"""The user's own data in a recording, and what packing it again keeps."""
import io
import json
import os
import shutil
import subprocess
import sys

import mvd
import numpy as np
import pytest
from PIL import Image
from sources import EPOCH, colour, depth, encoded

ARRAYS = {"action": np.arange(7.0), "mask": (depth(1) % 3).astype("u1"), "flag": np.bool_(True),
          "none": np.zeros((0, 3)), "seen": depth(3) > 9999,
          "wide": np.stack([depth(n) // 9 for n in range(3)], -1), "big": depth(2).astype(">i4"),
          "words": np.array(["mug", "tässe"]), "record": np.array([(1, 2.5)], [("id", "u1"), ("x", "f4")])}


def jpeg(n):
    return encoded(np.random.default_rng(n).integers(0, 60, (48, 64, 3), np.uint8) + colour(n) // 2, "JPEG")


def episode(path, count=5, **options):
    with mvd.Writer(path, metadata={"task": "müg"}, intrinsics=(50, 50, 32, 24), **options) as out:
        out.attach("robot.urdf", b"<robot/>")
        for n in range(count):
            out.write(depth(n) // 30, jpeg(n // 2), time_ns=EPOCH + n * 10**8, data=ARRAYS, name="wrist")
            out.write_message("/imu", EPOCH - n, bytes([n] * n), "Imu")
        out.attach("empty", b"")
        out.attach("late", io.BytesIO(b"ab" * 10**6))
    return path


def check_data(clip, count=5):
    assert (len(clip), clip.statistics()["frames"], clip.metadata, clip[-1].name) == \
        (count, count, {"task": "müg"}, "wrist")
    assert dict(clip.attachments) == {"robot.urdf": b"<robot/>", "empty": b"", "late": b"ab" * 10**6}
    assert list(clip.messages("/imu")) == [(EPOCH - n, bytes([n] * n), "Imu") for n in range(count)]
    assert {name: (each.dtype, each.shape, each.tobytes()) for name, each in clip[-1].data.items()} == \
        {name: (each.dtype, each.shape, each.tobytes()) for name, each in ARRAYS.items()}


@pytest.mark.parametrize("name, codec", [("a.mp4", "lossless"), ("a.mkv", "lossless"), ("a.mvd", "lossless"),
                                         ("b.mp4", "multiview"), ("b.mvd", "wyner-ziv-depth")])
def test_all_data_comes_back_and_adds_no_frame(tmp_path, cli, name, codec):
    check_data(mvd.open(episode(tmp_path / name, codec=codec)))
    facts = json.loads(cli.run("info", tmp_path / name, "--json"))
    assert (facts["topics"], facts["attachments"]["late"], facts["whole"]) == ({"/imu": 5}, 2 * 10**6, False)


def test_a_jpeg_is_the_exact_colour_and_a_repeated_one_is_kept_once(tmp_path):
    clip = mvd.open(episode(tmp_path / "a.mp4", texture_exact=True))
    assert [frame.color_jpeg for frame in clip] == [jpeg(n // 2) for n in range(5)]
    assert np.array_equal(clip[3].color, Image.open(io.BytesIO(jpeg(1))))
    with mvd.Writer(tmp_path / "b.mvd", texture_exact=True) as out:
        for _ in range(20):
            out.write(depth(0), jpeg(0))
    assert mvd.open(tmp_path / "b.mvd").statistics()["data_bytes"] < 2 * len(jpeg(0))
    assert mvd.open(episode(tmp_path / "c.mp4"))[0].color_jpeg is None


@pytest.mark.parametrize("first", [0, 1])
def test_pixels_and_jpegs_may_alternate(tmp_path, first):
    pixels = [np.asarray(Image.open(io.BytesIO(jpeg(n)))) for n in range(4)]
    with mvd.Writer(tmp_path / "a.mkv", texture_exact=True) as out:
        for n in range(4):
            out.write(depth(n), jpeg(n) if n % 2 == first else pixels[n])
    assert np.array_equal([frame.color for frame in mvd.open(tmp_path / "a.mkv")], pixels)


def test_what_is_refused_leaves_no_trace(tmp_path):
    with mvd.Writer(tmp_path / "a.mvd") as out:
        out.write(depth(0))
        out.attach("a", b"1")
        for refused in (lambda: out.attach("a", b"2"), lambda: out.write(depth(1), data={"x": [{}]}),
                        lambda: out.write_message("a\0b", 0, b""), lambda: out.write_message("t" * 5000, 0, b""),
                        lambda: out.write(depth(1, (8, 8)), data={"y": 1})):
            with pytest.raises((ValueError, TypeError, mvd.Error)):
                refused()
        out.write(depth(1))
    clip = mvd.open(tmp_path / "a.mvd")
    assert (len(clip), clip[1].data, dict(clip.attachments), clip.topics) == (2, {}, {"a": b"1"}, {})


@pytest.mark.filterwarnings("ignore::mvd.Note")
@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.mvd"])
def test_an_unfinished_file_has_the_data_before_its_last_frame_and_no_half_attachment(tmp_path, name):
    def pieces():
        yield b"half"
        out.write(depth(1))
        shutil.copy(tmp_path / name, tmp_path / f"cut-{name}")

    with mvd.Writer(tmp_path / name) as out:
        out.write(depth(0))
        out.write_message("/imu", 5, b"x")
        out.attach("log", pieces())
    clip = mvd.open(tmp_path / f"cut-{name}")
    assert list(clip.messages("/imu")) == [(5, b"x", "")]
    with pytest.raises(mvd.Error, match="cut off"):
        clip.attachments["log"]


def test_much_data_is_written_and_read_in_flat_memory(tmp_path):
    script = """if True:
        import mvd, numpy as np, re, sys
        piece, count = np.random.default_rng(1).bytes(1 << 20), int(sys.argv[1])
        with mvd.Writer("a.mvd") as out:
            out.attach("big", (piece for _ in range(count)))
            out.write(np.ones((8, 8), "u2"))
        clip = mvd.open("a.mvd")
        assert len(clip) == 1 and sum(each == piece for each in clip.attachments.pieces("big")) == count
        print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])"""
    small, large = (int(subprocess.check_output([sys.executable, "-c", script, count], cwd=tmp_path))
                    for count in ("100", "300"))
    os.remove(tmp_path / "a.mvd")
    assert large < small + 100_000


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", ["b.mkv", "b.mvd"])
def test_packing_again_copies_the_colour_and_the_data(tmp_path, cli, name, exact):
    before = mvd.open(episode(tmp_path / "a.mp4", 9, key_int_max=4, texture_exact=exact))
    said = cli.run("pack", tmp_path / "a.mp4", tmp_path / name, "--intrinsics", "51,51,32,24")
    after = mvd.open(tmp_path / name)
    check_data(after, 9)
    assert "copied" in said and after[8].intrinsics[0] == 51 and after.statistics()["key_frames"] == 3
    assert all(np.array_equal(before[n].color, after[n].color) and before[n].color_jpeg == after[n].color_jpeg
               for n in (7, 0, 3, 8))
    assert "colour-coded-again" in cli.run("pack", tmp_path / "a.mp4", tmp_path / "c.mp4", "--texture-qp", "30")


@pytest.mark.parametrize("source, name", [("s.mp4", "b.mp4"), ("s.mp4", "b.mkv"), ("s.mkv", "b.mp4")])
def test_packing_again_copies_the_sound(tmp_path, cli, source, name):
    def sound(path):
        return subprocess.check_output(["ffmpeg", "-v", "error", "-i", path, *"-map a -c copy -f data -".split()])

    episode(tmp_path / "a.mp4")
    subprocess.run(f"ffmpeg -v error -i a.mp4 -f lavfi -i sine=d=1 -c:v copy -c:a aac {source}".split(), cwd=tmp_path,
                   check=True)
    assert "left-out" not in cli.run("pack", tmp_path / source, tmp_path / name)
    check_data(mvd.open(tmp_path / name))
    assert sound(tmp_path / name) == sound(tmp_path / source) != b""
    assert "tracks-left-out" in cli.run("pack", tmp_path / source, tmp_path / "c.mp4", "--no-sound")


def test_a_frame_and_a_clip_show_themselves(tmp_path):
    clip = mvd.open(episode(tmp_path / "a.mp4"))
    one, all_of_it = (np.asarray(Image.open(io.BytesIO(each._repr_png_()))) for each in (clip[4], clip))
    assert one.shape == (180, 480, 3) and np.array_equal(all_of_it[360:], one)
    assert np.array_equal(one[0, 0], clip[4].color[0, 0]) and not one[22, 400].any() and one[90, 240:].all()
