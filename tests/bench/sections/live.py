# SPDX-License-Identifier: LGPL-2.1-or-later
"""A Kinect over RTP: delay, and what is left after faults."""
import numpy as np

from ..fake_kinect import RATE, Recording, record
from ..link import faults, transfer
from ..material import Material
from ..process import scratch
from ..report import Cell, Report

TITLE = "Live streaming"
ORDER = 40

ENCODERS = ("disparitylosslessenc", "depthedgeenc bitrate=2000")


def delay_row(recording: Recording, encoder: str, frames: int) -> list[Cell]:
    link = transfer(recording, frames, encoder)
    skipped = sum((later - earlier - 1) % len(recording.depths)
                  for (_, earlier), (_, later) in zip(link.sent, link.sent[1:]))
    delays = [(decoded - taken) / 1e6 for (taken, _), (decoded, _) in zip(link.sent, link.received)]
    exact = sum(index is not None for index in link.delivered(recording))
    return [f"`{encoder}`", len(link.sent), skipped + len(link.sent) - len(link.received),
            exact if "lossless" in encoder else "lossy", *map(float, np.percentile(delays, [50, 99]))]


def fault_row(recording: Recording, share: float, kind: str, seconds: int) -> list[Cell]:
    link = transfer(recording, (seconds + 2) * RATE, network=faults(share, seconds), link=kind)
    delivered = link.delivered(recording)
    faulty = sum(taken < link.sent[0][0] + seconds * 1e9 for taken, _ in link.sent)
    missing = set(range(len(link.sent))) - set(delivered)
    return [f"{100 * share:.0f} %", f"`{kind}`",
            100 - 100 * sum(index < faulty for index in missing) / faulty, delivered.count(None),
            max(0, max(missing, default=0) + 1 - faulty)]


def run(material: Material, report: Report) -> None:
    seconds = 3 if material.quick else 60
    recording = record(scratch(), (seconds + 10) * RATE)
    report.text("fakenect replays the test scene at 640×480 and 30 frames a second into `mvdrtpsink`, which sends "
                "it over loopback to another process. Delay runs from the frame's timestamp to its decoded depth.")
    report.table(["Encoder", "Frames", "Lost", "Exact", "Delay, median ms", "99th percentile"],
                 [delay_row(recording, encoder, seconds * RATE) for encoder in ENCODERS])
    seconds = 2 if material.quick else 5
    report.text("Lossless depth, with this share of packets lost, as many reordered and as many duplicated for "
                f"{seconds} "
                "seconds. A frame takes dozens of packets, and counts only if its depth is exact. Key frames are at "
                "most 30 frames apart.")
    report.table(["Faults", "`link`", "Frames delivered, %", "Wrong depth", "Frames to recover afterwards"],
                 [fault_row(recording, share, kind, seconds) for share in (0.01, 0.05)
                  for kind in ("lan", "two-way")])
