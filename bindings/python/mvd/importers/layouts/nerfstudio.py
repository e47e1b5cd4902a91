# SPDX-License-Identifier: LGPL-2.1-or-later
"""nerfstudio and Instant NGP. transforms.json names each frame's files, with a camera of OpenGL's axes."""
from __future__ import annotations

import os
from typing import Any

from ...camera import Camera
from ..poses import OPENGL
from ..scene import Layout, Scene
from ..stated import checked_lens, checked_scale, usable
from ..tree import Tree

_TRANSFORMS = r"transforms(_\w+)?\.json"


def _recognises(tree: Tree) -> bool:
    return any(tree.sizes[name] and b'"transform_matrix"' in tree.read(name) for name in tree.matching(_TRANSFORMS)[:1])


def _lens(values: dict[str, Any]) -> Camera:
    model = values.get("camera_model", "OPENCV")
    fisheye = model == "OPENCV_FISHEYE" or bool(values.get("is_fisheye"))
    if not fisheye and model not in ("OPENCV", "PINHOLE", "SIMPLE_PINHOLE", "SIMPLE_RADIAL", "RADIAL"):
        raise ValueError(f"the lens model {model} is not one of OpenCV's")
    terms = [values.get(term, 0) for term in (("k1", "k2", "k3", "k4") if fisheye else ("k1", "k2", "p1", "p2", "k3"))]
    return checked_lens(values["fl_x"], values.get("fl_y", values["fl_x"]), values["cx"], values["cy"],
                        (values["w"], values["h"]) if "w" in values else None, terms, fisheye)


def _read(scene: Scene, name: str) -> None:
    values = scene.json(name)
    by_file = {key: entry for entry in scene.entries() for key in (entry.name, os.path.splitext(entry.name)[0])}
    by_number = {entry.number: entry for entry in scene.depths if entry.number is not None}

    def entry_at(path: Any) -> Any:
        return path and by_file.get(os.path.normpath(os.path.join(os.path.dirname(name), path.replace("\\", "/"))))

    frames = []
    for frame in values["frames"]:
        colour, named = entry_at(frame["file_path"]), frame.get("depth_file_path") or frame.get("depth_path")
        frames.append((frame, colour, entry_at(named) if named else colour and by_number.get(colour.number)))
    if not any(depth for _, _, depth in frames):
        raise ValueError("it names none of the depth maps")
    pairs = {id(colour): depth for _, colour, depth in frames if colour and depth}
    if "color" in scene.streams and len(pairs) == len(scene.streams["color"].entries) and len(scene.streams) == 2:
        # The file says which belong together, whatever their names.
        for index, entry in enumerate(scene.depths):
            entry.number = index
        for entry in scene.entries("color"):
            entry.number = pairs[id(entry)].number
        scene.streams["color"].entries.sort(key=lambda entry: entry.number or 0)
        scene.by_number = True
    for frame, *entries in frames:
        pose = usable(frame["transform_matrix"])
        for entry in (entry for entry in entries if entry):
            entry.pose = None if pose is None else pose @ OPENGL
    with scene.reading(name, "lenses"):
        for frame, *entries in frames:
            for entry in (entry for entry in entries if entry):
                entry.camera = _lens({**values, **frame})
    if step := values.get("integer_depth_scale") or values.get("depth_unit_scale_factor"):
        with scene.reading(name, "unit"):
            scene.meaning = {"depth_scale": checked_scale(1 / step)}


def _describe(scene: Scene) -> None:
    names = scene.near(_TRANSFORMS)
    for name in [name for name in names if name.endswith("transforms.json")][:1] or names:
        with scene.reading(name, "poses"):
            _read(scene, name)


# images_2/ and its like are smaller copies.
LAYOUT = Layout("nerfstudio", "nerfstudio", _recognises, _describe,
                {"depth": [r"depths?/[^/]*"], "color": [r"(images|rgb)/[^/]*(?<!depth\.png)"]}, scale=1000)
