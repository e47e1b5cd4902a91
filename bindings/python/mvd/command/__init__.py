# SPDX-License-Identifier: LGPL-2.1-or-later
"""The mvd command. A subcommand is a module with a docstring, add_arguments(parser) and run(arguments, console)."""
from __future__ import annotations

import argparse
import signal
import threading
import warnings
from typing import NoReturn, Optional, Sequence

from .. import __version__
from ..errors import Error, Note
from . import calibrate, info, pack, serve, unpack, verify, view
from .console import Console

_SUBCOMMANDS = {"pack": pack, "unpack": unpack, "info": info, "verify": verify, "view": view, "calibrate": calibrate,
                "serve": serve}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        Console().complain(f"{message}. See {self.prog} --help.", self.prog)
        self.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mvd", description="Depth recordings: exact, small, and quick to read.")
    parser.add_argument("--version", action="version", version=f"mvd {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, module in _SUBCOMMANDS.items():
        own = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(own)
        own.set_defaults(run=module.run)
    return parser


def _stop(number: int, _: object) -> NoReturn:
    raise SystemExit(128 + number)


def _described(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    return str(error) if isinstance(error, (Error, ValueError, OSError)) else f"{type(error).__name__}: {error}"


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Gives the exit status."""
    arguments, console = _parser().parse_args(argv), Console()
    # So that what was half written is taken away.
    stopping = [number for number in (signal.SIGTERM, signal.SIGHUP)
                if threading.current_thread() is threading.main_thread() and signal.getsignal(number) == signal.SIG_DFL]
    for number in stopping:
        signal.signal(number, _stop)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", Note)
            warnings.showwarning = lambda message, *_, **__: console.note(message)
            arguments.run(arguments, console)
        return 0
    except KeyboardInterrupt:
        console.complain("Interrupted.")
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except Exception as error:  # Even a fault of ours is one line.
        console.complain(_described(error))
        return 1
    finally:
        for number in stopping:
            signal.signal(number, signal.SIG_DFL)
