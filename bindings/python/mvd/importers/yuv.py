# SPDX-License-Identifier: LGPL-2.1-or-later
"""A folder of planar YUV files, a texture and a depth for each view, as the MPEG sequences come."""
from __future__ import annotations

import dataclasses
import re
from pathlib import Path
from typing import Iterator, Optional, Sequence

import numpy as np

from ..arguments import Array
from ..camera import Size
from ..errors import Error
from ..writer import Capture, YuvPicture
from .calibration import first_calibration
from .source import Recording, Request, check_size, listed
from .tree import Tree

_SIZE = re.compile(r"(\d{2,})x(\d{2,})")
_FORMAT = re.compile(r"(?:yuv|cf|p)?4[024][024]p(\d*)(?:le)?|(?:yuv|cf|p)4[024][024]|gr[ae]y(\d*)(?:le)?"
                     r"|(\d+)b(?:its?|ps)?\b|\d+ ?fps")
_MOST_VIEWS = 64


@dataclasses.dataclass
class _File:
    name: str
    path: Path
    size: Size
    bits: int
    has_chroma: bool

    @property
    def samples(self) -> int:
        width, height = self.size
        return width * height + self.has_chroma * 2 * ((width + 1) // 2) * ((height + 1) // 2)

    @property
    def frames(self) -> float:
        return self.path.stat().st_size / self.samples / (1 if self.bits == 8 else 2)

    def planes(self, frame: int) -> list[Array]:
        (width, height), sample = self.size, np.dtype("u1" if self.bits == 8 else "<u2")
        samples = np.fromfile(self.path, sample, self.samples, offset=frame * self.samples * sample.itemsize)
        chroma = samples[width * height:].reshape(-1, (height + 1) // 2, (width + 1) // 2)
        return [samples[:width * height].reshape(height, width), *chroma]


def recognises(tree: Tree) -> bool:
    return bool(tree.matching(r"(?i:.*dep.*\.yuv|.*disp.*\.yuv)")) or \
        bool(tree.matching(r"(?i:.*\.yuv)")) and not tree.matching(r"(?i:.*\.(png|tiff?|pgm|pfm|exr|npy))")


def _as_stored(depth: _File, colour: Optional[_File], request: Request) -> _File:
    """Depth comes with and without chroma, under the same names."""
    ways = [depth, dataclasses.replace(depth, has_chroma=False)]
    fitting = [way for way in ways if colour and way.frames == colour.frames] or \
        [way for way in ways if way.frames % 1 == 0]
    if len(fitting) == 1 or depth.frames < 1:
        return (fitting or ways)[0]
    flat = all(plane.min() == plane.max() for plane in depth.planes(0)[1:])
    request.tell("chroma-assumed", f"The length of {depth.name} does not tell whether it has chroma. By its samples it "
                 "has " + ("some; 400 in its name says otherwise." if flat else "none."))
    return ways[not flat]


def _views(tree: Tree, request: Request) -> dict[int, dict[str, _File]]:
    """By the last number in each name."""
    views: dict[int, dict[str, _File]] = {}
    folder = tree.root
    for name in tree.matching(r"(?i:.*\.yuv)"):
        words = name[:-4].lower().replace("_", " ")
        sides, described = _SIZE.search(words) or _SIZE.search(tree.title), list(_FORMAT.finditer(words))
        size = request.size or (sides and (int(sides[1]), int(sides[2])))
        if not size:
            raise Error(f"{folder / name} does not say the size of its pictures. Give it, as in --size 1024x768.")
        check_size(*size)
        bits = next((int(count) for found in described for count in found.groups() if count), 8)
        kind = "depth" if "dep" in words or "disp" in words else "color"
        if any(re.search("42[24]|44[04]", found[0]) for found in described) or not 8 <= bits <= 16:
            raise Error(f"{folder / name} must be 4:2:0 or 4:0:0, with 8 to 16 bits.")
        if kind == "depth" and bits not in (8, 16):
            raise Error(f"{folder / name} has depth of {bits} bits. mvdmux takes that; pack takes 8 or 16.")
        numbers = re.findall(r"\d+", _FORMAT.sub("", _SIZE.sub("", words)))
        view = views.setdefault(int(numbers[-1]) if numbers else 0, {})
        if kind in view:
            raise Error(f"{folder / view[kind].name} and {folder / name} are of one view. End each name in its "
                        "view's number.")
        grey = any(re.search("400|gr", found[0]) for found in described)
        view[kind] = _File(name, tree.path(name), size, bits, kind == "color" or not grey)
    for view in views.values():
        if "depth" in view and view["depth"].has_chroma:
            view["depth"] = _as_stored(view["depth"], view.get("color"), request)
        if request.streams.get("color") == "none":
            view.pop("color", None)
    if len(views) > _MOST_VIEWS or not any("depth" in view for view in views.values()):
        raise Error(f"{folder} must hold 1 to {_MOST_VIEWS} views, and a YUV file with \"depth\" in its name.")
    return {number: view for number, view in sorted(views.items()) if view}


def _camera_names(paths: Sequence[Path], views: Sequence[int]) -> Optional[str]:
    """Those that end in the views' numbers: VSRS has each on a line, MIV in quotes, and HTM only numbers."""
    text = "\n".join(path.read_text(errors="replace") for path in paths)
    found = re.findall(r'^\s*([A-Za-z]\S*\d)\s*$|"Name"\s*:\s*"([^"]*\d)"', text, re.M)
    names = {int(re.findall(r"\d+", a or b)[-1]): a or b for a, b in found}
    return ",".join(names.get(view, str(view)) for view in views) if paths and views != [0] else None


def _capture(view: dict[str, _File], frame: int) -> Capture:
    capture = Capture(view["depth"].planes(frame)[0] if "depth" in view else None)
    if "color" in view:
        planes, extra = view["color"].planes(frame), view["color"].bits - 8
        y, cb, cr = ((plane / 2**extra).round().clip(0, 255).astype(np.uint8) if extra else plane for plane in planes)
        capture.color = YuvPicture(y, cb, cr, bt709=y.shape[0] > 576)
    return capture


def read(tree: Tree, request: Request) -> Recording:
    views = _views(tree, request)
    files = [file for view in views.values() for file in view.values()]
    count = int(min(file.frames for file in files))
    if longer := [file.name for file in files if file.frames != count]:
        if all(file.frames % 1 for file in files):
            raise Error("{} is no whole number of pictures of {}x{}. Check --size."
                        .format(tree.shown(files[0].name), *files[0].size))
        request.tell_gap(f"Left out what follows frame {count} in {listed(longer)}, since not every file has it whole.")
    if any("color" in view and view["color"].bits > 8 for view in views.values()):
        request.tell("colour-rounded", "The colour is rounded to 8 bits.")
    for kind, file in (item for view in views.values() for item in view.items()):
        request.account.use(file.name, kind)
    calibration = request.calibration
    if request.wants("lenses"):
        calibration = first_calibration(tree, [[name] for name in tree.matching(r"(?i:.*\.(txt|cfg|json))")], request)

    def frames() -> Iterator[list[Capture]]:
        for frame in range(count):
            yield [_capture(view, frame) for view in views.values()]

    return Recording(frames(), count, sum(file.path.stat().st_size for file in files),
                     meaning={"depth_format": "inverse"}, calibration=calibration,
                     cameras=_camera_names(calibration, list(views)), layout="YUV files")
