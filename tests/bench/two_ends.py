# SPDX-License-Identifier: LGPL-2.1-or-later
"""A sender and a receiver, each in a process of its own."""
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from .process import BenchError, scratch

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Logs:
    #: What each printed.
    sent: str
    received: str
    #: Of the sender and the receiver, each second.
    megabytes: list[tuple[float, float]]


def resident_megabytes(process: subprocess.Popen) -> float:
    if process.returncode is not None:
        return 0
    found = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def run_ends(module: str, send: Sequence[object], receive: Sequence[object], seconds: float,
             sender_environment: dict[str, str] | None = None) -> Logs:
    """Runs a module of this folder with each list of arguments, until the sender ends, which should take `seconds`.
    The receiver says "listening" on its standard error when it is."""
    sent, received, errors = scratch(), scratch(), scratch()
    deadline, megabytes = time.monotonic() + 60 + 3 * seconds, []
    with ExitStack() as stack:
        def start(arguments: list[object], log: Path, environment: dict[str, str] | None = None) -> subprocess.Popen:
            process = stack.enter_context(subprocess.Popen(
                [sys.executable, "-m", f"tests.bench.{module}", *map(str, arguments)], cwd=ROOT, env=environment,
                stdout=stack.enter_context(log.open("w")), stderr=stack.enter_context(errors.open("a"))))
            stack.callback(process.kill)
            return process

        receiver = start(["receive", *receive], received)
        while "listening" not in errors.read_text() and receiver.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
        sender = start(["send", *send], sent, sender_environment)
        while sender.poll() is None and receiver.poll() is None and time.monotonic() < deadline:
            megabytes.append((resident_megabytes(sender), resident_megabytes(receiver)))
            time.sleep(1)
        time.sleep(0.5)
        if sender.poll() != 0 or receiver.poll() or "Traceback" in errors.read_text():
            raise BenchError(f"The link failed or stalled: {errors.read_text()[-2000:]}")
    return Logs(sent.read_text(), received.read_text(), megabytes)
