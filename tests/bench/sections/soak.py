# SPDX-License-Identifier: LGPL-2.1-or-later
"""Memory over a long run."""
from ..fake_kinect import RATE, record
from ..link import transfer
from ..material import Material
from ..process import scratch
from ..report import Report

TITLE = "Memory over ten minutes"
ORDER = 41


def run(material: Material, report: Report) -> None:
    frames = (10 if material.quick else 600) * RATE
    link = transfer(record(scratch(), 2 * frames), frames)
    moments = [len(link.megabytes) * tenths // 10 for tenths in (1, 3, 5, 7)] + [len(link.megabytes) - 2]
    report.text(f"The lossless link of the section above: {len(link.sent):,} frames sent and {len(link.received):,} "
                "received. Resident megabytes of each process, its Python interpreter included.")
    report.table(["After, s", *map(str, moments)],
                 [[name, *(link.megabytes[second][end] for second in moments)]
                  for end, name in enumerate(("Sender", "Receiver"))])
