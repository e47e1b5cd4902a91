# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pairing, capture times, seeks and reverse play."""
import numpy as np
import pytest
from feeding import MUXERS, NOON, PERIOD, Run, buffers, numbered, numbers, record, sink, source, split
from in_process import Gst

PADS = ("depth_0", "infrared_0", "depth_1", "confidence_1")


def uneven(random, count, rate, jitter):
    return ((np.arange(count) + 0.5 + random.uniform(-jitter, jitter, count)) * Gst.SECOND / rate).astype(np.int64)


@pytest.mark.parametrize("seed", range(16))
def test_pace_all_gives_every_picture_once_in_order_with_its_time_in_bounded_memory(seed):
    random = np.random.default_rng(seed)
    times, sources = {}, ""
    for pad in PADS[:1 + seed % 4]:
        rate = int(random.choice([5, 15, 25, 30, 30, 60, 90]))
        all_times = uneven(random, random.integers(2, 60), rate, random.choice([0, 0.1, 0.45]))
        all_times += random.choice([0, random.integers(Gst.SECOND // 2)])
        times[pad] = all_times[(random.random(len(all_times)) > 0.2) | (np.arange(len(all_times)) == 1)]
        sources += f"{source(f'in_{pad}', rate=rate if random.random() > 0.2 else 0)} ! m.{pad} "
    entered, backlog = dict.fromkeys(times, 0), []

    def watch(pipeline):
        def count(pad, info):
            entered[pad.get_name()] += 1
            return Gst.PadProbeReturn.OK

        def compare(pad, info):
            # The pads have been sent no more than a few pictures that are later than this frame.
            backlog.extend(entered[name] - np.searchsorted(times[name], info.get_buffer().pts) for name in times)
            return Gst.PadProbeReturn.OK
        mux = pipeline.get_by_name("m")
        for name in times:
            mux.get_static_pad(name).add_probe(Gst.PadProbeType.BUFFER, count)
        mux.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, compare)

    run = Run(f"{sources} mvdmux name=m pace=all ! disparitylosslessenc ! mvddec ! "
              f"{split(*times, options='repeats=false')}", prepare=watch,
              **{f"in_{pad}": buffers(numbered(len(own)), own, NOON + own) for pad, own in times.items()})
    assert run.warnings == []
    assert max(backlog) <= 12
    for pad, own in times.items():
        assert numbers(run.out[pad]) == list(range(len(own)))
        assert [picture.captured for picture in run.out[pad]] == list(NOON + own)
        assert all(a.pts < b.pts for a, b in zip(run.out[pad], run.out[pad][1:]))


def paired(first, second, rates=(30, 30), options="format=time"):
    return Run(f"{source('a', rate=rates[0], options=options)} ! m.depth_0 "
               f"{source('b', rate=rates[1], options=options)} ! m.depth_1 mvdmux name=m ! {split('depth_1')}",
               a=buffers(numbered(len(first)), first), b=buffers(numbered(len(second)), second))


@pytest.mark.parametrize("rate", [30, 0])
def test_cameras_of_one_rate_stay_paired_through_jitter(rate):
    for seed in range(10):
        random = np.random.default_rng(seed)
        run = paired(uneven(random, 60, 30, 0.4), uneven(random, 60, 30, 0.4), (rate, rate))
        assert (numbers(run.out["depth_1"]), run.warnings) == (list(range(60)), []), seed


def test_a_missing_picture_is_a_marked_repeat_and_a_surplus_one_is_reported():
    steady = PERIOD * np.arange(6)
    run = paired(steady, np.delete(steady, 3))
    assert numbers(run.out["depth_1"]) == [0, 1, 2, 2, 3, 4] and not run.warnings
    assert [bool(picture.flags & Gst.BufferFlags.GAP) for picture in run.out["depth_1"]] == [0, 0, 0, 1, 0, 0]
    run = paired(np.delete(steady, 3), steady)
    assert numbers(run.out["depth_1"]) == [0, 1, 2, 4, 5] and run.warned_once_of("pace=all")


def test_steady_cameras_pair_with_the_nearest_whatever_their_phase():
    assert numbers(paired(PERIOD * np.arange(5), PERIOD * (np.arange(4) + 0.8)).out["depth_1"]) == [0, 0, 1, 2, 3]


@pytest.mark.parametrize("options, timed", [("format=time", False), ("", False), ("", True)])
def test_unequal_rates_pair_by_time_without_a_time_segment_or_timestamps(options, timed):
    times = [step * np.arange(count) if timed else [Gst.CLOCK_TIME_NONE] * count
             for step, count in ((PERIOD, 7), (3 * PERIOD, 3))]
    assert numbers(paired(*times, (30, 10), options).out["depth_1"]) == [0, 0, 1, 1, 1, 2, 2]


@pytest.mark.parametrize("container", MUXERS)
@pytest.mark.parametrize("times, options", [([Gst.CLOCK_TIME_NONE] * 6, "format=time"), (PERIOD * np.arange(6), ""),
                                            (PERIOD * np.array([0, 1, 1, 1, 4, 5]), "format=time"),
                                            (NOON + PERIOD * np.arange(6), "format=time")],
                         ids=["missing", "bytes", "repeated", "unix"])
def test_odd_timestamps_lose_no_frame(tmp_path, container, times, options):
    reading = record(tmp_path / f"a.{container}", f"{source('a', options=options)} ! disparitylosslessenc",
                     a=buffers(numbered(6), times))
    pictures = Run(f"{reading} ! {sink()}").out["out"]
    assert numbers(pictures) == list(range(6))
    assert [picture.captured for picture in pictures] == (list(times) if times[0] == NOON else [None] * 6)


@pytest.mark.parametrize("container", ["mvd", "mp4", "mkv"])
def test_uneven_frames_are_found_by_their_times_and_play_backwards(tmp_path, container):
    times = uneven(np.random.default_rng(1), 12, 30, 0.45)
    reading = record(tmp_path / f"a.{container}", f"{source('a')} ! disparitylosslessenc key-int-max=4",
                     a=buffers(numbered(12), times - times[0]))
    for number, picture in enumerate(Run(f"{reading} ! {sink()}").out["out"]):
        assert numbers(Run(f"{reading} ! {sink()}", seek=(1, picture.pts, -1)).out["out"]) == list(range(number, 12))
    run = Run(f"{reading} ! {sink()}", seek=(-1, 0, Gst.SECOND))
    assert (numbers(run.out["out"]), run.warnings) == (list(range(11, -1, -1)), [])


@pytest.mark.parametrize("encoder", ["mvdhevcenc speed-preset=medium", "wzdepthenc gop=4"])
def test_frames_that_rest_on_later_ones_survive_a_stop_and_reverse_play(tmp_path, encoder):
    reading = record(tmp_path / "a.mvd", "mvdtestsrc views=2 num-buffers=18 ! video/x-raw,width=64,height=48 "
                     f"! {encoder} key-int-max=8") + f" ! mvddemux name=d d.depth_0 ! {sink()}"
    whole = Run(reading).data()
    for count in (2, 7, 10):
        assert Run(reading, seek=(1, 0, count * PERIOD - PERIOD // 2)).data() == whole[:count]
    assert len(Run(reading, seek=(-1, 0, Gst.SECOND)).data()) == len(whole)
