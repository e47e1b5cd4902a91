# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fuzzes the importers' RVL decoder, which works on whole arrays, against a plain one: rvl.py CPU_SECONDS"""
import itertools
import random
import struct
import sys
import time
from collections.abc import Iterator

import mvd
from mvd.importers.bags.images import rvl

#: Larger pictures find nothing more.
MOST_SAMPLES = 100_000


def numbers_in(data: bytes) -> Iterator[int]:
    value = shift = 0
    for (word,) in struct.iter_unpack("<I", data[:len(data) // 4 * 4]):
        for nibble in (word >> place & 15 for place in range(28, -4, -4)):
            value, shift = value | (nibble & 7) << shift, shift + 3
            if nibble < 8:
                if shift > 33:
                    raise OverflowError
                yield value
                value = shift = 0


def plainly_decoded(data: bytes, count: int) -> list[int] | None:
    samples: list[int] = []
    last = 0
    try:
        numbers = iter(list(numbers_in(data)))
        while len(samples) < count:
            zeros, readings = next(numbers), next(numbers)
            if len(samples) + zeros + readings > count:
                return None
            samples += [0] * zeros
            for _ in range(readings):
                step = next(numbers)
                last += step >> 1 ^ -(step & 1)
                samples.append(last & 0xFFFF)
    except (StopIteration, OverflowError):
        return None
    return samples


def any_input(chance: random.Random) -> bytes:
    """A valid picture, with a few changes or none."""
    width, height = chance.randint(1, 24), chance.randint(1, 8)
    numbers: list[int] = []
    left = width * height
    while left:
        zeros = chance.randint(0, left) >> chance.randrange(4)
        readings = chance.randint(0, left - zeros)
        numbers += [zeros, readings, *(chance.getrandbits(chance.randrange(19)) for _ in range(readings))]
        left -= zeros + readings
    digits = ""
    for number in numbers:
        *first, last = reversed(f"{number:o}")
        digits += "".join(f"{int(digit) | 8:x}" for digit in first) + last
    words = [int(digits[at:at + 8].ljust(8, "0"), 16) for at in range(0, len(digits), 8)]
    data = bytearray(struct.pack(f"<{2 + len(words)}I", width, height, *words))
    for _ in range(chance.randrange(4)):
        at = chance.randrange(len(data) + 1)
        data[at:at + chance.choice([0, 1, 1, 4, 999])] = chance.choice([
            b"", chance.randbytes(1), chance.randbytes(4), bytes(4), b"\xff" * chance.choice([1, 4, 8, 4000])])
    return bytes(data)


def is_read(seed: int) -> bool:
    """Raises AssertionError, or whatever the decoder should not have raised, on a finding."""
    data = any_input(random.Random(seed))
    width, height = struct.unpack_from("<II", data) if len(data) >= 8 else (0, 0)
    if MOST_SAMPLES < width * height <= 1 << 28:
        return False
    expected = plainly_decoded(data[8:], width * height) if 0 < width * height <= MOST_SAMPLES else None
    try:
        found = rvl(data).ravel().tolist()
    except mvd.Error:
        found = None
    assert found == expected or (found is None and max(width, height) > 16384), f"seed {seed}"
    return found is not None


if __name__ == "__main__":
    seeds = itertools.takewhile(lambda _: time.process_time() < float(sys.argv[1]), itertools.count())
    outcomes = [is_read(seed) for seed in seeds]
    print(f"{len(outcomes)} inputs, of which {sum(outcomes)} were read and the rest refused, as they should be.")
