# SPDX-License-Identifier: LGPL-2.1-or-later
"""Recordings for fakenect, which replays them through libfreenect's own interface."""
import os
import sysconfig
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .process import run

RATE = 30
TICKS_PER_FRAME = 2_000_000
WIDTH, HEIGHT = 640, 480


@dataclass(frozen=True)
class Recording:
    folder: Path
    #: The raw readings of the pictures that it repeats. A picture's first red sample is its number.
    depths: np.ndarray

    @property
    def environment(self) -> dict[str, str]:
        library = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/fakenect/libfreenect.so"
        return {**os.environ, "LD_PRELOAD": library, "FAKENECT_PATH": str(self.folder)}

    @property
    def checksums(self) -> list[int]:
        return [zlib.crc32(depth.tobytes()) for depth in self.depths]


def record(folder: Path, frames: int, pictures: int = 60, colour_lag: int = 300_000,
           without_colour: tuple[int, ...] = ()) -> Recording:
    """The test scene, over and over. The device's counter wraps after a few frames."""
    folder.mkdir()
    run(f"gst-launch-1.0 mvdtestsrc num-buffers={pictures} noise=kinect depth-format=kinect-raw ! mvddemux name=d "
        f"d.depth_0 ! queue ! filesink location={folder}/depth "
        f"d.texture_0 ! queue ! videoconvert ! video/x-raw,format=RGB ! filesink location={folder}/colour")
    depths = np.fromfile(folder / "depth", "<u2").reshape(pictures, HEIGHT, WIDTH)
    for number, colour in enumerate(np.fromfile(folder / "colour", "u1").reshape(pictures, -1)):
        colour[0] = number
        (folder / f"{number}.pgm").write_bytes(f"P5 {WIDTH} {HEIGHT} 65535\n".encode() + depths[number].tobytes())
        (folder / f"{number}.ppm").write_bytes(f"P6 {WIDTH} {HEIGHT} 255\n".encode() + colour.tobytes())
    names = []
    for frame in range(frames):
        for kind, suffix, lag in (("d", "pgm", 0), ("r", "ppm", colour_lag))[:1 if frame in without_colour else 2]:
            ticks = frame * TICKS_PER_FRAME + lag
            names.append(f"{kind}-{1 + ticks / TICKS_PER_FRAME / RATE:.6f}-{(ticks - 7_000_000) % 2**32}.{suffix}")
            (folder / names[-1]).symlink_to(f"{frame % pictures}.{suffix}")
    (folder / "INDEX.txt").write_text("".join(f"{name}\n" for name in names))
    return Recording(folder, depths)
