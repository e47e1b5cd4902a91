# SPDX-License-Identifier: LGPL-2.1-or-later
"""Notes have codes that the manual lists, and each front end words their advice."""
import pickle
import re

import mvd
import numpy as np
import pytest
from mishaps import Heard
from pictures import colour, depth_map
from sources import ROOT, save


def test_the_manual_lists_each_code_that_the_source_has():
    listed = set(re.findall(r"`([a-z0-9-]+)`", (ROOT / "docs/notes.md").read_text()))
    native = {code for folder in ("common", "gst", "elements") for path in (ROOT / folder).rglob("*.[ch]*")
              for code in re.findall(r'"([a-z0-9-]+)"_note', path.read_text())}
    scripted = {code for path in (ROOT / "bindings/python/mvd").rglob("*.py")
                for code in re.findall(r'Note\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*?",\s+"([a-z0-9-]+)"[,)]',
                                       path.read_text())}
    assert len(native) > 30 and scripted and (native | scripted) - listed <= {"some-code"}


def test_python_and_the_command_spell_a_setting_their_own_ways(tmp_path, cli):
    far = depth_map(1).astype("f4")
    with pytest.warns(mvd.Note, match="set depth_scale=1000") as said, mvd.Writer(tmp_path / "a.mvd") as out:
        for _ in range(70):
            out.write(far)
    note, = (each.message for each in said)
    assert (note.code, said[0].filename) == ("depth-too-far", __file__)
    assert str(pickle.loads(pickle.dumps(note))) == str(note)
    cli.pack(tmp_path / "a.mvd")
    assert "set --depth-scale 1000. [depth-too-far]" in cli.said


def test_a_lens_gets_the_same_note_by_flag_as_by_file(tmp_path, cli):
    source = save(tmp_path / "source", {"0.png": depth_map(0)})
    (tmp_path / "k.txt").write_text("525 0 319.5\n0 525 239.5\n0 0 1\n")
    for flags in (("--intrinsics", "525,525,319.5,239.5"), ("--calibration", tmp_path / "k.txt")):
        cli.pack(source, *flags)
        assert cli.said.count("[principal-point-off-centre]") == 1


@pytest.mark.parametrize("given, codes", [({}, {"calibration-scale-unused"}), ({"depth_scale": 1}, set()),
                                          ({"depth_format": mvd.DepthFormat(scale=1)}, set())])
def test_a_scale_is_asked_for_only_if_it_was_not_given(tmp_path, given, codes):
    (tmp_path / "k.json").write_text('{"width": 8, "height": 8, "depth_scale": 5000, "K": [8, 0, 4, 0, 8, 4, 0, 0, 1]}')
    with Heard() as heard, mvd.Writer(tmp_path / "a.mvd", calibration=tmp_path / "k.json", **given) as out:
        out.write(np.ones((8, 8), np.float32))
    assert heard.codes == codes


def test_a_depth_camera_that_is_placed_alone_keeps_its_distance_from_the_colour(tmp_path):
    pose = np.eye(4)
    pose[0, 3] = -0.05
    with Heard() as heard, mvd.Writer(tmp_path / "a.mvd", intrinsics=(60, 60, 32, 24),
                                      depth_intrinsics=mvd.Camera((50, 50, 32, 24), pose=pose)) as out:
        out.write(depth_map(0), colour(0))
    frame = mvd.open(tmp_path / "a.mvd")[0]
    assert (frame.pose[0, 3], frame.depth_camera.pose[0, 3], heard.codes) == (0, -0.05, {"colour-camera-unplaced"})


@pytest.mark.parametrize("times, shown, code", [([0, 7200, 7201], [0, 0.04, 1.04], "time-gap-closed"),
                                                ([9, 3, 4], [0, 0.04, 1.04], "time-not-rising")])
def test_times_that_a_file_cannot_hold_are_mended_with_a_note(tmp_path, times, shown, code):
    with Heard() as heard, mvd.Writer(tmp_path / "a.mp4", 25) as out:
        for at in times:
            out.write(depth_map(0), time_ns=at * 10**9)
    clip = mvd.open(tmp_path / "a.mp4")
    assert [(frame.pts_ns / 1e9, frame.time_ns / 1e9) for frame in clip] == list(zip(shown, times))
    assert heard.codes == {code}


def test_yaml_aliases_and_merges_are_followed_and_bounded(tmp_path):
    (tmp_path / "rig.yaml").write_text("cam0: &left\n  K: &k [60, 0, 31.5, 0, 60, 23.5, 0, 0, 1]\n"
                                       "  D: [&a 0.1, *a, 0, 0, 0]\n"
                                       "cam1:\n  <<: [*left]\n  D: [0.3, 0, 0, 0, 0]\ncam2: {K: *k}\n")
    with mvd.Writer(tmp_path / "a.mvd", calibration=tmp_path / "rig.yaml") as out:
        out.write_views([mvd.Capture(depth_map(0))] * 3)
    cameras = [view.camera for view in mvd.open(tmp_path / "a.mvd")[0].views]
    lenses = [(camera.intrinsics[0], camera.distortion[:2]) for camera in cameras]
    assert lenses == [(60, (0.1, 0.1)), (60, (0.3, 0)), (60, ())]
    ninefold = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}1]\n" for n in range(12))
    (tmp_path / "huge.yaml").write_text("a0: &a0 [1]\n" + ninefold)
    with pytest.raises(ValueError, match="at most"):
        mvd.Writer(tmp_path / "a.mvd", calibration=tmp_path / "huge.yaml")


def test_an_error_has_a_code(tmp_path):
    with pytest.raises(ValueError) as raised:
        mvd.Writer(tmp_path / "a.mvd", max_errors=1)
    assert raised.value.code == "bad-option" and "max_error" in str(raised.value)


def test_a_wrong_argument_cannot_steer_the_terminal(cli, capsys):
    with pytest.raises(SystemExit):
        cli.run("info", "a.mp4", "b\x1b[2J\n.mp4")
    assert capsys.readouterr().err.rstrip("\n").isprintable()


def test_a_calibration_that_places_several_views_overrules_their_own_poses(tmp_path, cli):
    rough = np.eye(4)
    rough[0, 3] = 0.324
    with mvd.Writer(tmp_path / "a.mvd", intrinsics=(60, 60, 31.5, 23.5)) as out:
        out.write_views([mvd.Capture(depth_map(0), pose=pose) for pose in (np.eye(4), rough)])
    (tmp_path / "rig.txt").write_text("".join(
        f"cam{n}\n60 0 31.5\n0 60 23.5\n0 0 1\n0 0\n1 0 0 {0.3 * n}\n0 1 0 0\n0 0 1 0\n\n" for n in range(2)))
    frame, = cli.pack(tmp_path / "a.mvd", "--calibration", tmp_path / "rig.txt")
    assert [view.pose[0, 3] for view in frame.views] == pytest.approx([0, 0.3]) and "[poses-replaced]" in cli.said


def test_a_map_that_is_lent_to_earlier_frames_is_one_point_cloud(tmp_path, cli):
    names = {"depth/5.png": depth_map(5), **{f"rgb/{n}.png": colour(n) for n in (3, 4, 5)}}
    cli.pack(save(tmp_path / "source", names), "--intrinsics", "60,60,31.5,23.5")
    cli.run("unpack", tmp_path / "packed0.mp4", tmp_path / "out", "--format", "ply")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["000002.ply"]
