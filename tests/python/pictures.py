# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small pictures that differ from frame to frame."""
import numpy as np

EPOCH = 1_766_000_000_987_654_321
SUFFIXES = [".mp4", ".mkv", ".mvd"]


def depth_map(number, size=(64, 48)):
    y, x = np.mgrid[:size[1], :size[0]]
    noise = np.random.default_rng(number).integers(0, 4, x.shape)
    return np.where((x + number) % 23 == 0, 0, 900 + 7 * number + 5 * x + 3 * y + noise).astype(np.uint16)


def colour(number, size=(64, 48)):
    return np.full((size[1], size[0], 3), (30 + 5 * number % 200, 120, 220 - 3 * number % 180), np.uint8)


def is_colour(picture, number):
    return np.abs(picture.astype(int) - colour(number, picture.shape[1::-1])).max() <= 4
