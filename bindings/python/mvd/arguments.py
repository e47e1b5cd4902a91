# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks a caller's arrays and options, and puts them as libmvd takes them."""
from __future__ import annotations

import numbers
import os
from typing import Any, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Path = Union[str, bytes, "os.PathLike[str]"]


def path_of(path: Path) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError("A path cannot hold a null byte.")
    return name


def grey_array(given: ArrayLike, name: str, floats: bool = False) -> Array:
    """Of any stride or byte order. No value is ever converted: a type that might not fit is refused."""
    if np.ma.isMaskedArray(given):
        raise TypeError(f"{name} is a masked array, whose mask would be lost. Fill it first: {name}.filled(0).")
    array = np.asarray(given)
    kind = array.dtype.newbyteorder("=")
    if kind not in (np.uint8, np.uint16) and not (floats and kind == np.float32):
        nearest = "float32" if floats and kind.kind == "f" else "uint16"
        raise TypeError(f"{name} is {kind}. It must be {'uint8, uint16 or float32' if floats else 'uint8 or uint16'}; "
                        f"if its values fit, convert it with astype(numpy.{nearest}).")
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.ndim != 2:
        raise ValueError(f"{name} has the shape {array.shape}. It must be height x width, with one value a pixel.")
    return np.ascontiguousarray(array, kind)


def rgb_array(given: ArrayLike) -> Array:
    array = np.asarray(given)
    if array.dtype != np.uint8:
        raise TypeError(f"color is {array.dtype}. It must be uint8, from 0 to 255; 16-bit grey can go in as infrared.")
    if array.ndim == 2:
        array = np.repeat(array[..., None], 3, axis=2)
    if array.ndim != 3 or array.shape[2] != 3:
        raise ValueError(f"color has the shape {array.shape}. It must be height x width x 3, as red, green and blue.")
    return np.ascontiguousarray(array)


def nanoseconds(time: Any, name: str) -> int | None:
    if time is None:
        return None
    if isinstance(time, bool) or not isinstance(time, numbers.Integral):
        raise TypeError(f"{name} is {type(time).__name__}. It must be a whole number of nanoseconds, as time.time_ns() "
                        "gives; a float cannot hold one.")
    if not -2**63 <= int(time) < 2**63:
        raise ValueError(f"{name} is {time}, which does not fit 64 bits.")
    return int(time)


def option_list(options: Mapping[str, Any]) -> list[str]:
    """None leaves an option at its default, and a list stands for flags."""
    def spelt(value: Any) -> str:
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, (list, tuple, set, frozenset)):
            return "+".join(map(str, value)) or "none"
        return str(value)

    return [f"{name}={spelt(value)}".replace("\0", "\\0") for name, value in options.items() if value is not None]
