# SPDX-License-Identifier: LGPL-2.1-or-later
"""A running pipeline's coded pictures and sound, for any number of viewers. bindings/web/src/feed.ts reads them."""
from __future__ import annotations

import collections
import re
import struct
import threading
import time
from typing import Any, Callable

from ..errors import Error, Note
from ..gstreamer import gst

PICTURE, KEY_PICTURE, SOUND, ALIVE = range(4)
_ENCODER = "disparitylosslessenc depth-key-int-max=1"
_SINK = "appsink emit-signals=true async=false enable-last-sample=false"
#: What may wait for one viewer. Past that, it skips to the next key frame.
_LONGEST_WAIT_SECONDS = 2
_KEY_REQUEST_SECONDS = 0.5


def record(kind: int, time_ns: int = 0, payload: bytes = b"") -> bytes:
    return struct.pack("<BId", kind, len(payload), time_ns / 1e6) + payload


class Viewer:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: collections.deque[tuple[float, bytes]] = collections.deque()
        self.wants_key = True

    def offer(self, kind: int, data: bytes) -> None:
        with self._changed:
            if self._waiting and time.monotonic() - self._waiting[0][0] > _LONGEST_WAIT_SECONDS:
                self._waiting.clear()
                self.wants_key = True
            self.wants_key &= kind != KEY_PICTURE
            if kind != PICTURE or not self.wants_key:
                self._waiting.append((time.monotonic(), data))
                self._changed.notify()

    def next(self) -> bytes:
        """At least once a second, so that each end can tell a silent camera from a lost connection."""
        with self._changed:
            return self._waiting.popleft()[1] if self._changed.wait_for(lambda: self._waiting, 1) else record(ALIVE)


class Broadcast:
    """Takes the description's unlinked pads: raw MVD or a coded stream, and perhaps raw sound."""

    def __init__(self, description: str) -> None:
        self._gst = Gst = gst()
        self._viewers: set[Viewer] = set()
        self._lock = threading.Lock()
        self._key_requested = 0.0
        # To gst-launch, caps are only a link, and cannot end a chain.
        description = re.sub(r"(!\s*(?:video|audio)/[^\s!]+)(?![^\s!]*\s*!)(?=\s|$)(?<!,)", r"\1 ! identity",
                             description)
        try:
            self._pipeline = Gst.parse_launch_full(f"pipeline. ( {description} )", None, Gst.ParseFlags.FATAL_ERRORS)
        except Exception as error:
            raise Error(f"The pipeline is wrong: {getattr(error, 'message', error)}.") from None
        ends: dict[bool, list[Any]] = {True: [], False: []}
        for element in list(self._pipeline.children):
            if element.get_factory().get_name() == "mvdrtpsrc" and not element.get_static_pad("audio"):
                self._hear_link(element)
            for pad in element.srcpads:
                if not pad.is_linked():
                    # autoaudiosrc has any caps until it has found its device.
                    is_sound = ("Audio" in element.get_factory().get_metadata("klass")
                                or pad.query_caps(None).to_string().startswith("audio/"))
                    ends[is_sound].append(pad)
        if len(ends[False]) != 1 or len(ends[True]) > 1:
            raise Error("The pipeline must have one open end with pictures, and may have one with sound. Leave its "
                        "sink out.")
        # Both are given at their times, so a file plays at its own pace. A camera's frames are never early.
        self._pictures = self._attach(ends[False][0], self._way_for_pictures(ends[False][0]), PICTURE)
        for pad in ends[True]:
            self._attach(pad, "audioconvert ! audioresample ! audio/x-raw,rate=48000,channels=2 ! opusenc", SOUND)

    @staticmethod
    def _hear_link(element: Any) -> None:
        if not element.get_static_pad("src").is_linked():
            element.request_pad_simple("audio")

    def _way_for_pictures(self, pad: Any) -> str:
        raw = self._gst.Caps.from_string("video/x-raw; video/x-depth-float")
        coder = _ENCODER if pad.query_caps(None).can_intersect(raw) else "identity"
        return (f"{coder} ! video/x-h264 ! h264parse config-interval=-1 "
                "! video/x-h264,stream-format=byte-stream,alignment=au")

    def _attach(self, pad: Any, way: str, kind: int) -> Any:
        tail = self._gst.parse_bin_from_description(f"queue ! {way} ! {_SINK} name=end{kind} processing-deadline=0",
                                                    True)
        self._pipeline.add(tail)
        if not pad.get_parent_element().link_pads(pad.get_name(), tail, "sink"):
            raise Error(f"{pad.get_parent_element().get_name()} gives nothing that a browser can play. End the "
                        "pipeline with raw video plus depth, or with H.264 from one of our encoders.")
        sink = tail.get_by_name(f"end{kind}")
        sink.connect("new-sample", self._take, kind)
        return sink

    def _take(self, sink: Any, kind: int) -> Any:
        Gst, sample = self._gst, sink.emit("pull-sample")
        if not sample:
            return Gst.FlowReturn.OK
        buffer = sample.get_buffer()
        if kind == PICTURE and not buffer.has_flags(Gst.BufferFlags.DELTA_UNIT):
            kind = KEY_PICTURE
        running = sample.get_segment().to_running_time(Gst.Format.TIME, buffer.pts)
        if running == Gst.CLOCK_TIME_NONE:
            running = self._pipeline.get_current_running_time()
        data = record(kind, running, buffer.extract_dup(0, buffer.get_size()))
        with self._lock:
            viewers = list(self._viewers)
        for viewer in viewers:
            viewer.offer(kind, data)
        return Gst.FlowReturn.OK

    def join(self) -> Viewer:
        viewer = Viewer()
        with self._lock:
            self._viewers.add(viewer)
        return viewer

    def leave(self, viewer: Viewer) -> None:
        with self._lock:
            self._viewers.discard(viewer)

    def _request_key(self) -> None:
        with self._lock:
            is_wanted = any(viewer.wants_key for viewer in self._viewers)
        if is_wanted and time.monotonic() - self._key_requested > _KEY_REQUEST_SECONDS:
            self._key_requested = time.monotonic()
            request = self._gst.Structure.from_string("GstForceKeyUnit, all-headers=true")[0]
            self._pictures.send_event(self._gst.Event.new_custom(self._gst.EventType.CUSTOM_UPSTREAM, request))

    def play(self, on_note: Callable[[Note | str], None]) -> None:
        """Until the stream ends. When it is interrupted, it lets a recorder in the pipeline finish."""
        Gst, bus = self._gst, self._pipeline.get_bus()
        ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
        self._pipeline.set_state(Gst.State.PLAYING)
        try:
            while not (message := bus.timed_pop(Gst.SECOND // 20)) or not message.type & ends:
                self._request_key()
                if message and message.type == Gst.MessageType.LATENCY:
                    self._pipeline.recalculate_latency()
                elif message and message.type == Gst.MessageType.WARNING:
                    text, details = message.parse_warning()[0].message, message.parse_warning_details()
                    code = details and details.get_string("code")
                    # A link's sound was asked for only in case it has any.
                    if code != "sound-missing":
                        on_note(Note(text, code) if code else text)
            if message.type == Gst.MessageType.ERROR:
                error, detail = message.parse_error()
                cause = detail.splitlines()[-1] if detail and "\n" in detail else ""
                raise Error(f"{message.src.get_name()}: {error.message} {cause}".strip())
        except (KeyboardInterrupt, SystemExit):
            self._pipeline.send_event(Gst.Event.new_eos())
            bus.timed_pop_filtered(3 * Gst.SECOND, ends)
            raise
        finally:
            self._pipeline.set_state(Gst.State.NULL)
