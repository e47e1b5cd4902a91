# SPDX-License-Identifier: LGPL-2.1-or-later
"""What loading the plugin and its libraries costs."""
from ..material import Material
from ..process import least_cost
from ..report import Report

TITLE = "Start-up"
ORDER = 90


def run(material: Material, report: Report) -> None:
    without, loaded = (least_cost(f"gst-launch-1.0 videotestsrc num-buffers=0 ! {element} ! fakesink",
                                  2 if material.quick else 20) for element in ("identity", "vsrssynth"))
    report.text("A pipeline that ends before its first frame, with GStreamer's registry up to date.")
    report.table(["Pipeline", "Wall-clock ms", "Peak MB"],
                 [["stock elements", without.wall_ms, without.peak_mb],
                  ["with one of ours", loaded.wall_ms, loaded.peak_mb],
                  ["added", loaded.wall_ms - without.wall_ms, loaded.peak_mb - without.peak_mb]])
