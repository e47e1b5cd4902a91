# SPDX-License-Identifier: LGPL-2.1-or-later
"""A fake Kinect in one process, RTP over loopback, and a decoder in another."""
import re
from contextlib import ExitStack
from dataclasses import dataclass

from .fake_kinect import RATE, Recording
from .relay import Network, Relay, free_ports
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
             retransmit: bool = True) -> Transfer:
    """Only the media crosses `network`; RTCP goes directly."""
    port = free_ports(4)
    with Relay(network, {port + 3: port}, {}) if network else ExitStack():
        logs = run_ends("link_end", [port, port + 3 * bool(network), frames, encoder], [port, retransmit],
                        frames / RATE, recording.environment)
    sent, received = ([(int(at), int(what)) for at, what in re.findall(r"^(\d+) (\d+)$", log, re.M)]
                      for log in (logs.sent, logs.received))
    return Transfer(sent, received, logs.megabytes)
