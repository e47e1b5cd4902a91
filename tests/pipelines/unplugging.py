# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a source whose mock keeps unplugging it, and prints what the process holds after a fifth and after all of it."""
import json
import os
import sys

from in_process import Gst


def holdings():
    pages = int(open("/proc/self/statm").read().split()[1])
    return {"megabytes": pages * os.sysconf("SC_PAGE_SIZE") / 2**20, "files": len(os.listdir("/proc/self/fd")),
            "threads": len(os.listdir("/proc/self/task")), "mappings": len(open("/proc/self/maps").readlines())}


times, losses, held = [], int(sys.argv[2]), []
pipeline = Gst.parse_launch(f"{sys.argv[1]} ! fakesink name=end sync=false signal-handoffs=true")
pipeline.get_by_name("end").connect("handoff", lambda _sink, buffer, _pad: times.append(buffer.pts))
pipeline.set_state(Gst.State.PLAYING)
lost = 0
while lost < losses:
    message = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, Gst.MessageType.WARNING | Gst.MessageType.ERROR)
    assert message and message.type == Gst.MessageType.WARNING, message and message.parse_error()
    if message.parse_warning_details().get_string("code") == "camera-lost":
        lost += 1
        if lost in (losses // 5, losses):
            held.append(holdings())
pipeline.set_state(Gst.State.NULL)
print(json.dumps({"times": times, "before": held[0], "after": held[1]}))
