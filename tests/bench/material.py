# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the sections measure on: a data folder where it has the kind that is asked for, and else the test scene."""
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image

from . import elements
from .footage import Footage, i420_of, without_holes
from .process import BenchError

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".pgm", ".tif", ".tiff")
#: Stored units per pixel of shift between the two views that have disparity.
MIDDLEBURY_SCALES = {"full": 1, "half": 2, "third": 3, "quarter": 4}
MIDDLEBURY_CREDIT = "Middlebury stereo (Scharstein, Szeliski, Pal and Hirschmüller)"
CLIP_CREDITS = {
    "tum_desk": "TUM RGB-D (Sturm et al., CC BY 4.0)",
    "tabletop": "visp-images (Inria)",
    "sr300": "visp-images (Inria)",
    "d435_shelf": "tronphan/3D-Rendering",
    "kinect_raw": "yussidivnall/Computer-vision-games",
    "iphone_lidar": "AroraMehul/QHack-EyeQ",
    "rendered_room": "ICL-NUIM (Handa et al.)",
    "hololens": "DeepVideoMVS (Düzçeker et al.)",
    "neural": "longpth/depth2gridmapROS",
    "azure-kinect.mkv": "etiennedub/pyk4a",
    "realsense.bag": "librealsense (Intel)",
    "ros1-compressedDepth.bag": "ctu-vras/ros-utils",
    "ros1-raw.bag": "ctu-vras/ros-utils",
    "tum": "TUM RGB-D (Sturm et al., CC BY 4.0)",
}
#: The views of a row of seven that have disparity.
ROW_PAIR = (1, 5)
#: What mvdtestsrc's depth means, beyond its format.
SCENE_UNITS = {"disparity": " depth-scale=16", "inverse": " z-near=1 z-far=7"}


@dataclass(frozen=True)
class Scene:
    """mvdtestsrc. Its `source` has the true cameras, which its footage lacks."""
    options: str = ""
    views: int = 1
    frames: int = 1
    width: int = 640
    height: int = 480
    depth_format: str = "metric"

    @property
    def source(self) -> str:
        return (f"mvdtestsrc views={self.views} num-buffers={self.frames} depth-format={self.depth_format} "
                f"{self.options} ! video/x-raw,width={self.width},height={self.height},framerate=30/1")

    def footage(self, name: str = "test scene") -> Footage:
        depth = np.empty((self.frames, self.height, self.width), "u1" if self.depth_format == "inverse" else "u2")
        texture = np.empty((self.frames, self.height * 3 // 2, self.width), np.uint8)
        textured = 0 if "texture=false" in self.options else self.views
        like = Footage(name, dict.fromkeys(range(textured), texture), dict.fromkeys(range(self.views), depth),
                       f"depth-format={self.depth_format}" + SCENE_UNITS.get(self.depth_format, ""),
                       {"inverse": None, "kinect-raw": 2047}.get(self.depth_format, 0))
        return elements.decode(self.source, like)


def _open(path: Path) -> Image.Image:
    try:
        image = Image.open(path)
        image.load()
    except OSError as error:
        raise BenchError(f"{path} cannot be read: {error}") from error
    return image


def read_depth(path: Path) -> np.ndarray:
    """Grey that was saved as RGB is taken too."""
    samples = np.asarray(_open(path))
    if samples.dtype.kind == "f" or (samples.ndim == 3 and np.any(samples[..., 0] != samples[..., 1])):
        raise BenchError(f"{path} is not depth: that must be 8- or 16-bit grey.")
    return (samples[..., 0] if samples.ndim == 3 else samples).astype("u1" if samples.itemsize == 1 else "u2")


def whole_blocks(picture: np.ndarray) -> np.ndarray:
    """Cropped to multiples of 8, which every peer takes."""
    return picture[:picture.shape[0] & ~7, :picture.shape[1] & ~7]


def read_texture(path: Path) -> np.ndarray:
    return i420_of(whole_blocks(np.asarray(_open(path).convert("RGB"))))


def _images(*folders: Path) -> list[Path]:
    """Of the first folder that has any."""
    listings = (sorted(p for p in folder.glob("*") if p.suffix.lower() in IMAGE_SUFFIXES) for folder in folders)
    return next(filter(None, listings), [])


def _stacked(pictures: list[np.ndarray], folder: Path) -> np.ndarray:
    if len({(picture.shape, picture.dtype) for picture in pictures}) > 1:
        raise BenchError(f"The images in {folder} differ in size or bit depth.")
    return np.stack(pictures)


class Material:
    def __init__(self, data: Path | None, quick: bool) -> None:
        #: For sections that read further kinds of material themselves. They add to `credits`.
        self.data = data
        #: Sections cut their own work down too when this is set.
        self.quick = quick
        self.credits: set[str] = set()
        if data and not self._clip_folders() and not (data / "middlebury").is_dir():
            raise SystemExit(f"{data} has no depth images, and no depth/, rgbd/ or middlebury/.")

    def scene(self, options: str = "", views: int = 1, frames: int = 1, width: int = 640, height: int = 480,
              depth_format: str = "metric") -> Scene:
        self.credits.add("the test scene")
        if self.quick:
            width, height = width // 32 * 8, height // 32 * 8
        return Scene(options, views, frames, width, height, depth_format)

    def clips(self, frames: int = 30, colour: bool = False, most: int = 99,
              prefer: tuple[str, ...] = ()) -> list[Footage]:
        """Sensor depth with holes, as video; with `colour`, only clips that have registered texture, and that too."""
        folders = [folder for folder in self._clip_folders() if not colour or self._has_colour(folder)]
        if chosen := self._choose(folders, most, prefer):
            return [self._read_clip(folder, frames, colour) for folder in chosen]
        kinds = {"test scene, Kinect noise": "noise=kinect", "test scene, no noise": "noise=none",
                 "test scene, fixed Kinect": "noise=kinect moving-rig=false"}
        return [self.scene(f"{options} texture={str(colour).lower()}", frames=frames).footage(name)
                for name, options in list(kinds.items())[:1 if self.quick else most]]

    def disparity_pairs(self, size: str = "half", most: int = 99, prefer: tuple[str, ...] = ()) -> list[Footage]:
        """Two 8-bit disparity maps, untouched: holes, odd sizes and no texture."""
        pairs = [Footage(folder.name, {}, {view: read_depth(path)[None]
                                           for view, path in enumerate(sorted(folder.glob("disp*.png")))},
                         f"depth-format=disparity depth-scale={MIDDLEBURY_SCALES[size]}")
                 for folder in self._stereo_folders(size, most, prefer)]
        return pairs or [self._scene_row().views(*ROW_PAIR).depth_only()]

    def stereo(self, size: str = "half", most: int = 99, prefer: tuple[str, ...] = ()) -> list[Footage]:
        """Stills of two rectified views, each with texture and with 8-bit disparity whose holes are filled."""
        found = []
        for folder in self._stereo_folders(size, most, prefer):
            maps = sorted(folder.glob("disp*.png"))
            pictures = [path for each in maps for stem in ("view", "im")
                        if (path := folder / each.name.replace("disp", stem)).exists()]
            found.append(Footage(folder.name, {view: read_texture(path)[None] for view, path in enumerate(pictures)},
                                 {view: without_holes(whole_blocks(read_depth(path)))[None]
                                  for view, path in enumerate(maps)},
                                 f"depth-format=disparity depth-scale={MIDDLEBURY_SCALES[size]}"))
        return found or [self._scene_row().views(*ROW_PAIR)]

    def rows(self, most: int = 99, prefer: tuple[str, ...] = ()) -> list[Footage]:
        """stereo() with all seven evenly spaced cameras: the pair is views 1 and 5, and only they have disparity."""
        folders = self._stereo_folders("half", most, prefer)
        pairs = self.stereo("half", most, prefer)
        textures = [{view: read_texture(folder / f"view{view}.png")[None] for view in range(7)} for folder in folders]
        steps = ROW_PAIR[1] - ROW_PAIR[0]
        return [replace(pair, textures=row, depths=dict(zip(ROW_PAIR, pair.depths.values())),
                        mux=f"depth-format=disparity depth-scale={steps * MIDDLEBURY_SCALES['half']}")
                for pair, row in zip(pairs, textures or [self._scene_row().textures])]

    def breakdancers(self) -> list[Footage]:
        """Camera 0's first frame, if the data has it."""
        if not self.data or self.quick or not (self.data / "msr").is_dir():
            return []
        self.credits.add("Breakdancers (Zitnick et al., Microsoft Research)")
        return [Footage("Breakdancers", {0: read_texture(self.data / "msr/color-cam0-f000.jpg")[None]},
                        {0: read_depth(self.data / "msr/depth-cam0-f000.png")[None]}, "depth-format=inverse", None)]

    def _scene_row(self) -> Footage:
        """Seven views in the units of Middlebury's half size: half pixels of shift over four steps."""
        row = self.scene("baseline=0.04", views=7, width=688, height=552, depth_format="disparity").footage()
        return replace(row, mux=f"depth-format=disparity depth-scale={MIDDLEBURY_SCALES['half']}",
                       depths={view: np.clip((row.depths[view] + 1) // 2, 1, 255).astype(np.uint8)
                               for view in ROW_PAIR})

    def _choose(self, folders: list[Path], most: int, prefer: tuple[str, ...]) -> list[Path]:
        ranked = sorted(folders, key=lambda folder: (*prefer, folder.name).index(folder.name))
        return ranked[:1 if self.quick else most]

    def _stereo_folders(self, size: str, most: int, prefer: tuple[str, ...]) -> list[Path]:
        folders = sorted(self.data.glob(f"middlebury/{size}/*/")) if self.data else []
        if folders:
            self.credits.add(MIDDLEBURY_CREDIT)
        return self._choose(folders, most, prefer)

    def _clip_folders(self) -> list[Path]:
        candidates = [self.data, *sorted(self.data.glob("rgbd/*/"))] if self.data else []
        return [folder for folder in candidates if _images(folder / "depth", folder)]

    @staticmethod
    def _facts(folder: Path) -> dict:
        path = folder / "clip.json"
        try:
            return json.loads(path.read_text()) if path.exists() else {}
        except ValueError as error:
            raise BenchError(f"{path} is not JSON: {error}") from error

    def _has_colour(self, folder: Path) -> bool:
        registered = "color_to_depth_4x4_metres" not in self._facts(folder)
        return registered and bool(_images(folder / "color", folder / "rgb"))

    def _read_clip(self, folder: Path, frames: int, colour: bool) -> Footage:
        name, facts = folder.resolve().name, self._facts(folder)
        self.credits.add(CLIP_CREDITS.get(name, name))
        depths = [read_depth(path) for path in _images(folder / "depth", folder)[:frames]]
        textures = {}
        if colour:
            pictures = [read_texture(path) for path in _images(folder / "color", folder / "rgb")[:len(depths)]]
            textures, depths = {0: _stacked(pictures, folder)}, [whole_blocks(d) for d in depths[:len(pictures)]]
        depth = _stacked(depths, folder)
        if depth.itemsize == 1:
            return Footage(name, textures, {0: depth}, "depth-format=inverse", None)
        if facts.get("invalid") == 2047:
            return Footage(name, textures, {0: depth}, "depth-format=kinect-raw", 2047)
        mux = f"depth-format=metric depth-scale={facts.get('units_per_metre') or 1000}"
        if facts.get("fx_fy_cx_cy"):
            mux += " intrinsics=" + ",".join(map(str, facts["fx_fy_cx_cy"]))
        return Footage(name, textures, {0: depth}, mux)
