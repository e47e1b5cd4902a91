# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pipelines in the test's own process, as an application runs them."""
import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstController", "1.0")
from gi.repository import GObject, Gst, GstController  # noqa: E402, F401

Gst.init(None)


def play(description, prepare=lambda pipeline: None):
    """Gives the bytes of each buffer that comes out, and the error if there is one."""
    pipeline = Gst.parse_launch(f"{description} ! appsink name=out sync=false wait-on-eos=false")
    prepare(pipeline)
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    samples = iter(lambda: pipeline.get_by_name("out").emit("try-pull-sample", 0), None)
    buffers = [sample.get_buffer() for sample in samples]
    pipeline.set_state(Gst.State.NULL)
    return ([buffer.extract_dup(0, buffer.get_size()) for buffer in buffers],
            end.parse_error()[0] if end.type == Gst.MessageType.ERROR else None)
