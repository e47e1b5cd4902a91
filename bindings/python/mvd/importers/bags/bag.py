# SPDX-License-Identifier: LGPL-2.1-or-later
"""A bag's topics, over all its files."""
from __future__ import annotations

import dataclasses
import io
import itertools
import os
import re
import shutil
from typing import Any, Iterator, Optional

from ...errors import Error
from .. import pictures
from ..archives import ZSTD, Unpacking, unpacked_head
from ..listing import natural
from ..source import Request, begins_with, listed
from ..tree import Tree
from . import mcap_storage, messages, ros1_storage, sqlite_storage
from .chunks import Storage, Topic, unpacked

_MAGICS = (ros1_storage.MAGIC, mcap_storage.MAGIC, sqlite_storage.MAGIC)
_PART = r".*\.(bag(\.active|_error)?|mcap|db3)(\.zstd?)?"


def parts_of(tree: Tree) -> list[str]:
    """The files of the bag that this is, if it is one. A bag beside the pictures that were taken from it is not."""
    if all(name.startswith(tree.names[0] + "-") for name in tree.names[1:]) and tree.names:
        path = tree.path(tree.names[0])
        if any(begins_with(path, magic) for magic in _MAGICS) or \
                (begins_with(path, ZSTD) and unpacked_head(path, 16).startswith(_MAGICS)):
            return tree.names[:1]
        return []
    if sum(name.lower().endswith(pictures.SUFFIXES) for name in tree.names) > 2 and \
            not any(b"rosbag2_bagfile" in tree.read(name) for name in tree.matching(r"metadata\.yaml")[:1]):
        return []
    names = tree.matching(_PART)
    # A recorder that was stopped while it compressed a part leaves both.
    return sorted((name for name in names if os.path.splitext(name)[0] not in names), key=natural)


def _storage(tree: Tree, name: str, request: Request) -> Optional[Storage]:
    path, shown = tree.path(name), tree.shown(name)
    if begins_with(path, ZSTD):
        copy = tree.scratch.new()
        with io.BufferedReader(Unpacking(path)) as content, copy.open("wb") as file:
            shutil.copyfileobj(content, file)
        path = copy
    if begins_with(path, sqlite_storage.MAGIC):
        logs = {ending: tree.path(name + ending) for ending in sqlite_storage.LOGS if tree.sizes.get(name + ending)}
        for ending in (*sqlite_storage.LOGS, "-shm"):
            if tree.has(name + ending):
                request.account.use(name + ending, "contents")
        return sqlite_storage.SqliteStorage(path, shown, logs, tree.scratch)
    if begins_with(path, mcap_storage.MAGIC):
        return mcap_storage.McapStorage(path, shown)
    if begins_with(path, ros1_storage.MAGIC):
        return ros1_storage.Ros1Storage(path, shown)
    request.tell_gap(f"{shown} is {'no bag that mvd knows' if tree.sizes[name] else 'empty'}, and is left out.")
    return None


class Bag:
    """`topics` are those that have messages."""

    def __init__(self, tree: Tree, request: Request) -> None:
        names, account = parts_of(tree), request.account
        if len({re.sub(r"(_\d+)?\.[^/]*$", "", re.sub(r"_\d{4}(-\d\d){5}(?=_\d+\.)", "", name)) for name in names}) > 1:
            raise Error(f"{tree.root} holds several bags: {listed(names, 4)}. Pack each by its name.")
        self.name = tree.shown(names[0]) if len(names) == 1 else str(tree.root)
        self.bytes = sum(tree.sizes[name] for name in names)
        self.topics: dict[str, Topic] = {}
        self._tree, self._storages = tree, []
        for name in names:
            if not (storage := _storage(tree, name, request)):
                continue
            self._storages.append(storage)
            account.use(name, "contents")
            account.add(storage.extras, "attachment", name)
            if storage.gap:
                request.tell_gap(storage.gap)
            for channel in (channel for channel in storage.channels.values() if channel.count):
                self.topics.setdefault(channel.name, dataclasses.replace(channel, count=0)).count += channel.count
        account.add(sorted(self.topics), "topic")
        if tree.has(index := os.path.join(os.path.dirname(names[0]), "metadata.yaml")):
            self._check_index(index, names, request)
        if not self.topics:
            raise Error(f"{self.name} holds no whole message.")

    def _check_index(self, index: str, names: list[str], request: Request) -> None:
        request.account.use(index, "contents")
        stated = re.findall(r"([^\s/'\"]+\.(?:mcap|db3))(?:\.zstd)?['\"]?\s*$",
                            self._tree.read(index).decode(errors="replace"), re.M)
        missing = set(stated) - {re.sub(r"\.zstd$", "", os.path.basename(name)) for name in names}
        if missing and len(set(stated)) > len(names):
            request.tell_gap(f"{index} lists {listed(sorted(missing), 3)}, which the bag's folder does not have.")

    def of_type(self, *kinds: str) -> list[str]:
        """The topics whose messages become one of these."""
        return [name for name, topic in self.topics.items() if messages.kind_of(topic) in kinds]

    def stream(self, topic: str) -> Iterator[tuple[int, Any]]:
        """Each message after the time at which it was recorded."""
        for storage in self._storages:
            for count, (time, data) in enumerate(storage.messages(topic)):
                # ROS 2 and RealSense can compress each message. No CDR starts so.
                if self.topics[topic].encoding == "cdr" and data.startswith(ZSTD):
                    data = unpacked("zstd", data)
                try:
                    yield time, messages.decoded(self.topics[topic], data)
                except messages.FAULTS:
                    raise Error(f"{storage.name} is damaged: message {count} of {topic} is no "
                                f"{self.topics[topic].type}.") from None

    def head(self, topic: str, count: int) -> list[tuple[int, Any]]:
        return list(itertools.islice(self.stream(topic), count))

    def first(self, topic: str) -> Any:
        return self.head(topic, 1)[0][1]
