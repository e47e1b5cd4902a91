# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lists of times and poses, and what names say."""
import mvd
import numpy as np
import pytest
from sources import EPOCH, ROOT, colour, depth, numbers, quaternion, save, turned, words

FRAMES = range(4)
MAPS = {f"depth/{n}.png": depth(n) for n in FRAMES}
TIMES = "".join(f"1700000000.{n}00000 depth/{n}.png\n" for n in FRAMES)


def lines(row, frames=FRAMES):
    return "".join(words(row(n)) + "\n" for n in frames)


def place(n):
    return [*turned(n)[:3, 3], *quaternion(n)]


POSES = "".join(f"1700000000.{n} {words(place(n))}\n" for n in FRAMES)
SAVINGS = {
    "windows": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "commas": lambda text: text.replace(" ", ",").replace("\n", ",,\n") + ",,,\n",
    "quoted": lambda text: "".join('"' + line.replace(" ", '","') + '"\n' for line in text.splitlines()),
    "decimal commas": lambda text: text.replace(".", ",").replace(",png", ".png"),
    "semicolons": lambda text: "sep=;\n" + text.replace(".", ",").replace(",png", ".png").replace(" ", ";"),
    "title and comments": lambda text: "Run 3 of the day\n\n" + text.replace("\n", "\t# seen\n"),
    "reversed": lambda text: "\n".join(text.splitlines()[::-1]),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_list_reads_the_same_however_it_was_saved(cli, tmp_path, saving):
    frames = cli.pack(save(tmp_path / "source", MAPS | {"depth.txt": SAVINGS[saving](TIMES),
                                                        "groundtruth.txt": SAVINGS[saving](POSES)}))
    assert [frame.time_ns for frame in frames] == [EPOCH + n * 10**8 for n in FRAMES]
    assert np.allclose([frame.pose for frame in frames], [turned(n) for n in FRAMES])


@pytest.mark.parametrize("text, step, code", [
    ("0\n40\n80\n120\n", 40, "time-unit-assumed"), ("time [us]\n0\n40\n80\n120\n", 0.04, ""),
    ("0,0\n0,5\n1,0\n1,5\n", 500, ""), ("0,1000\n1,1040\n2,1080\n3,1120\n", 40, "time-unit-assumed"),
    (lines(lambda n: [1_800_000_000 + 40_000 * n]), 40, "time-unit-assumed"), ("0.0\n0.5\n1.0\n", 500, "list-uneven"),
    ("".join(f"2024-01-02T10:00:0{n}+01:00\n" for n in FRAMES), 1000, ""),
    ("1700000000.000000\n1700000000.500000\n1700000001.000000\n17000", 500, "list-uneven"),
    ("1700000000.0\n1700000000.5\n0\n1700000001.5\n", 500, "times-mended"),
    ("frame,exposure,timestamp\n" + "".join(f"{n},9,{n / 4}\n" for n in (3, 2, 1, 0)), 250, "")], ids=range(10))
def test_times_in_any_unit_and_with_one_missing(cli, tmp_path, text, step, code):
    frames = cli.pack(save(tmp_path / "source", MAPS | {"times.txt": text}))
    assert np.allclose(np.diff([frame.time_ns for frame in frames]), step * 1e6) and f"{code}]" in cli.said


@pytest.mark.parametrize("name, text", [
    ("poses.txt", lines(lambda n: turned(n).T)), ("poses.txt", lines(lambda n: turned(n)[:3])),
    ("poses.txt", lines(lambda n: turned(n)[:3].T)), ("pose.txt", lines(place)),
    ("traj.txt", lines(lambda n: [n + 1, *place(n)])), ("traj.txt", lines(lambda n: [n, *turned(n).ravel()])),
    ("poses.txt", "".join(lines(lambda row: turned(n).T[row]) for n in FRAMES)),
    ("poses.csv", "x y z qx qy qz qw\nm m m - - - -\n" + lines(place)),
    ("poses.csv", "qw qx qy qz x y z\n" + lines(lambda n: np.array(place(n))[[6, 3, 4, 5, 0, 1, 2]]))], ids=range(9))
def test_poses_in_any_form(cli, tmp_path, name, text):
    frames = cli.pack(save(tmp_path / "source", MAPS | {name: text}))
    assert np.allclose([frame.pose for frame in frames], [turned(n) for n in FRAMES])


def test_pictures_that_count_from_one_take_the_first_lines(cli, tmp_path):
    files = {f"{n + 1}.png": depth(n) for n in FRAMES} | {"traj.txt": lines(turned, range(8))}
    assert np.allclose(cli.pack(save(tmp_path / "source", files))[0].pose, turned(0)) and "8 entries" in cli.said


def test_a_pose_that_is_not_known_is_none_even_with_a_rig(cli, tmp_path):
    source = save(tmp_path / "source", MAPS | {f"rgb/{n}.png": colour(n) for n in FRAMES} | {
        "poses.txt": lines(lambda n: np.zeros(16) if n == 1 else turned(n))[:-40]})
    for flags in ((), ("--calibration", ROOT / "tests/fuzz/corpus/calibration/rgbd")):
        frames = cli.pack(source, *flags)
        assert [frame.pose is None for frame in frames] == [False, True, False, True]
        assert np.allclose(frames[2].pose, turned(2)) and "no pose for 2 of 4" in cli.said
    assert not np.allclose(frames[2].depth_camera.pose, turned(2))


@pytest.mark.parametrize("name", ["times.txt", "depth.txt", "groundtruth.txt", "pose/1.txt", "calib.json", "clip.json",
                                  "transforms.json", "scene_camera.json", "rgb.mp4", "poses.npy"])
@pytest.mark.parametrize("content", [b"", b"\xff\x00\xfe junk", b"1 2\n3\n", b"[]"], ids=range(4))
def test_a_side_file_that_makes_no_sense_is_named_and_costs_no_depth(cli, tmp_path, name, content):
    assert len(cli.pack(save(tmp_path / "source", MAPS | {name: content}))) == 4
    assert any(line.startswith("Note: Left out") and name in line for line in cli.said.splitlines())


def test_the_users_lists_take_the_place_of_any_sources(cli, tmp_path):
    save(tmp_path, {"t": lines(lambda n: [1700000000 + n / 10]), "p": POSES, "bad": "1 2 3"})
    source = save(tmp_path / "source", MAPS | {"times.txt": "1\n2\n3\n4\n"})
    cli.run("pack", source, tmp_path / "a.mvd", "--times", "none")
    assert mvd.open(tmp_path / "a.mvd")[1].time_ns is None and "Left out times.txt" in cli.said
    for each in (source, tmp_path / "a.mvd"):
        frame = cli.pack(each, "--times", tmp_path / "t", "--poses", tmp_path / "p")[3]
        assert frame.time_ns == EPOCH + 3 * 10**8 and np.allclose(frame.pose, turned(3))
        assert "cannot be used" in cli.refusal(each, "--poses", tmp_path / "bad")


@pytest.mark.parametrize("names, step", [
    (["20200102T101559.500", "20200102T101559.750", "20200102T101600.000"], 250),
    (["2020-01-02_23-59-58", "2020-01-02_23-59-59", "2020-01-03_00-00-00"], 1000),
    (["1800000000", "1800033000", "1800066000"], 33), (["1c7d2e", "4ab3f9", "500d77"], None)], ids=range(4))
def test_names_with_dates_clocks_and_hashes(cli, tmp_path, names, step):
    frames = cli.pack(save(tmp_path / "source", {f"{kind}_{name}.png": make(n) for n, name in enumerate(names)
                                                 for kind, make in (("depth", depth), ("rgb", colour))}))
    assert numbers(frames) == [(0, 0), (1, 1), (2, 2)]
    assert list(np.diff([frame.time_ns for frame in frames])) == [step * 10**6] * 2 if step else "order" in cli.said
