# SPDX-License-Identifier: LGPL-2.1-or-later
"""disparitylosslessenc at a bitrate."""
import numpy as np
import pytest
from in_process import Gst, play

SOURCE = "mvdtestsrc noise=kinect num-buffers={} ! video/x-raw,width=160,height=120,framerate=30/1"
DEPTH = "mvddemux name=d d.depth_0 ! identity"
AMPLE = 100_000


def coded(options, rates, source=None, kind="<u2"):
    """With a second at each rate: each frame's kbit/s, its stated bound, and its samples before and after."""
    source = source or SOURCE.format(30 * len(rates))
    sizes, bounds = [], []

    def prepare(pipeline):
        def note_size(_, buffer):
            sizes.append(buffer.get_size() * 8 * 30 / 1000)
            pipeline.get_by_name("encoder").props.bitrate = rates[min(len(sizes) // 30, len(rates) - 1)]

        def note_bound(_, buffer):
            meta = buffer.get_custom_meta("GstMvdErrorBoundMeta")
            bounds.append([meta.get_structure().get_value(name) for name in ("max-error", "max-relative-error")])
        pipeline.get_by_name("coded").connect("handoff", note_size)
        pipeline.get_by_name("decoded").connect("handoff", note_bound)

    after, error = play(f"{source} ! disparitylosslessenc name=encoder bitrate={rates[0]} {options} ! identity "
                        f"name=coded ! mvddec ! identity name=decoded ! {DEPTH}", prepare)
    assert error is None
    before, after = (np.array([np.frombuffer(each, kind) for each in maps], float)
                     for maps in (play(f"{source} ! {DEPTH}")[0], after))
    bounds = np.array(bounds)
    assert (abs(after - before) <= np.maximum(bounds[:, :1], bounds[:, 1:] * before)).all()
    assert np.array_equal(after == 0, before == 0)
    return np.array(sizes), bounds


@pytest.mark.parametrize("limit, column, most", [("max-relative-error=0.1", 1, 0.1), ("max-error-metres=0.3", 0, 300)])
def test_it_is_exact_while_that_fits_and_follows_a_change_within_a_second(limit, column, most):
    rate = round(coded("", [AMPLE])[0].mean() * 0.6)
    sizes, bounds = coded(limit, [AMPLE, rate, rate, AMPLE])
    assert not bounds[:30].any() and not bounds[95:].any()
    assert 0 < bounds[60:90, column].min() and bounds.max() <= most
    assert sizes[45:75].mean() == pytest.approx(rate, rel=0.1)


@pytest.mark.parametrize("limit", [0, 7])
def test_the_limit_holds_where_the_rate_cannot(limit):
    _, bounds = coded(f"max-error={limit}", [10])
    assert bounds.max() == bounds[-1, 0] == limit


def test_a_changed_rate_costs_no_key_frame():
    keys = []

    def prepare(pipeline):
        def note(_, buffer):
            keys.append(not buffer.has_flags(Gst.BufferFlags.DELTA_UNIT))
            pipeline.get_by_name("encoder").props.bitrate += 10
        pipeline.get_by_name("coded").connect("handoff", note)
    play(f"{SOURCE.format(5)} ! disparitylosslessenc name=encoder bitrate=500 max-error=9 ! identity name=coded",
         prepare)
    assert keys == [True] + 4 * [False]


def test_floats_follow_a_bitrate_too(tmp_path):
    np.random.default_rng(1).uniform(1, 2, (30, 24, 32)).astype("<f4").tofile(tmp_path / "floats")
    source = (f"filesrc location={tmp_path}/floats blocksize={4 * 24 * 32} "
              "! video/x-depth-float,width=32,height=24,framerate=30/1")
    sizes, bounds = coded("max-error-metres=0.1", [200], source, "<f4")
    assert 0 < bounds[-1, 0] <= 0.1 and sizes[10:].mean() == pytest.approx(200, rel=0.15)


def test_layers_are_refused_since_dropping_one_would_break_the_stated_bound():
    _, error = play(f"{SOURCE.format(1)} ! disparitylosslessenc bitrate=500 progressive=true")
    assert "progressive" in error.message
