#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""The frames of several recordings as one dataset for training.

    dataset.py RECORDING...

PyTorch takes it as it is: DataLoader(DepthDataset(paths), batch_size=16, shuffle=True, num_workers=8).
"""
import bisect
import itertools
import sys
from collections.abc import Sequence

import mvd
import numpy as np


class DepthDataset:
    def __init__(self, paths: Sequence[str]) -> None:
        # The loader's workers use the cores, so each clip takes one thread.
        self.clips = [mvd.open(path, threads=1) for path in paths]
        self.starts = [0, *itertools.accumulate(map(len, self.clips))]

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, index: int) -> dict[str, np.ndarray]:
        index = range(len(self))[index]
        which = bisect.bisect(self.starts, index) - 1
        frame = self.clips[which][index - self.starts[which]]
        metres = frame.metres()
        valid = np.isfinite(metres)
        sample = {"depth": np.where(valid, metres, 0)[None], "valid": valid[None]}
        if frame.color is not None:
            sample["color"] = frame.color.transpose(2, 0, 1) / np.float32(255)
        return sample


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    dataset = DepthDataset(sys.argv[1:])
    print(len(dataset), "samples:", {name: array.shape for name, array in dataset[-1].items()})
