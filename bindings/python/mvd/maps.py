# SPDX-License-Identifier: LGPL-2.1-or-later
"""One depth map to bytes and back."""
from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from . import _native
from .arguments import Array, grey_array, option_list
from .errors import Error


def encode(depth: ArrayLike, codec: str = "lossless", **options: Any) -> bytes:
    """Codes a map of uint8, uint16 or float32; by default, exactly. codecs() lists the options, such as max_error."""
    return _native.encode(grey_array(depth, "depth", floats=True), option_list({"codec": codec, **options}))


def decode(data: bytes | bytearray | memoryview, *, threads: int | None = None,
           max_samples: int | None = None) -> Array:
    """The map that encode() coded, in the type that it had. Raises mvd.Error if the bytes are damaged."""
    whole = data if isinstance(data, bytes) else memoryview(data).tobytes()
    frame = _native.decode(whole, option_list({"threads": threads, "max_samples": max_samples}))
    depth = frame.picture(0, _native.Role.DEPTH)
    if depth is None:
        raise Error("The bytes hold no depth map.")
    return depth


def codecs() -> dict[str, dict[str, tuple[str, str]]]:
    """By codec and then by option: its default and its help."""
    return {codec: {name.replace("-", "_"): about[:2] for name, about in options.items()}
            for codec, options in _native.codecs().items()}
