# SPDX-License-Identifier: LGPL-2.1-or-later
"""A clip over links that lose packets or narrow."""
import itertools
import os

import mvd
import numpy as np

from ..fake_kinect import RATE
from ..footage import Footage
from ..lossy_link import Ends, Outcome, send_clip
from ..material import Material
from ..relay import QUEUE_SECONDS, Loss, Network
from ..report import Cell, Report

TITLE = "Lossy and narrow links"
ORDER = 200

BURSTS = {"independent": 1, "bursts": 4}
ROUND_TRIP = 0.04
LOSSY = (("`one-way matrix=10`", Ends("one-way", matrix=10), 0.01),
         ("`one-way matrix=5`", Ends("one-way", matrix=5), 0.05),
         ("`two-way`", Ends("two-way"), 0.05))
WIDE, NARROW = 20e6, 3e6
FOLLOWER = Ends("two-way", "disparitylosslessenc max-relative-error=0.05", follow=18000)
#: Seconds.
FALLS, RISES, ENDS = 2, 5, 11
#: The payload of an RTP packet, and what an SEI message with a checksum adds.
PACKET_BYTES, MESSAGE_BYTES = 1386, 24


def lossy_row(clip: Footage, plain: Outcome, ends: Ends, network: Network) -> list[Cell]:
    outcome = send_clip(clip, plain.frames, ends, network)
    return [100 * outcome.count("exact") / outcome.frames, outcome.count("wrong"),
            100 * (outcome.bytes / plain.bytes - 1), outcome.delay_ms(50), outcome.delay_ms(99)]


def narrowing_row(clip: Footage, loss: float, burst: int) -> list[Cell]:
    network = Network(loss, burst, ROUND_TRIP, ((0, WIDE), (FALLS, NARROW), (RISES, WIDE)))
    outcome = send_clip(clip, ENDS * RATE, FOLLOWER, network)
    times = [arrival.decoded for arrival in outcome.arrivals]
    inexact = max((each.captured for each in outcome.arrivals if each.verdict != "exact"), default=RISES)
    recovered = outcome.arrivals and outcome.arrivals[-1].verdict == "exact"
    return [100 * len(times) / outcome.frames, outcome.count("wrong"), float(np.diff([0, *times, ENDS]).max()),
            outcome.delay_ms(50, 0, FALLS), outcome.delay_ms(50, FALLS, RISES), outcome.delay_ms(50, ENDS - 1),
            inexact - RISES if recovered else "never"]


def banded_row(clip: Footage, bands: int) -> list[Cell]:
    """Each band of a map is coded alone and sent as a message of its own."""

    sizes = [[len(mvd.encode(band)) + MESSAGE_BYTES for band in np.array_split(depth, bands)] for depth in clip.depth]
    whole = sum(len(mvd.encode(depth)) + MESSAGE_BYTES for depth in clip.depth)
    row: list[Cell] = [bands, 100 * (np.sum(sizes) / whole - 1)]
    for loss, burst in itertools.product((0.01, 0.05), BURSTS.values()):
        is_lost = Loss(Network(loss, burst), 1)
        came = np.array([[not sum(is_lost() for _ in range(0, size, PACKET_BYTES)) for size in frame]
                         for frame in sizes * 100])
        row.append(100 * float(came[~came.all(axis=1)].mean()))
    return row


def report_clips(clips: list[Footage], frames: int, report: Report) -> None:
    outcomes = {clip.name: send_clip(clip, frames, Ends("two-way"), Network(0.05, 1, ROUND_TRIP)) for clip in clips}
    rows = {name: [100 * outcome.count("exact") / frames, outcome.count("wrong"), outcome.delay_ms(99)]
            for name, outcome in outcomes.items()}
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    report.text("The two-way link with 5 % of independent loss, on each clip that has colour.")
    report.table(["Clip", "Exact frames, %", "Wrong depth", "Delay, 99th percentile ms"],
                 [[name, *row] for name, row in rows.items()])


def run(material: Material, report: Report) -> None:
    seconds = 2 if material.quick else 10
    clips = material.clips(colour=True, most=3, prefer=("tum_desk",))
    clip = clips[0]
    plain = send_clip(clip, seconds * RATE, Ends("lan", "disparitylosslessenc"), Network())
    report.text(f"`mvdrtpsink` sends {seconds} seconds of {clip.name}, played to and fro at 30 frames a second, "
                "to another process through a relay on loopback. The relay loses packets both ways by a seeded chance, "
                "independently or in bursts of mean length 4, and a two-way link has a round trip of 40 ms. Bytes are "
                "over those of `disparitylosslessenc` with its defaults and no protection. Delay runs from capture to "
                f"decoded depth; with no loss and no round trip its median is {plain.delay_ms(50):.0f} ms, and its "
                f"99th percentile {plain.delay_ms(99):.0f} ms.")
    report.table(["`link`", "Loss", "Exact frames, %", "Wrong depth", "More bytes, %", "Delay, median ms",
                  "99th percentile"],
                 [[name, f"{100 * loss:.0f} %, {kind}",
                   *lossy_row(clip, plain, ends, Network(loss, burst, ROUND_TRIP * (ends.link == "two-way")))]
                  for name, ends, loss in LOSSY for kind, burst in BURSTS.items()])
    report_clips(clips, plain.frames, report)
    report.text(f"The link falls from 20 Mbit/s to 3 for {RISES - FALLS} seconds, and queues at most "
                f"{1000 * QUEUE_SECONDS:.0f} ms. The sender has `max-bitrate={FOLLOWER.follow}` and "
                f"`{FOLLOWER.encoder}`. "
                "Depth is wrong if a sample is past the bound that its frame states.")
    report.table(["Loss", "Frames, %", "Wrong depth", "Longest stall, s", "Median delay before, ms", "While narrow",
                  "At the end", "Exact again after, s"],
                 [[f"1 %, {kind}", *narrowing_row(clip, 0.01, burst)] for kind, burst in BURSTS.items()])
    report.text("What depth in several messages would give with no protection, which we do not offer. The sizes are "
                "those of bands of rows coded alone, and the loss is simulated. The last four columns are the per cent "
                "of a damaged frame that would come through.")
    report.table(["Messages", "More depth bytes, %", *(f"{loss} %, {kind}" for loss in (1, 5) for kind in BURSTS)],
                 [banded_row(clip, bands) for bands in (4, 16)])
    report.text(f"The machine's load average was {os.getloadavg()[0]:.1f}.")
