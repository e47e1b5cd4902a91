# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes a recording as other programs read it. An exporter is a module with write(clip, frames, path, note).

It takes the clip's frames from `frames`, and makes `path`. No name comes from the recording.
"""
from . import aligned, mcap, ply, tum

__all__ = ["EXPORTERS", "aligned"]

EXPORTERS = {"tum": tum, "ply": ply, "mcap": mcap}
