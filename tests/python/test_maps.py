# SPDX-License-Identifier: LGPL-2.1-or-later
import mvd
import numpy as np
import pytest
from pictures import depth_map


def same_bits(a, b):
    return a.shape == b.shape and a.dtype == b.dtype and a.tobytes() == b.tobytes()


def test_any_stride_and_byte_order_comes_back():
    depth = depth_map(1)
    for array in (depth[::-1], depth[::3, ::-2], depth.T, depth.astype(">u2"), depth[:1, :1], depth.astype(">f4"),
                  np.broadcast_to(depth[0], (5, 64)), depth.astype(np.uint8)):
        back = mvd.decode(bytearray(mvd.encode(array)))
        assert np.array_equal(back, array) and back.dtype == array.dtype.newbyteorder("=")


@pytest.mark.parametrize("codec", ["edge", "silhouette", "wyner-ziv-depth"])
def test_each_codec_that_needs_no_colour_takes_a_map(codec):
    depth = depth_map(2)
    back = mvd.decode(mvd.encode(depth, codec=codec))
    assert np.array_equal(back == 0, depth == 0) and np.abs(back.astype(int) - depth).mean() < 25


@pytest.mark.parametrize("call, raised, words", [
    (lambda d: mvd.encode(d.astype(float)), TypeError, "float32"),
    (lambda d: mvd.encode(d.astype(np.int16)), TypeError, "uint16"),
    (lambda d: mvd.encode(np.ma.masked_equal(d, 0)), TypeError, "mask"),
    (lambda d: mvd.encode(d[:0]), ValueError, "empty"),
    (lambda d: mvd.encode(d, max_eror=1), ValueError, "max_error"),
    (lambda d: mvd.encode(d, max_error=float("nan")), ValueError, "max_error"),
    (lambda d: mvd.encode(d, codec="edge", qp=2.5), ValueError, "whole number from 0 to 51"),
    (lambda d: mvd.encode(d, codec="segment"), ValueError, "no texture"),
    (lambda d: mvd.encode(d.astype("f4"), codec="edge"), ValueError, "lossless"),
    (lambda d: mvd.encode(np.zeros((1, 16385), "u1")), mvd.Error, "16384"),
    (lambda d: mvd.decode(b""), mvd.Error, "damaged"),
    (lambda d: mvd.decode(mvd.encode(d), max_samples=100), mvd.Error, "limit of 100"),
    (lambda d: mvd.decode("text"), TypeError, "bytes"),
])
def test_a_wrong_call_says_what_is_wrong(call, raised, words):
    with pytest.raises(raised, match=words):
        call(depth_map(0))


def floats_of_every_kind(random):
    depth = depth_map(int(random.integers(99)), (int(random.integers(1, 90)), int(random.integers(1, 70))))
    with np.errstate(divide="ignore"):
        kinds = [depth * np.float32(0.001), depth / np.float32(5000), np.float32(43.2) / depth, depth / 7 - 150,
                 (depth / 9).astype("f2"), np.sqrt(depth), depth * random.uniform(1, 1.01, depth.shape), depth * 0,
                 random.integers(0, 2**32, depth.shape, np.uint32).view("f4"), depth * 1e-42, depth * 1e35]
    for kind in kinds:
        floats = kind.astype("f4")
        odd = np.array([0x7fc00000, 0xffc00001, 0x7f800001, 0x7f800000, 0xff800000, 0x80000000, 1], np.uint32)
        count = int(random.integers(0, 12))
        floats.view(np.uint32).flat[random.integers(0, floats.size, count)] = random.choice(odd, count)
        yield floats


def test_floats_come_back_bit_for_bit():
    random = np.random.default_rng(1)
    for trial in range(12):
        for floats in floats_of_every_kind(random):
            assert same_bits(mvd.decode(mvd.encode(floats, speed_preset=["fast", "medium"][trial % 6 == 0])), floats)


@pytest.mark.parametrize("absolute, relative", [(0.004, 0), (0, 0.01), (0.5, 0.002), (1e-7, 0), (0, 1e-7), (0, 1)])
def test_bounded_floats_keep_their_bound_and_their_holes(absolute, relative):
    for floats in floats_of_every_kind(np.random.default_rng(2)):
        back = mvd.decode(mvd.encode(floats, max_error=absolute, max_relative_error=relative))
        readings = np.isfinite(floats) & (floats > 0)
        assert same_bits(back[~readings], floats[~readings]) and (back[readings] > 0).all()
        before = floats[readings].astype(float)
        assert (np.abs(back[readings] - before) <= np.maximum(absolute, relative * before)).all()


@pytest.mark.parametrize("to_float", [
    lambda d: d * np.float32(0.001), lambda d: d / np.float32(5000), lambda d: d * 0.000124987, lambda d: d,
    lambda d: np.float32(351.3) / (d / np.float32(16)), lambda d: 1 / (3.33 - 0.0003 * d)])
def test_floats_that_were_integers_cost_what_those_did(to_float):
    depth = depth_map(3, (320, 240))
    floats = np.where(depth, to_float(np.maximum(depth, 1)), np.nan).astype("f4")
    assert len(mvd.encode(floats)) < 1.04 * len(mvd.encode(depth))


def test_a_bound_makes_noisy_floats_small():
    floats = (depth_map(4, (320, 240)) * np.random.default_rng(3).uniform(1, 1.001, (240, 320)) / 1000).astype("f4")
    for bound in ({"max_error": 0.005}, {"max_error_metres": 0.005}, {"max_relative_error": 0.003}):
        assert 8 * len(mvd.encode(floats, **bound)) < len(mvd.encode(floats))
