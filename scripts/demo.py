# SPDX-License-Identifier: LGPL-2.1-or-later
"""Codes colour and depth into one MP4, proves that the depth comes back exactly, and renders a moving viewpoint."""
import argparse
import hashlib
import io
import json
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gi
import numpy as np
from PIL import Image, ImageDraw, ImageFont

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RATE = 30
IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg")
Pair = tuple[Image.Image, np.ndarray]


def launch(description: str, **files: Path) -> Any:
    """A playing pipeline. Each keyword names a filesrc or filesink, and gives its file."""
    pipeline = Gst.parse_launch(description)
    for name, path in files.items():
        pipeline.get_by_name(name).set_property("location", str(path))
    pipeline.set_state(Gst.State.PLAYING)
    return pipeline


def check(pipeline: Any, wait: bool = False) -> None:
    wanted = Gst.MessageType.ERROR | Gst.MessageType.EOS if wait else Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE if wait else 0, wanted)
    if message:
        pipeline.set_state(Gst.State.NULL)
        if message.type == Gst.MessageType.ERROR:
            sys.exit(f"{message.src.name}: {message.parse_error()[0].message}")


def pull(pipeline: Any, sink: str, dtype: Any, channels: int = 1) -> Iterator[np.ndarray]:
    appsink = pipeline.get_by_name(sink)
    while True:
        sample = appsink.emit("try-pull-sample", Gst.SECOND)
        if sample:
            caps, buffer = sample.get_caps().get_structure(0), sample.get_buffer()
            width, height = caps.get_value("width"), caps.get_value("height")
            rows = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), dtype).reshape(height, -1)
            yield rows[:, :width * channels].reshape((height, width, channels) if channels > 1 else (height, width))
        else:
            check(pipeline)
            if appsink.get_property("eos") and pipeline.get_state(0)[1] == Gst.State.PLAYING:
                return


def push(pipeline: Any, source: str, pixels: str, picture: np.ndarray, index: int) -> None:
    appsrc = pipeline.get_by_name(source)
    height, width = picture.shape[:2]
    appsrc.set_property("caps", Gst.Caps.from_string(
        f"video/x-raw,format={pixels},width={width},height={height},framerate={RATE}/1"))
    rows = np.ascontiguousarray(picture).view(np.uint8).reshape(height, -1)
    buffer = Gst.Buffer.new_wrapped(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4))).tobytes())
    buffer.pts, buffer.duration = index * Gst.SECOND // RATE, Gst.SECOND // RATE
    check(pipeline)
    appsrc.emit("push-buffer", buffer)


def appsrc(name: str) -> str:
    return f"appsrc name={name} format=time block=true max-bytes=20000000"


def appsink(name: str) -> str:
    return f"appsink name={name} sync=false max-buffers=2"


def scene_pairs(frames: int) -> Iterator[Pair]:
    pipeline = launch(f"mvdtestsrc noise=kinect num-buffers={frames} ! mvddemux name=d "
                      f"d.texture_0 ! queue ! videoconvert ! video/x-raw,format=RGB ! {appsink('colour')} "
                      f"d.depth_0 ! queue ! {appsink('depth')}")
    for colour, depth in zip(pull(pipeline, "colour", np.uint8, 3), pull(pipeline, "depth", "<u2")):
        yield Image.fromarray(colour), depth
    pipeline.set_state(Gst.State.NULL)


def images_in(folder: Path, names: list[str]) -> list[Path]:
    for name in names:
        if found := sorted(path for path in (folder / name).glob("*") if path.suffix.lower() in IMAGE_SUFFIXES):
            return found
    sys.exit(f"{folder} has no images in {' or '.join(name + '/' for name in names)}.")


def read_pair(colour: Path, depth: Path) -> Pair:
    try:
        samples = np.asarray(Image.open(depth))
        if samples.ndim != 2:
            sys.exit(f"{depth} is a colour image. Depth must be 16-bit grey.")
        return Image.open(colour).convert("RGB"), samples.astype("<u2")
    except OSError as error:
        sys.exit(f"{colour} or {depth} cannot be read: {error}")


def mux_options(folder: Path, depth_scale: float | None) -> str:
    """A clip.json in the folder may give units_per_metre and fx_fy_cx_cy."""
    clip = json.loads((folder / "clip.json").read_text()) if (folder / "clip.json").exists() else {}
    options = f"depth-scale={float(depth_scale or clip.get('units_per_metre') or 1000)}"
    if clip.get("fx_fy_cx_cy"):
        options += " intrinsics=" + ",".join(str(float(figure)) for figure in clip["fx_fy_cx_cy"])
    return options


def progress(job: str, total: int) -> Callable[[int], None]:
    def show(index: int) -> None:
        if sys.stdout.isatty() or (index + 1) % 30 == 0 or index + 1 == total:
            end = "\r" if sys.stdout.isatty() and index + 1 < total else "\n"
            print(f"{job}: {index + 1} of {total} frames", end=end, flush=True)
    return show


def encode(pairs: Iterator[Pair], total: int, options: str, clip: Path) -> tuple[bytes, dict[str, int]]:
    """Gives a digest of the depth, and sizes in bytes."""
    pipeline = launch(f"mvdmux name=m {options} ! disparitylosslessenc name=encoder ! h264parse ! mp4mux "
                      f"! filesink name=out {appsrc('colour')} ! m.texture_0 {appsrc('depth')} ! m.depth_0", out=clip)
    digest, sizes, show = hashlib.sha256(), {"raw": 0, "as PNG": 0}, progress("Encoding", total)
    for index, (colour, depth) in enumerate(pairs):
        push(pipeline, "colour", "RGB", np.asarray(colour), index)
        push(pipeline, "depth", "GRAY16_LE", depth, index)
        png = io.BytesIO()
        Image.fromarray(depth).save(png, "PNG")
        digest.update(depth.tobytes())
        sizes["raw"] += depth.nbytes
        sizes["as PNG"] += png.tell()
        show(index)
    for source in ("colour", "depth"):
        pipeline.get_by_name(source).emit("end-of-stream")
    check(pipeline, wait=True)
    sizes["in the MP4"] = pipeline.get_by_name("encoder").get_property("stats").get_value("depth-bytes")
    return digest.digest(), sizes


def side_by_side(panels: dict[str, np.ndarray]) -> Image.Image:
    picture = Image.fromarray(np.hstack([panel[:len(panel) // 2 * 2, :panel.shape[1] // 2 * 2, :3]
                                         for panel in panels.values()]))
    draw, font = ImageDraw.Draw(picture), ImageFont.truetype("DejaVuSans.ttf", 20)
    for column, label in enumerate(panels):
        draw.text((column * picture.width // len(panels) + 12, 8), label, "white", font, stroke_width=2,
                  stroke_fill="black")
    return picture


def decode_and_tour(clip: Path, total: int, output: Path) -> bytes:
    """Writes the picture and the video, and gives a digest of the decoded depth."""
    rgb = "videoconvert ! video/x-raw,format=RGB"
    player = Gst.parse_launch(
        "filesrc name=clip ! qtdemux ! h264parse ! mvddec ! tee name=t "
        f"t. ! queue ! mvddemux name=d d.depth_0 ! {appsink('depth')} t. ! queue ! {rgb} ! {appsink('colour')} "
        f"t. ! queue ! depthcolorize ! {rgb} ! {appsink('map')} "
        f"t. ! queue ! vsrssynth name=synth ! {rgb} ! {appsink('view')}")
    player.get_by_name("clip").set_property("location", str(clip))
    synth = player.get_by_name("synth")

    def move_camera(_pad: Any, probe: Any) -> Any:
        angle = 2 * math.pi * probe.get_buffer().pts / Gst.SECOND * RATE / min(total, 3 * RATE)
        synth.set_property("position", 1.5 * math.sin(angle))
        synth.set_property("yaw", -2 * math.sin(angle))
        return Gst.PadProbeReturn.OK

    synth.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, move_camera)
    player.set_state(Gst.State.PLAYING)
    tour = launch(f"{appsrc('panels')} ! videoconvert ! video/x-raw,format=I420 "
                  "! x264enc speed-preset=veryfast pass=qual ! mp4mux ! filesink name=out", out=output / "tour.mp4")
    digest, show = hashlib.sha256(), progress("Decoding and rendering", total)
    streams = [pull(player, "depth", "<u2")] + [pull(player, name, np.uint8, 3) for name in ("colour", "map", "view")]
    for index, (depth, *panels) in enumerate(zip(*streams)):
        digest.update(depth.tobytes())
        if index < 10 * RATE:
            picture = side_by_side(dict(zip(("Colour", "Depth", "New viewpoint"), panels)))
            push(tour, "panels", "RGB", np.asarray(picture), index)
            if index == min(total, 3 * RATE) // 4:
                picture.save(output / "picture.png")
        show(index)
    player.set_state(Gst.State.NULL)
    tour.get_by_name("panels").emit("end-of-stream")
    check(tour, wait=True)
    return digest.digest()


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path,
                        help="holds color/ (or rgb/) and depth/, paired in name order (default: the test scene)")
    parser.add_argument("--output", type=Path, default=Path("demo-output"), help="default: %(default)s")
    parser.add_argument("--frames", type=int, help="most frames to take (default: all, or 90 of the test scene)")
    parser.add_argument("--depth-scale", type=float, help="depth units per metre (default: clip.json's, or 1000)")
    arguments = parser.parse_args()
    if arguments.frames is not None and arguments.frames < 1:
        parser.error("--frames must be at least 1")
    Gst.init(None)
    if arguments.folder:
        colours = images_in(arguments.folder, ["color", "colour", "rgb"])
        depths = images_in(arguments.folder, ["depth"])
        if len(colours) != len(depths):
            print(f"There are {len(colours)} colour and {len(depths)} depth images; those left over are not used.")
        files = list(zip(colours, depths))[:arguments.frames]
        total, options = len(files), mux_options(arguments.folder, arguments.depth_scale)
        pairs: Iterator[Pair] = (read_pair(*pair) for pair in files)
    else:
        total, options = arguments.frames or 3 * RATE, ""
        pairs = scene_pairs(total)
    arguments.output.mkdir(parents=True, exist_ok=True)
    clip = arguments.output / "clip.mp4"
    digest, sizes = encode(pairs, total, options, clip)
    if decode_and_tour(clip, total, arguments.output) != digest:
        sys.exit("The decoded depth differs from the input.")
    print(f"\nAll {total} depth maps came back exactly.")
    for name, size in sizes.items():
        print(f"  Depth {name:<11}{size / 1e6:9.2f} MB {sizes['raw'] / size:6.1f}x")
    print(f"\n{clip}: colour and depth, {clip.stat().st_size / 1e6:.2f} MB; any player shows the colour")
    print(f"{arguments.output / 'picture.png'}, {arguments.output / 'tour.mp4'}: colour, depth and a moving viewpoint")


if __name__ == "__main__":
    main()
