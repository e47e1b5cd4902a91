# SPDX-License-Identifier: LGPL-2.1-or-later
"""Headless Chromium on the player, served as `mvd view` serves it. The browser's tests use it too."""
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from mvd.command import view

from . import chromium


def is_there() -> bool:
    return (view.BUNDLE / "mvd.js").exists() and chromium.is_there()


class _CountingHandler(view.Handler):
    def _begin(self, status: Any, kind: str, length: int, part: str | None = None) -> bool:
        self.server.sent += length  # type: ignore[attr-defined]
        return super()._begin(status, kind, length, part)

    def _send_range(self, file: BinaryIO, kind: str) -> None:
        if self.path.endswith("?whole"):
            del self.headers["Range"]
        super()._send_range(file, kind)


class Browser:
    def __init__(self) -> None:
        self.server = view.Server(Path("none"))
        self.server.RequestHandlerClass = _CountingHandler
        self.server.page = (view.BUNDLE / "index.html").read_bytes()
        self.sent = 0
        threading.Thread(target=self.server.serve_forever, daemon=True).start()
        self.driver = chromium.start()
        self.driver.set_script_timeout(600)
        self.reload()

    @property
    def sent(self) -> int:
        """The bytes that have been served."""
        return int(getattr(self.server, "sent"))

    @sent.setter
    def sent(self, count: int) -> None:
        setattr(self.server, "sent", count)

    def reload(self) -> None:
        self.driver.get(self.server.url)

    def offer(self, path: Path) -> str:
        """Gives its URL. With ?whole after that, the server knows no ranges."""
        name = f"{len(self.server.files)}{path.suffix}"
        self.server.files[self.server.root + name] = (path, "application/octet-stream")
        return name

    def run(self, body: str, *arguments: Any) -> Any:
        """The body of an async function that has `mvd`, `player` and `given`, which is the arguments."""
        failed, result = self.driver.execute_async_script(
            "const given = [...arguments], done = given.pop(), player = document.querySelector('mvd-player');"
            f"import(new URL('mvd.js', location)).then(async (mvd) => {{ {body} }})"
            ".then((result) => done([false, result ?? null]), (error) => done([true, String(error)]));", *arguments)
        if failed:
            raise RuntimeError(result)
        return result

    def resident_mb(self) -> float:
        """Of the processes that run pages and their workers."""
        family, pages = [self.driver.service.process.pid], 0
        for pid in family:
            with suppress(OSError):
                for task in Path(f"/proc/{pid}/task").iterdir():
                    family += map(int, (task / "children").read_text().split())
                if b"--type=renderer" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    pages += int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def close(self) -> None:
        self.driver.quit()
        self.server.shutdown()
        self.server.server_close()
