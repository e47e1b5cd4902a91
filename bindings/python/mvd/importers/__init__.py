# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads other people's recordings. An importer is a module with recognises(path) and read(path, request)."""
from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path
from typing import Iterator

from ..errors import Error
from ..writer import Capture
from . import azure_kinect, folder, own, realsense, ros, scannet, unpacked, yuv
from .source import Recording, Request

__all__ = ["Recording", "Request", "open_source"]

# The particular come before the general.
_IMPORTERS = (unpacked, realsense, ros, azure_kinect, scannet, yuv, own, folder)


@contextlib.contextmanager
def _guarded(path: Path) -> Iterator[None]:
    try:
        yield
    except (Error, OSError, MemoryError):
        raise
    except Exception as error:  # A damaged source can raise anything, from any library.
        raise Error(f"{path} is damaged, or is not what it seems: {type(error).__name__}: {error}") from error


def open_source(path: Path, request: Request) -> Recording:
    """Whatever is wrong with the source's content is an Error, now or when its frames are read."""
    def guarded(frames: Iterator[list[Capture]]) -> Iterator[list[Capture]]:
        with _guarded(path):
            yield from frames

    path.stat()
    if request.streams.get("depth") == "none":
        raise Error("--depth cannot be none: a recording is made for its depth.")
    with _guarded(path):
        for importer in _IMPORTERS:
            if importer.recognises(path):
                recording: Recording = importer.read(path, request)
                return dataclasses.replace(recording, frames=guarded(recording.frames))
    raise Error(f"{path} is no recording that mvd knows. It takes a folder of pictures or YUV files, a bag, an MCAP, "
                "an Azure Kinect or ScanNet recording, or a file of its own.")
