# SPDX-License-Identifier: LGPL-2.1-or-later
"""A network between ports on loopback: it mishandles packets by a seeded chance, delays them, and may be narrow."""
import heapq
import itertools
import math
import random
import select
import socket
import threading
import time
from contextlib import ExitStack
from dataclasses import dataclass

from .process import BenchError

LOOPBACK = "127.0.0.1"
#: IP and UDP.
HEADER_BYTES = 28
#: What a narrow link holds before it drops.
QUEUE_SECONDS = 0.2


@dataclass(frozen=True)
class Network:
    #: The share of packets, each way.
    loss: float = 0
    #: The mean length of a run of losses; 1 makes them independent.
    burst: float = 1
    round_trip: float = 0
    #: From so many seconds after the first packet on, so many bits a second, towards the receiver.
    rates: tuple[tuple[float, float], ...] = ()
    #: The shares of packets that are overtaken by the next, and that come twice.
    reordered: float = 0
    duplicated: float = 0
    #: After so many seconds, no more packets are lost, reordered or duplicated.
    faulty_for: float = math.inf


def free_ports(count: int, kind: int = socket.SOCK_DGRAM) -> int:
    """The first of so many in a row."""
    for _ in range(100):
        first = random.SystemRandom().randrange(20000, 30000, 2)
        with ExitStack() as held:
            try:
                for port in range(first, first + count):
                    held.enter_context(socket.socket(type=kind)).bind((LOOPBACK, port))
            except OSError:
                continue
        return first
    raise BenchError("No ports are free on loopback.")


class Loss:
    """Gilbert's chain of two states."""

    def __init__(self, network: Network, seed: int) -> None:
        self._chance, self._lost = random.Random(seed).random, False
        self._starts = self._stays = network.loss
        if network.burst > 1:
            self._starts, self._stays = network.loss / (1 - network.loss) / network.burst, 1 - 1 / network.burst

    def __call__(self) -> bool:
        self._lost = self._chance() < (self._stays if self._lost else self._starts)
        return self._lost


class Relay(ExitStack):
    """`forward` and `back` give, for each port that it listens on, the port that it sends to."""

    def __init__(self, network: Network, forward: dict[int, int], back: dict[int, int], seed: int = 1) -> None:
        super().__init__()
        #: Offered by the sender.
        self.bytes = 0
        #: When the first packet came, as time.time() has it.
        self.started = 0.0
        self._network, self._free_at = network, 0.0
        self._losses = {True: Loss(network, seed), False: Loss(network, seed + 1)}
        self._chance = random.Random(seed + 2).random
        self._routes: dict[socket.socket, tuple[int, bool]] = {}
        for port, target in (forward | back).items():
            channel = self.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            channel.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4_000_000)
            channel.bind((LOOPBACK, port))
            self._routes[channel] = target, port in forward
        self._done = threading.Event()
        thread = threading.Thread(target=self._run)
        thread.start()
        self.callback(thread.join)
        self.callback(self._done.set)

    def _is_faulty(self) -> bool:
        return time.time() - self.started < self._network.faulty_for

    def _in_turn(self, packet: bytes, overtaken: list[bytes]) -> list[bytes]:
        """What goes on now that this packet has come."""
        faulty = self._is_faulty()
        if faulty and not overtaken and self._chance() < self._network.reordered:
            overtaken.append(packet)
            return []
        packets = [packet, *overtaken] + [packet] * (faulty and self._chance() < self._network.duplicated)
        overtaken.clear()
        return packets

    def _arrival(self, size: int, forward: bool) -> float | None:
        now = time.time()
        if forward:
            self.started = self.started or now
            self.bytes += size
        if self._is_faulty() and self._losses[forward]():
            return None
        rates = [rate for start, rate in self._network.rates if forward and now - self.started >= start]
        if rates:
            if self._free_at - now > QUEUE_SECONDS:
                return None
            now = self._free_at = max(self._free_at, now) + 8 * size / rates[-1]
        return now + self._network.round_trip / 2

    def _run(self) -> None:
        on_the_way: list[tuple[float, int, socket.socket, bytes]] = []
        order = itertools.count()
        overtaken: dict[socket.socket, list[bytes]] = {channel: [] for channel in self._routes}
        while not self._done.is_set():
            wait = max(on_the_way[0][0] - time.time(), 0.001) if on_the_way else 0.1
            for channel in select.select(list(self._routes), [], [], wait)[0]:
                packet = channel.recv(2000)
                if due := self._arrival(len(packet) + HEADER_BYTES, self._routes[channel][1]):
                    for each in self._in_turn(packet, overtaken[channel]):
                        heapq.heappush(on_the_way, (due, next(order), channel, each))
            while on_the_way and on_the_way[0][0] <= time.time():
                _, _, channel, packet = heapq.heappop(on_the_way)
                channel.sendto(packet, (LOOPBACK, self._routes[channel][0]))


def relay_for(link: str, network: Network, near: int, far: int) -> Relay:
    """Between an mvdrtpsink whose port is `near` and an mvdrtpsrc whose port is `far`."""
    offsets = {"lan": [0, 3], "two-way": [0, 1, 3], "one-way": [0, 2, 3, 4]}[link]
    return Relay(network, {near + offset: far + offset for offset in offsets},
                 {far + 2: near + 2} if link == "two-way" else {})
