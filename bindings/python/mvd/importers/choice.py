# SPDX-License-Identifier: LGPL-2.1-or-later
"""Which of a source's streams is the depth, the colour and the rest."""
from __future__ import annotations

import difflib
import re
from typing import Collection, Optional

from ..errors import Error
from .source import PICTURES, Request, listed

_WORDS = {"confidence": {"conf", "confidence", "confidences"}, "infrared": {"ir", "infra", "infrared"},
          "depth": {"depth", "depths", "depthmap", "depthmaps", "dep", "d", "disp", "disparity"},
          "color": {"color", "colors", "colour", "colours", "rgb", "rgbs"}}


def kind_named(name: str) -> Optional[str]:
    """What the words of a path or a topic say. The last part that says anything counts."""
    for part in reversed(name.split("/")):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[-_]", " ", part).lower()
        # Neither a D435, 3D nor the d in a hash is depth, and nor is colour that is aligned to depth.
        words = set(re.findall(r"[a-z]+", re.sub(r"\bd\d+|\dd(?![a-z])| to .*", " ", spaced)))
        for kind, own in _WORDS.items():
            if words & own:
                return kind
    return None


def _named(kind: str, wanted: str, streams: Collection[str], likely: Collection[str]) -> str:
    found = [name for name in streams if name.strip("/") == wanted.strip("/")] or \
        [name for name in streams if name.startswith(wanted.rstrip("/") + "/")] or \
        [name for name in streams if wanted in name]
    found = [name for name in found if name in likely] or found
    if len(found) != 1:
        raise Error(f"--{kind} {wanted} must name one of these: {listed(found or streams, 50)}.")
    return found[0]


def choose_streams(candidates: dict[str, list[str]], streams: Collection[str], request: Request) -> dict[str, str]:
    """One of `streams` for each kind of picture that there is. The depth is never guessed."""
    chosen = {kind: _named(kind, wanted, streams, candidates.get(kind, ()))
              for kind, wanted in request.streams.items() if wanted != "none"}
    for kind in PICTURES:
        names = [name for name in candidates.get(kind, ()) if name not in chosen.values()]
        if kind in chosen or (kind != "depth" and (kind in request.streams or not names)):
            continue
        if kind == "depth" and len(names) != 1:
            raise Error(f"There are several streams of depth: {listed(names, 50)}. Choose one with --depth." if names
                        else f"No depth was found among {listed(streams)}. If one is depth, name it with --depth."
                        if streams else "No pictures were found.")
        depth = chosen.get("depth", "")
        chosen[kind] = max(sorted(names), key=lambda name: difflib.SequenceMatcher(None, depth, name).ratio())
        if len(names) > 1:
            request.tell("stream-chosen", f"Took {chosen[kind]} as the {kind.replace('color', 'colour')}, because it "
                         "is named most like the depth.", f"{{{kind}}} chooses another.")
    return chosen
