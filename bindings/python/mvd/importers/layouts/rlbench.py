# SPDX-License-Identifier: LGPL-2.1-or-later
"""RLBench. Depth is 24 bits in a PNG's three channels, from a camera's near plane to its far one."""
from __future__ import annotations

import functools
import io
import os
import pickle
from typing import Any

import numpy as np

from ...arguments import Array
from ...errors import Error
from .. import pictures
from ..listing import Entry
from ..scene import Layout, Scene
from ..stated import lens_of_matrix, usable
from ..tree import Tree

# The planes of the stock scene, in metres.
_NEAR, _FAR = 0.01, {"front": 4.5, "wrist": 3.5, "left_shoulder": 3.2, "right_shoulder": 3.2}
_CAMERAS = "|".join([*_FAR, "overhead"])
_KEYS = ("near", "far", "intrinsics", "extrinsics")
# Its focal lengths are negative: x runs left and y up.
_HALF_TURN = np.diag([-1., -1, 1, 1])


class _Inert:
    """Stands for every class and function that a pickle names, and only keeps what it is given."""
    given: Any = ()
    state: Any = None

    def __init__(self, *given: Any) -> None:
        self.given = given

    def __setstate__(self, state: Any) -> None:
        self.state = state


class _InertUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return type("Inert", (_Inert,), {})


def _figures(value: Any) -> Array:
    """Of a number, or of what numpy pickles for a scalar or an array of floats."""
    if not isinstance(value, _Inert):
        return np.asarray(value, float)
    if value.state:
        _, shape, kind, by_columns, data = value.state
    elif len(value.given) == 4:
        (data, kind, shape), by_columns = value.given[:3], value.given[3] == "F"
    else:
        (kind, data), shape, by_columns = value.given, (), False
    figures = np.frombuffer(data, {"f4": "<f4", "f8": "<f8"}[kind.given[0]])
    return figures.reshape(shape, order="F" if by_columns else "C")


def _observations(data: bytes) -> list[dict[str, Any]]:
    try:
        demo = _InertUnpickler(io.BytesIO(data)).load()
    except (pickle.UnpicklingError, EOFError) as error:
        raise ValueError(f"it is damaged ({error})") from None
    return [each.state["misc"] for each in (demo if isinstance(demo, list) else demo.state["_observations"])]


def _decode(planes: dict[Any, tuple[float, float]], data: bytes, kind: str, entry: Entry) -> Array:
    if kind != "depth":
        return pictures.read(data, kind)
    channels = pictures.decoded(data)
    if channels.ndim != 3 or channels.dtype != np.uint8:
        raise Error("It does not have RLBench's three channels of 8 bits. Give --layout generic.")
    near, far = planes.get(entry.number) or next(iter(planes.values()))
    return np.asarray(near + channels[..., :3] @ [65536., 256, 1] * ((far - near) / (2**24 - 1)), np.float32)


def _describe(scene: Scene) -> None:
    camera = os.path.basename(os.path.dirname(scene.depths[0].name)).rpartition("_depth")[0]
    planes: dict[Any, tuple[float, float]] = {}
    if name := scene.above("low_dim_obs.pkl"):
        with scene.reading(name, "unit"):
            steps = [{key: _figures(misc[f"{camera}_camera_{key}"]) for key in _KEYS}
                     for misc in _observations(scene.tree.read(name))]
            if not all(0 <= step["near"] < step["far"] < np.inf for step in steps):
                raise ValueError("a near plane is not before its far one")
            planes = {number: (float(step["near"]), float(step["far"])) for number, step in enumerate(steps)}
            with scene.reading(name, "lenses", "poses"):
                lenses = [lens_of_matrix(np.abs(step["intrinsics"])) for step in steps]
                scene.by_numbers("camera", dict(enumerate(lenses)))
                scene.by_numbers("pose", {number: usable(step["extrinsics"] @ (
                    _HALF_TURN if step["intrinsics"][0, 0] < 0 else np.eye(4))) for number, step in enumerate(steps)})
    if not planes:
        planes = {0: (_NEAR, _FAR.get(camera, _FAR["front"]))}
        scene.request.tell("depth-range-assumed", "No near and far planes were read from low_dim_obs.pkl. Assumed "
                           "{:g} to {:g} m.".format(*planes[0]))
    scene.decode, scene.meaning = functools.partial(_decode, planes), {"depth_scale": 1}
    scene.request.tell("depth-converted", "RLBench's depth of 24 bits is kept as metres in floats, which rounds it by "
                       "less than a ten-millionth.")


def _recognises(tree: Tree) -> bool:
    """By the header of a map's PNG, which says 8 bits of red, green and blue."""
    return any(tree.read(name)[24:26] == b"\x08\x02" for name in tree.matching(rf"({_CAMERAS})_depth/\d+\.png")[:1])


LAYOUT = Layout("rlbench", "RLBench", _recognises, _describe,
                {"depth": [r"(\w+_)?depth/[^/]*"], "color": [r"(\w+_)?rgb/[^/]*"]})
