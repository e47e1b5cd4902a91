# SPDX-License-Identifier: LGPL-2.1-or-later
"""The benchmark's measures, and a short run of it."""
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench import curves, footage, peers, report, twelve_bits  # noqa: E402

CURVE = [(1000, 30), (2000, 33), (4000, 36), (8000, 39)]


def test_half_the_bytes_is_minus_fifty_per_cent_and_three_db():
    halved = [(size / 2, quality) for size, quality in CURVE]
    assert curves.bd_rate(CURVE, halved) == pytest.approx(-50)
    assert curves.bd_psnr(CURVE, halved) == pytest.approx(3)


def test_curves_that_do_not_overlap_have_no_bd_rate():
    assert math.isnan(curves.bd_rate(CURVE, [(100, 50), (200, 60)]))


def test_holes_are_filled_from_the_background():
    assert footage.without_holes(np.array([[0, 9, 0, 0, 4, 0]], "u1")).tolist() == [[9, 9, 4, 4, 4, 4]]


def test_a_lossy_peer_keeps_the_range_of_grey():
    ramp = np.tile(np.arange(256, dtype="u1"), (1, 64, 1))
    assert curves.psnr(peers.code(peers.x264(10, "fast"), ramp)[1], ramp) > 50


def test_a_peer_is_run_again_only_for_other_pictures_or_settings(tmp_path, monkeypatch):
    monkeypatch.setattr(peers, "cache", tmp_path)
    ramp = np.tile(np.arange(64, dtype="u1"), (1, 64, 1))
    sizes = [peers.code(peers.x264(qp, "fast"), frames)[0] for qp, frames in ((9, ramp), (40, ramp), (9, ramp * 3))]
    assert len(set(sizes)) == 3
    monkeypatch.setattr(peers, "_encode_command", None)
    assert peers.code(peers.x264(40, "fast"), ramp)[0] == sizes[1]


def test_twelve_bits_keep_holes_and_put_nothing_beside_them():
    depth = np.tile(np.arange(1000, 1640, 10, dtype="u2"), (1, 64, 1))
    depth[:, 20:40, 20:40] = 0
    decoded = twelve_bits.LogarithmicX265(depth, "fast").code(20)[1]
    assert np.array_equal(decoded == 0, depth == 0) and twelve_bits.flying(decoded, depth) == 0
    decoded[0, 5, 5] *= 2
    assert twelve_bits.flying(decoded, depth) == 1


def test_a_section_is_replaced_and_the_others_are_kept(tmp_path):
    page = report.Page(tmp_path / "page.md", ["first", "second"])
    for name, text in (("second", "kept\n"), ("first", "old\n"), ("first", "new\n")):
        page.replace(name, text)
    written = (tmp_path / "page.md").read_text()
    assert written.endswith("<!-- section first -->\nnew\n\n<!-- section second -->\nkept\n")


def test_it_runs_on_a_plain_folder_of_images(run, root, tmp_path):
    (tmp_path / "mine").mkdir()
    for index in range(3):
        slope = np.indices((41, 67)).sum(0) * 7 + 900 + index
        Image.fromarray(slope.astype("u2")).save(tmp_path / f"mine/{index}.png")
    run(f"PYTHONPATH={root}/tests:{root}/build/python /usr/bin/python3 -m bench lossless --quick --data mine"
        " --output out/page.md")
    assert "| mine |" in (tmp_path / "out/page.md").read_text()
    assert (tmp_path / "out/images/bench-lossless-speed.png").exists()
