# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads other people's recordings. An importer is a module with recognises(path) and read(path, request)."""
from __future__ import annotations

from pathlib import Path

from ..errors import Error
from . import azure_kinect, folder, own, realsense, ros, scannet, unpacked, yuv
from .source import Recording, Request

__all__ = ["Recording", "Request", "open_source"]

# The particular come before the general.
_IMPORTERS = (unpacked, realsense, ros, azure_kinect, scannet, yuv, own, folder)


def open_source(path: Path, request: Request) -> Recording:
    path.stat()
    for importer in _IMPORTERS:
        if importer.recognises(path):
            recording: Recording = importer.read(path, request)
            return recording
    raise Error(f"{path} is no recording that mvd knows. It takes a folder of pictures or YUV files, a bag, an MCAP, "
                "an Azure Kinect or ScanNet recording, or a file of its own.")
