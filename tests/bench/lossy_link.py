# SPDX-License-Identifier: LGPL-2.1-or-later
"""A clip from one process to another, through a relay."""
import json
from dataclasses import asdict, dataclass

import numpy as np

from .fake_kinect import RATE
from .footage import Footage
from .process import scratch
from .relay import Network, free_ports, relay_for
from .two_ends import run_ends

#: Sent after the frames that count, since only later packets show a loss, or bring its parity.
TAIL_FRAMES = 20


@dataclass(frozen=True)
class Ends:
    """The properties of mvdrtpsink and mvdrtpsrc."""
    link: str
    encoder: str = "disparitylosslessenc depth-key-int-max=1"
    matrix: int = 10
    follow: int = 0
    latency_ms: int = 0


@dataclass(frozen=True)
class Arrival:
    #: Seconds after the first packet.
    captured: float
    decoded: float
    verdict: str


@dataclass(frozen=True)
class Outcome:
    frames: int
    arrivals: list[Arrival]
    bytes: int

    def count(self, verdict: str) -> int:
        return len({arrival.captured for arrival in self.arrivals if arrival.verdict == verdict})

    def delay_ms(self, percentile: float, start: float = -np.inf, end: float = np.inf) -> float:
        delays = [each.decoded - each.captured for each in self.arrivals if start <= each.captured < end]
        return 1000 * float(np.percentile(delays, percentile)) if delays else np.nan


def send_clip(clip: Footage, frames: int, ends: Ends, network: Network) -> Outcome:
    path = scratch(".npz")
    loop = clip.lasting(max(2 * clip.frames - 2, 1))
    np.savez(path, depth=loop.depth.astype("<u2"), texture=loop.textures[0])
    near = free_ports(12)
    far = near + 6
    job = json.dumps({**asdict(ends), "clip": str(path), "mux": clip.mux, "frames": frames + TAIL_FRAMES,
                      "send_port": near, "receive_port": far})
    with relay_for(ends.link, network, near, far) as relay:
        logs = run_ends("lossy_end", [job], [job], frames / RATE)
    counted = set(logs.sent.split()[:frames])
    arrivals = [Arrival(int(captured) / 1e9 - relay.started, int(decoded) / 1e9 - relay.started, verdict)
                for captured, decoded, verdict in map(str.split, logs.received.splitlines())
                if captured in counted]
    path.unlink()
    return Outcome(frames, arrivals, relay.bytes)
