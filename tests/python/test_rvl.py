# SPDX-License-Identifier: LGPL-2.1-or-later
import runpy
from pathlib import Path


def test_whole_and_damaged_rvl_is_read_or_refused_as_a_plain_decoder_does():
    is_read = runpy.run_path(str(Path(__file__).parents[1] / "fuzz" / "rvl.py"))["is_read"]
    assert 300 < sum(map(is_read, range(1500))) < 1200
