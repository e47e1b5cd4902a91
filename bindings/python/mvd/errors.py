# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the package raises and warns of."""
import re

_ARGUMENT, _INPUT, _MEMORY = 1, 2, 7


class Error(Exception):
    """Data that is damaged, not ours or past a limit, or a file that cannot be read or written."""


class DamageWarning(UserWarning):
    """A recording opened, but part of it is damaged or cut off."""


def exception_for(status: int, message: str) -> Exception:
    """For one of libmvd's statuses."""
    if status == _ARGUMENT and ("cannot be" in message or "no option" in message):
        # Options are spelt with underscores here. What is quoted is the caller's own.
        message = re.sub(r'"[^"]*"|(?<=[a-z])-(?=[a-z])', lambda found: "_" if found[0] == "-" else found[0], message)
    return (ValueError if status in (_ARGUMENT, _INPUT) else MemoryError if status == _MEMORY else Error)(message)
