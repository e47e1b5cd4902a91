# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs programs, and measures what they use."""
import itertools
import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

_FOLDER = tempfile.TemporaryDirectory(prefix="mvd-bench-")
_NUMBERS = itertools.count()
USUAL_KEY_INTERVAL = 30


class BenchError(Exception):
    """Ends a section with a message, and no trace."""


@dataclass(frozen=True)
class Cost:
    cpu_ms: float
    wall_ms: float
    #: Of the whole process, libraries included.
    peak_mb: float


@dataclass(frozen=True)
class Finished:
    output: str
    cost: Cost


def scratch(suffix: str = "") -> Path:
    """A new file name. The file lasts until the section ends."""
    return Path(_FOLDER.name) / f"file{next(_NUMBERS)}{suffix}"


def clear_scratch() -> None:
    for path in Path(_FOLDER.name).iterdir():
        if path.is_file():
            path.unlink()


def run(command: str) -> Finished:
    """Runs one program, without a shell."""
    # A child of this interpreter would start with the interpreter's peak memory; a child of time(1) does not.
    memory, output, errors = scratch(), scratch(), scratch()
    started = time.perf_counter()
    with output.open("w") as out, errors.open("w") as err:
        child = subprocess.Popen(["/usr/bin/time", "-f", "%M", "-o", str(memory), *shlex.split(command)],
                                 stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    wall = time.perf_counter() - started
    if child.returncode:
        raise BenchError(f"{command}\n{errors.read_text(errors='replace')[-2000:]}")
    return Finished(output.read_text(errors="replace"),
                    Cost(1000 * (usage.ru_utime + usage.ru_stime), 1000 * wall, int(memory.read_text()) / 1024))


def least_cost(command: str, repeats: int = 2) -> Cost:
    """The best of several runs: whatever else the machine does only ever adds."""
    costs = [run(command).cost for _ in range(repeats)]
    return Cost(min(c.cpu_ms for c in costs), min(c.wall_ms for c in costs), min(c.peak_mb for c in costs))


def key_interval(frames: int) -> int:
    """With this, what cost_per_frame() times is a whole stream, key frames included."""
    return min(frames - 1, USUAL_KEY_INTERVAL)


def cost_per_frame(command_for: Callable[[int], str], frames: int, repeats: int = 2) -> Cost:
    """Leaves out start-up, by taking a run of one frame from a run of `frames`. That takes a key frame out too: see
    key_interval()."""
    one, many = (least_cost(command_for(count), repeats) for count in (1, frames))
    resolution_ms = 0.001
    return Cost(max((many.cpu_ms - one.cpu_ms) / (frames - 1), resolution_ms),
                max((many.wall_ms - one.wall_ms) / (frames - 1), resolution_ms), many.peak_mb)
