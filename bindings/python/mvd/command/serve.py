# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows a live pipeline in the browser's player, with its sound, to any number of viewers."""
from __future__ import annotations

import argparse
import contextlib
import hmac
import ipaddress
import os
import re
import socket
import ssl
import threading
from http import HTTPStatus
from http.server import ThreadingHTTPServer
from pathlib import Path
from typing import Any, Optional

from ..errors import Error
from . import view
from .broadcast import Broadcast
from .console import Console

_HTTPS_ADVICE = (
    "Beyond localhost, browsers decode colour and sound only over HTTPS, and the token travels in the clear "
    "without it. Make a certificate with: openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=mvd "
    "-keyout mvd.pem -out mvd.pem; then give --certificate mvd.pem. An SSH tunnel to loopback needs none.")
#: A viewer that takes nothing for so long has gone.
_PATIENCE_SECONDS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pipeline", nargs="+", metavar="PIPELINE",
                        help="in gst-launch's words, with no sink: raw video plus depth or a coded stream, and perhaps "
                             "a source of sound beside it")
    parser.add_argument("--port", type=int, default=8080, help="0 for any that is free (default: 8080)")
    parser.add_argument("--bind", default="127.0.0.1", metavar="ADDRESS", help="where to listen (default: 127.0.0.1)")
    parser.add_argument("--token", default=os.environ.get("MVD_TOKEN"),
                        help="a secret that the page's address must have; needed beyond loopback (default: $MVD_TOKEN)")
    parser.add_argument("--certificate", type=Path, metavar="PEM", help="serve HTTPS with this certificate and its key")


class Server(ThreadingHTTPServer):
    def __init__(self, broadcast: Broadcast, address: tuple[str, int], token: Optional[str],
                 tls: Optional[ssl.SSLContext]) -> None:
        self.broadcast, self.token, self.tls = broadcast, token, tls
        self.root = f"/{token}/" if token else "/"
        self.files = view.bundle_files(self.root)
        self.page = (view.BUNDLE / "index.html").read_text().replace("<mvd-player ",
                                                                     '<mvd-player live src="live" ').encode()
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        super().__init__(address, Handler)

    # In the viewer's own thread, so that a slow handshake holds up nobody else.
    def finish_request(self, request: Any, client_address: Any) -> None:
        request.settimeout(_PATIENCE_SECONDS)
        with contextlib.suppress(OSError):
            with self.tls.wrap_socket(request, server_side=True) if self.tls else request as own:
                super().finish_request(own, client_address)


class Handler(view.Handler):
    server: Server  # type: ignore[assignment]

    def is_allowed(self) -> bool:
        if self.server.token:
            return hmac.compare_digest(self.path[:len(self.server.root)].encode(), self.server.root.encode())
        # Another site's page must not get the camera. A tunnel may have any port.
        return (bool(re.fullmatch(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?", self.headers.get("Host", "")))
                and (self.path != "/live" or self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")))

    def do_GET(self) -> None:
        if self.path != f"{self.server.root}live" or not self.is_allowed():
            return super().do_GET()
        self.send_response(HTTPStatus.OK)
        for name, value in {"Content-Type": "application/octet-stream", "Cache-Control": "no-store",
                            "Connection": "close", "X-Content-Type-Options": "nosniff"}.items():
            self.send_header(name, value)
        self.end_headers()
        viewer = self.server.broadcast.join()
        try:
            while True:
                self.wfile.write(viewer.next())
        finally:
            self.server.broadcast.leave(viewer)


def _is_loopback(address: str) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address).is_loopback
    except ValueError:
        raise ValueError("--bind takes an IP address of this machine, or 0.0.0.0 for all.") from None


def _tls(certificate: Optional[Path]) -> Optional[ssl.SSLContext]:
    if not certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate)
    except OSError:
        raise Error(f"{certificate} is not a PEM file with both a certificate and its private key.") from None
    return context


def run(arguments: argparse.Namespace, console: Console) -> None:
    is_local = _is_loopback(arguments.bind)
    if not 0 <= arguments.port <= 65535:
        raise ValueError("--port takes 0 to 65535.")
    if (arguments.token or not is_local) and not re.fullmatch(r"[A-Za-z0-9_-]{16,}", arguments.token or ""):
        raise ValueError("Give --token, or set MVD_TOKEN, with at least 16 letters, digits, - or _. Beyond loopback, "
                         f"anyone could watch otherwise. Make one with: openssl rand -hex 16. {_HTTPS_ADVICE}")
    view.require_bundle()
    tls, broadcast = _tls(arguments.certificate), Broadcast(" ".join(arguments.pipeline))
    with Server(broadcast, (arguments.bind, arguments.port), arguments.token, tls) as server:
        host = socket.gethostname() if arguments.bind in ("0.0.0.0", "::") else arguments.bind
        host = f"[{host}]" if ":" in host else host
        print(f"http{'s' * bool(tls)}://{host}:{server.server_port}{server.root}\nPress Ctrl-C to stop.", flush=True)
        if not is_local and not tls:
            console.note(_HTTPS_ADVICE)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            with contextlib.suppress(KeyboardInterrupt):
                broadcast.play(console.note)
        finally:
            server.shutdown()
