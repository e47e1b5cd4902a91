# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour that remembers what it was made from."""
from __future__ import annotations

import io
from typing import Any, Optional

import numpy as np

from .arguments import Array
from .errors import Error

MAGIC = b"\xff\xd8\xff"


class Derived(np.ndarray):  # type: ignore[type-arg]
    """Pixels that were computed from what a source holds. `jpeg` is the file that gives just these, if there is one."""
    jpeg: Optional[bytes] = None


def derived(pixels: Array, jpeg: Optional[bytes] = None) -> Array:
    marked = pixels.view(Derived)
    marked.jpeg = jpeg
    return marked


def jpeg_of(colour: Any) -> Optional[bytes]:
    return colour.jpeg if isinstance(colour, Derived) else None


def pixels_of(jpeg: bytes) -> Array:
    try:
        from PIL import Image
    except ImportError:
        raise Error("Colour in a JPEG needs a library that is missing: pip install pillow") from None
    try:
        return np.array(Image.open(io.BytesIO(jpeg), formats=("JPEG",)).convert("RGB"))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise Error(f"The colour's bytes are no sound JPEG: {error}") from None
