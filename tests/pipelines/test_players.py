# SPDX-License-Identifier: LGPL-2.1-or-later
import os
import re

import pytest

IN_3D = os.environ | {"GST_PLUGIN_FEATURE_RANK": "mvddec:MAX"}
VIEW = "video-filter='vsrssynth position=2'"


def shown(launch, tmp_path, player, name, options="", env=None):
    launch(f"{player} uri=file://{tmp_path}/{name} {options} "
           "video-sink='capsfilter caps=video/x-raw,format=I420 ! filesink location=shown.yuv'", env=env)
    return (tmp_path / "shown.yuv").read_bytes()


@pytest.mark.parametrize("player", ["playbin", "playbin3"])
def test_players_show_2d_by_default_and_3d_when_asked(launch, scene, tmp_path, player):
    source = scene.source(frames=10)
    launch(f"{source} ! disparitylosslessenc ! filesink location=a.mvd")
    launch(f"{source} ! disparitylosslessenc ! h264parse ! mp4mux ! filesink location=a.mp4")
    launch(f"{source} ! x264enc ! mp4mux ! filesink location=plain.mp4")
    flat, moved = shown(launch, tmp_path, player, "a.mvd"), shown(launch, tmp_path, player, "a.mvd", VIEW)
    assert len(flat) == len(moved) == 10 * scene.samples * 3 // 2 and flat != moved
    assert shown(launch, tmp_path, player, "a.mp4", VIEW) == flat
    assert shown(launch, tmp_path, player, "a.mp4", VIEW, IN_3D) == moved
    assert shown(launch, tmp_path, player, "plain.mp4", VIEW, IN_3D) == shown(launch, tmp_path, player, "plain.mp4")


def test_no_element_of_ours_outranks_another_h264_decoder(run, root):
    for name in (path.stem for path in root.glob("elements/*.cpp") if path.stem != "plugin"):
        facts = run(f"gst-inspect-1.0 {name}")
        assert "video/x-h264" not in facts or re.search(r"Rank +none", facts), name


def test_the_discoverer_describes_a_file(launch, run, scene):
    launch(f"{scene.source(frames=60)} ! disparitylosslessenc ! filesink location=a.mvd")
    facts = run("gst-discoverer-1.0 -v a.mvd")
    assert re.search(r"Duration: 0:00:0(2\.000|1\.999)", facts)
    assert "Seekable: yes" in facts and "Width: 96" in facts and "Video plus depth (lossless)" in facts
