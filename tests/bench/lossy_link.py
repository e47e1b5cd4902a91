# SPDX-License-Identifier: LGPL-2.1-or-later
"""A clip from one process to another, through a relay."""
import json
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from .fake_kinect import RATE
from .footage import Footage
from .link import ROOT, free_ports, resident_megabytes
from .process import BenchError, scratch
from .relay import Network, Relay

#: Sent after the frames that count, since only later packets show a loss, or bring its parity.
TAIL_FRAMES = 20


@dataclass(frozen=True)
class Ends:
    """The options of examples/rtp.py."""
    link: str
    encoder: str = "disparitylosslessenc depth-key-int-max=1"
    matrix: int = 10
    follow: int = 0
    latency_ms: int | None = None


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
    #: Of the receiver, each second.
    megabytes: list[float]

    def count(self, verdict: str) -> int:
        return len({arrival.captured for arrival in self.arrivals if arrival.verdict == verdict})

    def delay_ms(self, percentile: float, start: float = -np.inf, end: float = np.inf) -> float:
        delays = [each.decoded - each.captured for each in self.arrivals if start <= each.captured < end]
        return 1000 * float(np.percentile(delays, percentile)) if delays else np.nan


def send_clip(clip: Footage, frames: int, ends: Ends, network: Network) -> Outcome:
    path, sent_log, received_log, errors = scratch(".npz"), scratch(), scratch(), scratch()
    loop = clip.lasting(max(2 * clip.frames - 2, 1))
    np.savez(path, depth=loop.depth.astype("<u2"), texture=loop.textures[0])
    near = free_ports(12)
    far = near + 6
    job = json.dumps({**asdict(ends), "clip": str(path), "mux": clip.mux, "frames": frames + TAIL_FRAMES,
                      "send_port": near, "receive_port": far})
    offsets = {"lan": [0], "two-way": [0, 1], "one-way": [0, 2, 4]}[ends.link]
    megabytes = []
    with ExitStack() as stack:
        def start(role: str, log: Path) -> subprocess.Popen:
            process = stack.enter_context(subprocess.Popen(
                [sys.executable, "-m", "tests.bench.lossy_end", role, job], cwd=ROOT,
                stdout=stack.enter_context(log.open("w")), stderr=stack.enter_context(errors.open("a"))))
            stack.callback(process.kill)
            return process

        relay = stack.enter_context(Relay(network, {near + offset: far + offset for offset in offsets},
                                          {far + 2: near + 2} if ends.link == "two-way" else {}))
        deadline = time.monotonic() + 60 + 3 * frames / RATE
        receiver = start("receive", received_log)
        while "listening" not in errors.read_text() and receiver.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
        sender = start("send", sent_log)
        while sender.poll() is None and receiver.poll() is None and time.monotonic() < deadline:
            time.sleep(1)
            megabytes.append(resident_megabytes(receiver))
        time.sleep(0.5)
        if sender.poll() != 0 or receiver.poll() is not None or "Traceback" in errors.read_text():
            raise BenchError(f"The link failed or stalled: {errors.read_text()[-2000:]}")
    counted = set(sent_log.read_text().split()[:frames])
    arrivals = [Arrival(int(captured) / 1e9 - relay.started, int(decoded) / 1e9 - relay.started, verdict)
                for captured, decoded, verdict in map(str.split, received_log.read_text().splitlines())
                if captured in counted]
    path.unlink()
    return Outcome(frames, arrivals, relay.bytes, megabytes)
