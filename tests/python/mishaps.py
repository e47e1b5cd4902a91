# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small recordings whose frames say who they are, and what happens to such files."""
import subprocess
import warnings

import mvd
import numpy as np
from pictures import EPOCH, colour, depth_map

SIZE, PERIOD = (32, 24), 40_000_000


def record(path, count, first=0, size=SIZE, **options):
    with mvd.Writer(path, 25, intrinsics=(size[0], size[0], size[0] / 2, size[1] / 2), threads=1, **options) as out:
        for n in range(first, first + count):
            out.write(depth_map(n, size), colour(n, size), time_ns=EPOCH + n * PERIOD)
    return path


def ffmpeg(folder, words):
    subprocess.run(["ffmpeg", "-v", "error", "-y", *words.split()], cwd=folder, check=True, timeout=120)


def numbers(clip):
    """Of each frame, by its capture time, once its depth is found to be that frame's; None where it is refused."""
    found = []
    for frame in clip:
        try:
            number = (frame.time_ns - EPOCH) // PERIOD
            assert np.array_equal(frame.depth, depth_map(number, frame.depth.shape[::-1]))
        except mvd.Error:
            number = None
        found.append(number)
    return found


class Heard(warnings.catch_warnings):
    """codes has those of the notes that came up inside."""

    def __init__(self):
        super().__init__(record=True)

    def __enter__(self):
        self._caught = super().__enter__()
        warnings.simplefilter("always")
        return self

    @property
    def codes(self):
        return {each.message.code for each in self._caught if isinstance(each.message, mvd.Note)}
