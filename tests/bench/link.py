# SPDX-License-Identifier: LGPL-2.1-or-later
"""A fake Kinect in one process, RTP over loopback, and a decoder in another."""
import re
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from .fake_kinect import RATE, Recording
from .relay import Network, free_ports, relay_for
from .two_ends import run_ends


@dataclass(frozen=True)
class Transfer:
    #: The time of capture in nanoseconds, and the picture's number.
    sent: list[tuple[int, int]]
    #: The time of decoding, and the depth's checksum.
    received: list[tuple[int, int]]
    #: Of the sender and the receiver, each second.
    megabytes: list[tuple[float, float]]

    def delivered(self, recording: Recording) -> list[int | None]:
        """For each frame received, which one it is of those sent; None if it has no frame's exact depth."""
        checksums = recording.checksums
        return [max((index for index, (taken, picture) in enumerate(self.sent)
                     if taken < arrival and checksums[picture] == checksum), default=None)
                for arrival, checksum in self.received]


def faults(share: float, seconds: float) -> Network:
    """So many packets are lost, as many reordered and as many duplicated."""
    return Network(share, reordered=share, duplicated=share, faulty_for=seconds)


def transfer(recording: Recording, frames: int, encoder: str = "disparitylosslessenc", network: Network | None = None,
             link: str = "two-way") -> Transfer:
    near = free_ports(12)
    far = near + 6 * bool(network)
    with relay_for(link, network, near, far) if network else ExitStack():
        logs = run_ends("link_end", [near, link, frames, encoder], [far, link], frames / RATE, recording.environment)
    sent, received = ([(int(at), int(what)) for at, what in re.findall(r"^(\d+) (\d+)$", log, re.M)]
                      for log in (logs.sent, logs.received))
    return Transfer(sent, received, logs.megabytes)


def sound_lags_ms(link: str, seconds: int, network: Network, picture_delay_ms: int, fast_by: float = 0) -> list[float]:
    """For each flash that came with its click, how much later the click is to be played."""
    near = free_ports(12)
    with relay_for(link, network, near, near + 6):
        logs = run_ends("sound_end", [near, link, seconds, picture_delay_ms, fast_by], [near + 6, link], seconds)
    flashes, clicks = (np.array(re.findall(rf"^{kind} (\d+)$", logs.received, re.M), float) / 1e6
                       for kind in ("flash", "click"))
    lags = [float(clicks[abs(clicks - flash).argmin()] - flash) for flash in flashes if len(clicks)]
    return [lag for lag in lags if abs(lag) < 700]
