# SPDX-License-Identifier: LGPL-2.1-or-later
"""One build of the module serves numpy 1 and numpy 2, and each reads what the other wrote."""
import subprocess
import sys

import pytest
from sources import ROOT

PYTHONS = {1: sys.executable, 2: ROOT / "build-numpy2/bin/python"}
COMMON = """
import mvd, numpy as np
assert np.__version__.startswith("{major}.")
ramp = np.arange(24 * 32).reshape(24, 32)
maps = dict(u1=(ramp % 251).astype("u1"), u2=(ramp + 1141).astype("u2"), f4=(ramp / 97 + 1).astype("f4"))
rgb = np.dstack([maps["u1"], maps["u1"][::-1], maps["u1"] // 2])
"""
WRITE = """
for name, depth in maps.items():
    with mvd.Writer(name + ".mp4", texture_exact=True, intrinsics=(32, 32, 16, 12)) as out:
        out.write(depth, rgb, infrared=maps["u2"], confidence=maps["u1"])
    assert mvd.decode(mvd.encode(depth)).tobytes() == depth.tobytes()
"""
READ = """
for name, depth in maps.items():
    frame = mvd.open(name + ".mp4")[0]
    for got, given in zip((frame.depth, frame.color, frame.infrared, frame.confidence),
                          (depth, rgb, maps["u2"], maps["u1"])):
        assert got.dtype == given.dtype and np.array_equal(got, given), name
frame = mvd.open("u2.mp4")[0]
assert np.allclose(frame.metres(), maps["u2"] / 1000) and np.allclose(frame.points()[..., 2], maps["u2"] / 1000)
"""


@pytest.mark.parametrize("writer, reader", [(1, 2), (2, 1), (2, 2)])
def test_every_type_comes_back_as_it_went_in(tmp_path, writer, reader):
    if not PYTHONS[2].exists():
        pytest.skip("scripts/setup --test fetches numpy 2 only where micromamba is installed")
    for major, job in ((writer, WRITE), (reader, READ)):
        subprocess.run([PYTHONS[major], "-c", COMMON.format(major=major) + job], cwd=tmp_path, check=True, timeout=60)
