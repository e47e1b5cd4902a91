# SPDX-License-Identifier: LGPL-2.1-or-later
"""A fake Kinect in one process, RTP over loopback, and a decoder in another."""
import random
import re
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .fake_kinect import RATE, Recording
from .process import BenchError, scratch

ROOT = Path(__file__).resolve().parents[2]
LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Faults:
    """The share of packets that meets each fault, for the first `seconds`."""
    lost: float = 0
    reordered: float = 0
    duplicated: float = 0
    seconds: float = 0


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


@contextmanager
def faulty_relay(port: int, target: int, faults: Faults) -> Iterator[None]:
    done = threading.Event()

    def relay(channel: socket.socket) -> None:
        chance, late, ends = random.Random(1).random, b"", 0.0
        while not done.is_set():
            try:
                packet = channel.recv(2000)
            except TimeoutError:
                continue
            ends = ends or time.monotonic() + faults.seconds
            faulty = time.monotonic() < ends
            if faulty and chance() < faults.lost:
                continue
            if faulty and not late and chance() < faults.reordered:
                late = packet
                continue
            for each in filter(None, [packet, late, packet * (faulty and chance() < faults.duplicated)]):
                channel.sendto(each, (LOOPBACK, target))
            late = b""

    with socket.socket(type=socket.SOCK_DGRAM) as channel:
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4_000_000)
        channel.bind((LOOPBACK, port))
        channel.settimeout(0.1)
        thread = threading.Thread(target=relay, args=[channel])
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def resident_megabytes(process: subprocess.Popen) -> float:
    if process.returncode is not None:
        return 0
    found = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def transfer(recording: Recording, frames: int, encoder: str = "disparitylosslessenc", faults: Faults | None = None,
             retransmit: bool = True) -> Transfer:
    port = free_ports(4)
    logs = scratch(), scratch()
    end = [sys.executable, "-m", "tests.bench.link_end"]
    megabytes = []
    with ExitStack() as stack:
        def start(arguments: list[object], log: Path, environment: dict[str, str] | None = None) -> subprocess.Popen:
            process = stack.enter_context(subprocess.Popen(
                [*end, *map(str, arguments)], stdout=stack.enter_context(log.open("w")), stderr=subprocess.PIPE,
                env=environment, cwd=ROOT, text=True))
            stack.callback(process.kill)
            return process

        receiver = start(["receive", port, retransmit], logs[1])
        next((line for line in receiver.stderr or [] if "listening" in line), None)
        if faults:
            stack.enter_context(faulty_relay(port + 3, port, faults))
        sender = start(["send", port, port + 3 * bool(faults), frames, encoder], logs[0], recording.environment)
        deadline = time.monotonic() + 30 + 3 * frames / RATE
        while sender.poll() is None and not receiver.poll() and time.monotonic() < deadline:
            megabytes.append((resident_megabytes(sender), resident_megabytes(receiver)))
            time.sleep(1)
        time.sleep(0.5)
        if sender.poll() != 0 or receiver.poll():
            sender.kill()
            receiver.kill()
            raise BenchError(f"The link failed or stalled: {sender.communicate()[1]} {receiver.communicate()[1]}")
    sent, received = ([(int(at), int(what)) for at, what in re.findall(r"^(\d+) (\d+)$", log.read_text(), re.M)]
                      for log in logs)
    return Transfer(sent, received, megabytes)
