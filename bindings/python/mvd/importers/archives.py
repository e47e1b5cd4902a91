# SPDX-License-Identifier: LGPL-2.1-or-later
"""Zip and tar archives, as trees. A name in one is only ever a key: what must lie on a disk gets a number."""
from __future__ import annotations

import bz2
import gzip
import io
import lzma
import posixpath
import shutil
import tarfile
import threading
import weakref
import zipfile
from pathlib import Path
from typing import IO, Any, Callable, Optional

from ..errors import Error
from .source import begins_with, library
from .tree import Tree

ZIP, ZSTD = b"PK\x03\x04", b"\x28\xb5\x2f\xfd"
# An archive may unpack to the larger of these. Raw depth and colour shrink by 3 to 20 times.
ALWAYS_ALLOWED, MOST_GROWTH = 1 << 28, 200
_TAR_MARK, _TAR_MARK_AT = b"ustar", 257
_STEP = 1 << 20


def zstd_reader(file: IO[bytes]) -> Any:
    return library("zstandard", "Data in zstd", "zstandard").ZstdDecompressor().stream_reader(
        file, read_across_frames=True)


_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open, ZSTD: zstd_reader}


def check_growth(path: Path, unpacked: int) -> None:
    if unpacked > max(ALWAYS_ALLOWED, MOST_GROWTH * path.stat().st_size):
        raise Error(f"{path} would unpack past the limit, which is {MOST_GROWTH} times its size or "
                    f"{ALWAYS_ALLOWED >> 20} MiB, whichever is more. If you trust it, unpack it yourself.")


class Unpacking(io.RawIOBase):
    """The content of a compressed file, up to the limit."""

    def __init__(self, path: Path) -> None:
        self._path, self._count, self._file = path, 0, path.open("rb")
        self._stream = next(unpack for magic, unpack in _UNPACKERS.items() if begins_with(path, magic))(self._file)

    def readable(self) -> bool:
        return True

    def readinto(self, into: Any) -> int:
        count: int = self._stream.readinto(into)
        self._count += count
        check_growth(self._path, self._count)
        return count

    def close(self) -> None:
        self._file.close()
        super().close()


def unpacked_head(path: Path, count: int) -> bytes:
    """Empty unless the file is compressed."""
    if not any(begins_with(path, magic) for magic in _UNPACKERS):
        return b""
    with io.BufferedReader(Unpacking(path)) as stream:
        return stream.read(count)


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # Python unpacks the other methods with no bound.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
        raise Error("It is encrypted, or compressed by another method than deflate. Unpack the archive first.")
    return archive.open(member)


class _Archive(Tree):
    def __init__(self, root: Path) -> None:
        super().__init__(root, {}, {})
        self._copies: dict[str, Path] = {}

    def _enter(self, name: str, size: int, is_file: bool) -> Optional[str]:
        """Gives the key of a file. Of two with one name the later counts, as it does when they are unpacked."""
        key = _key(name)
        if not is_file:
            self.unreadable[key] = "it is a link or a special file"
            return None
        if key in self.sizes:
            self.unreadable[f"an earlier {key}"] = "a later file has its name"
        self.sizes[key] = size
        return key

    def _copy(self, name: str, to: IO[bytes]) -> None:
        raise NotImplementedError

    def _read(self, name: str) -> bytes:
        if name in self._copies:
            return self._copies[name].read_bytes()
        self._copy(name, data := io.BytesIO())
        return data.getvalue()

    def path(self, name: str) -> Path:
        if name not in self._copies:
            with (path := self.scratch.new()).open("wb") as file:
                self._copy(name, file)
            self._copies[name] = path
        return self._copies[name]


class _Zip(_Archive):
    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self._zip, self._lock = zipfile.ZipFile(root), threading.Lock()
        weakref.finalize(self, self._zip.close)
        check_growth(root, sum(member.file_size for member in self._zip.infolist()))
        link = 0o12
        self._members = {self._enter(member.filename, member.file_size, member.external_attr >> 28 != link): member
                         for member in self._zip.infolist() if not member.is_dir()}

    def _copy(self, name: str, to: IO[bytes]) -> None:
        with self._lock, open_member(self._zip, self._members[name]) as file:
            shutil.copyfileobj(file, to, _STEP)


class _Tar(_Archive):
    """A plain one is read where it lies. A compressed one can be read only from its start, so its files are copied."""

    def __init__(self, root: Path, compressed: bool) -> None:
        super().__init__(root)
        self._offsets: dict[str, int] = {}
        total = 0
        with io.BufferedReader(Unpacking(root)) if compressed else root.open("rb") as file, \
                tarfile.open(fileobj=file, mode="r|" if compressed else "r:") as tar:
            for member in tar:
                total += member.size
                check_growth(root, total)
                if member.isdir() or not (key := self._enter(member.name, member.size,
                                                             member.isreg() and not member.issparse())):
                    continue
                self._offsets[key] = member.offset_data
                if compressed and (content := tar.extractfile(member)):
                    self._copies[key] = self.scratch.new()
                    with self._copies[key].open("wb") as copy:
                        shutil.copyfileobj(content, copy, _STEP)
            # Python ends at a damaged header in silence. Only zeros follow the last file, and then any checksum.
            if not compressed:
                file.seek(tar.offset)
            rest = [not block.strip(b"\0") for block in iter(lambda: file.read(_STEP), b"")]
            if not all(rest) or not (rest or compressed):
                raise Error(f"{root} is damaged or cut off after {len(self.sizes)} files.")

    def _copy(self, name: str, to: IO[bytes]) -> None:
        with self.root.open("rb") as file:
            file.seek(self._offsets[name])
            for left in range(self.sizes[name], 0, -_STEP):
                to.write(file.read(min(left, _STEP)))


def archive_at(path: Path) -> Optional[Tree]:
    if begins_with(path, ZIP):
        return _Zip(path)
    if begins_with(path, _TAR_MARK, _TAR_MARK_AT):
        return _Tar(path, False)
    return _Tar(path, True) if unpacked_head(path, tarfile.BLOCKSIZE)[_TAR_MARK_AT:].startswith(_TAR_MARK) else None
