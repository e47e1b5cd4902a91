# SPDX-License-Identifier: LGPL-2.1-or-later
"""Opens a recording in the browser's player, served on loopback."""
from __future__ import annotations

import argparse
import contextlib
import html
import os
import re
import secrets
import threading
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO, Optional
from urllib.parse import quote, unquote

from ..errors import Error
from .console import Console

BUNDLE = Path(__file__).absolute().parents[1] / "web"
_PARTS = {"mvd.js": "text/javascript", "worker.js": "text/javascript", "decoders.wasm": "application/wasm"}
_CHUNK = 1 << 18
# The page runs its own files and nothing else.
_POLICY = ("default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; connect-src 'self'; "
           "style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an MP4, Matroska or .mvd recording")
    parser.add_argument("--port", type=int, default=0, help="of 127.0.0.1 (default: any that is free)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def require_bundle() -> None:
    if not (BUNDLE / "mvd.js").is_file():
        raise Error("This installation has no player. Run scripts/build-web in a checkout, and build or install again.")


def bundle_files(root: str) -> dict[str, tuple[Path, str]]:
    return {root + part: (BUNDLE / part, kind) for part, kind in _PARTS.items()}


class Server(ThreadingHTTPServer):
    """Serves the player and one file, under a path that other users of the machine and other sites cannot guess."""

    def __init__(self, recording: Path, port: int = 0) -> None:
        name = os.fsencode(recording.name).decode(errors="replace")
        self.root = f"/{secrets.token_urlsafe(12)}/"
        self.files = bundle_files(self.root)
        self.files[f"{self.root}file/{name}"] = (recording, "application/octet-stream")
        self.page = (BUNDLE / "index.html").read_text().replace("<title>mvd", f"<title>{html.escape(name)}").replace(
            "<mvd-player ", f'<mvd-player src="file/{quote(name)}" ').encode()
        super().__init__(("127.0.0.1", port), Handler)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_port}{self.root}"


class Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    # Each answer is a header and then a body, and a scan of a file asks for thousands.
    disable_nagle_algorithm = True

    def log_message(self, format: str, *arguments: Any) -> None:
        pass

    def handle(self) -> None:
        # A browser hangs up on what it no longer needs.
        with contextlib.suppress(ConnectionError):
            super().handle()

    def is_allowed(self) -> bool:
        # Another site can make its own name lead here, and would then be this page's origin.
        return self.headers.get("Host") in (f"{host}:{self.server.server_port}" for host in ("127.0.0.1", "localhost"))

    def do_GET(self) -> None:
        if not self.is_allowed():
            return self.send_error(HTTPStatus.FORBIDDEN, "Use the address that the command printed")
        path = unquote(self.path.partition("?")[0])
        if path == self.server.root:
            if self._begin(HTTPStatus.OK, "text/html; charset=utf-8", len(self.server.page)):
                self.wfile.write(self.server.page)
            return
        try:
            found, kind = self.server.files[path]
            file = found.open("rb")
        except (KeyError, OSError):
            return self.send_error(HTTPStatus.NOT_FOUND)
        with file:
            self._send_range(file, kind)

    do_HEAD = do_GET

    def _begin(self, status: HTTPStatus, kind: str, length: int, part: Optional[str] = None) -> bool:
        """Whether a body is to follow."""
        self.send_response(status)
        headers = {"Content-Type": kind, "Content-Length": str(length), "Accept-Ranges": "bytes", "Content-Range": part,
                   "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Content-Security-Policy": _POLICY}
        for name, value in headers.items():
            if value:
                self.send_header(name, value)
        self.end_headers()
        return self.command != "HEAD"

    def _send_range(self, file: BinaryIO, kind: str) -> None:
        size = os.fstat(file.fileno()).st_size
        asked = re.fullmatch(r"bytes=(\d{1,19})-(\d{0,19})", self.headers.get("Range", ""))
        start, end = (int(asked[1]), min(int(asked[2] or size) + 1, size)) if asked else (0, size)
        if asked and start >= end:
            self._begin(HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE, kind, 0, f"bytes */{size}")
            return
        status = HTTPStatus.PARTIAL_CONTENT if asked else HTTPStatus.OK
        part = f"bytes {start}-{end - 1}/{size}" if asked else None
        if self._begin(status, kind, end - start, part):
            file.seek(start)
            for at in range(start, end, _CHUNK):
                self.wfile.write(file.read(min(_CHUNK, end - at)))


def run(arguments: argparse.Namespace, console: Console) -> None:
    require_bundle()
    if not 0 <= arguments.port <= 65535:
        raise ValueError("--port takes 0 to 65535.")
    if not arguments.file.is_file():
        raise Error(f"{arguments.file} is not a file." + " Pack it first, with mvd pack." * arguments.file.is_dir())
    with Server(arguments.file, arguments.port) as server:
        print(f"{server.url}\nPress Ctrl-C to stop.", flush=True)
        if not arguments.no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()
