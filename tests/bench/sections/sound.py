# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whether sound and picture stay in step over a link."""
from concurrent.futures import ThreadPoolExecutor

from ..link import sound_lags_ms
from ..material import Material
from ..relay import Network
from ..report import Report

TITLE = "Sound and picture"
ORDER = 205

PICTURE_DELAY_MS = 120
FAST_BY = 200e-6
LINKS = {"lan": Network(), "two-way": Network(0.05, 1, 0.04), "one-way": Network(0.01)}


def run(material: Material, report: Report) -> None:
    seconds = 4 if material.quick else 600
    with ThreadPoolExecutor(len(LINKS)) as pool:
        lags = list(pool.map(lambda link: sound_lags_ms(link, seconds, LINKS[link], PICTURE_DELAY_MS, FAST_BY), LINKS))
    report.text(f"For {seconds} seconds, `mvdrtpsink` sends a flash of depth and a click each second to `mvdrtpsrc` in "
                f"another process. Its pictures are handed over {PICTURE_DELAY_MS} ms after their sound, as by a slow "
                f"encoder, and its clock is {1e6 * FAST_BY:.0f} parts in a million fast. The lag is that of each "
                "decoded click's timestamp behind its flash's, so it leaves out the sound card and the screen.")
    report.table(["`link`", "Loss, %", "Pairs", "Least lag, ms", "Greatest lag, ms"],
                 [[f"`{link}`", round(100 * network.loss), len(each), min(each), max(each)]
                  for (link, network), each in zip(LINKS.items(), lags)])
