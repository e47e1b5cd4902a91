# SPDX-License-Identifier: LGPL-2.1-or-later
"""The steps that make a source's files again."""
from __future__ import annotations

import enum

VERSION = 1
#: The two channels of the kind SOURCE.
SCRIPT, PICTURES = "script", "pictures"


class Step(enum.IntEnum):
    """A record's number. The numbers are part of the format."""
    BEGIN, END, FOLDER, FILE, FILE_END, GROUP, GROUP_END, BYTES, ATTACHMENT, MESSAGE, FRAME_PICTURE, OWN_PICTURE = \
        range(12)
