# SPDX-License-Identifier: LGPL-2.1-or-later
"""Frames to packets and back, for a transport of your own."""
from __future__ import annotations

import threading
from fractions import Fraction
from typing import Any, NoReturn, Optional, Sequence, Union, cast

from numpy.typing import ArrayLike

from . import _native
from .arguments import Path, option_list
from .errors import DamageWarning, note_of, warn
from .frame import Frame
from .writer import Capture, Writer, YuvPicture

# libmvd's state of a frame that has lost its depth.
_PICTURE_ONLY = 2


class Packet(bytes):
    """One frame's bytes. A receiver can start at a key packet. carriage is what its Decoder must be given."""
    key: bool
    pts_ns: int
    carriage: str


class _Held:
    """Stands for a recording, for a frame that is decoded already."""
    name, depth_needs_texture = "a stream", False

    def __init__(self, frame: _native.Frame, pts_ns: int) -> None:
        self._frame, self._pts_ns = frame, pts_ns

    def __reduce__(self) -> NoReturn:
        raise TypeError("A stream's frame cannot be pickled. Take its arrays.")

    def read(self, index: int, parts: int) -> _native.Frame:
        return self._frame

    def has_jpegs(self) -> bool:
        return False

    def frame_data(self, index: int, kind: int) -> list[Any]:
        return []

    def timing(self, index: int) -> tuple[int, int]:
        return self._pts_ns, 0


def held_frame(frame: _native.Frame, index: int, pts_ns: int) -> Frame:
    return Frame(cast(Any, _Held(frame, pts_ns)), index)


class _Outbox:
    """Stands for a Writer's file."""

    def __init__(self, options: list[str]) -> None:
        self.encoder, self.wants_key = _native.Encoder(options), False
        self.take_notes = self.encoder.take_notes
        self._packets: list[Packet] = []

    def write(self, frame: Optional[_native.Frame]) -> None:
        for data, *facts in self.encoder.send(frame, self.wants_key):
            packet = Packet(data)
            packet.key, packet.pts_ns, packet.carriage = cast(Any, facts)
            self._packets.append(packet)
        self.wants_key = False

    def finish(self) -> None:
        pass

    def take(self) -> list[Packet]:
        packets, self._packets = self._packets, []
        return packets


class _PacketWriter(Writer):
    def _open(self, path: Path, options: list[str]) -> _native.Writer:
        self.outbox = _Outbox(options)
        return cast(_native.Writer, self.outbox)


class Encoder:
    """Takes the arguments of Writer, but for the path. With carriage="video", packets are H.264 or H.265 in Annex B."""

    def __init__(self, fps: float | Fraction = 30, **options: Any) -> None:
        self._writer, self._lock = _PacketWriter("", fps, **options), threading.Lock()
        self._outbox = self._writer.outbox

    def encode(self, depth: Optional[ArrayLike] = None, color: Union[ArrayLike, YuvPicture, None] = None, *,
               key: bool = False, **more: Any) -> list[Packet]:
        """A frame of one view, as for Writer.write(). Gives the packets that are ready: with most codecs, one."""
        return self.encode_views([Capture(depth, color, **more)], key=key)

    def encode_views(self, views: Sequence[Capture], *, key: bool = False) -> list[Packet]:
        """key asks for a key frame, as a receiver does when its decoder's wants_key is true."""
        with self._lock:
            self._outbox.wants_key |= key
            self._writer.write_views(views)
            return self._outbox.take()

    def configure(self, **options: Any) -> None:
        """Changes some of the codec's options, such as bitrate, from the next frame on."""
        with self._lock:
            self._outbox.encoder.configure(option_list(options))

    def flush(self) -> list[Packet]:
        """The packets that are held back, at the end."""
        with self._lock:
            self._outbox.write(None)
            return self._outbox.take()


class Decoder:
    """carriage is "mvd", "h264" or "h265". Further options: threads, max_samples, and texture=False for depth alone."""

    def __init__(self, carriage: str = "mvd", **options: Any) -> None:
        self._native = _native.Decoder(option_list({"carriage": carriage, **options}))
        self._lock, self._count = threading.Lock(), 0

    def decode(self, packet: bytes) -> list[Frame]:
        """The frames that are ready. Loss or damage gives an mvd.DamageWarning, and no frame until depth is whole
        again. Colour may have faults for as long as wants_key is true."""
        return self._send(bytes(memoryview(packet)))

    def flush(self) -> list[Frame]:
        """The frames that are held back, at the end."""
        return self._send(None)

    @property
    def wants_key(self) -> bool:
        """Whether to ask the sender for a key frame."""
        with self._lock:
            return self._native.wants_key()

    def _send(self, packet: Optional[bytes]) -> list[Frame]:
        with self._lock:
            decoded = [each for each in self._native.send(packet) if each[1] != _PICTURE_ONLY]
            frames = [held_frame(frame, self._count + at, pts) for at, (frame, _, pts) in enumerate(decoded)]
            self._count += len(frames)
            notes = [note_of(note) for note in self._native.take_notes()]
        for note in notes:
            warn(DamageWarning(note.text, note.code, note.advice))
        return frames
