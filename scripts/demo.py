# SPDX-License-Identifier: LGPL-2.1-or-later
"""Codes colour and depth into one MP4, proves that the depth comes back exactly, and renders a moving viewpoint."""
import argparse
import io
import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gi
import numpy as np
from PIL import Image, ImageDraw, ImageFont

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "build" / "python"))
gi.require_version("Gst", "1.0")
import mvd  # noqa: E402
from gi.repository import Gst  # noqa: E402
from mvd import command  # noqa: E402
from mvd.command.console import Console  # noqa: E402

RATE = 30
TOUR_FRAMES = 10 * RATE
PANEL_HEIGHT = 480
# The flags that go on to the mvd command: those that choose from the source, and those that describe it.
CHOOSING = ("frames", "depth", "color", "size")
DESCRIBING = ("depth-scale", "calibration", "cameras", "z-near", "z-far")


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


def save_scene(frames: int, folder: Path) -> None:
    pipeline = launch(f"mvdtestsrc noise=kinect num-buffers={frames} ! mvddemux name=d "
                      f"d.texture_0 ! queue ! videoconvert ! video/x-raw,format=RGB ! {appsink('colour')} "
                      f"d.depth_0 ! queue ! {appsink('depth')}")
    for index, (colour, depth) in enumerate(zip(pull(pipeline, "colour", np.uint8, 3), pull(pipeline, "depth", "<u2"))):
        Image.fromarray(colour).save(folder / f"color{index}.png", compress_level=1)
        Image.fromarray(depth).save(folder / f"depth{index}.png", compress_level=1)
    pipeline.set_state(Gst.State.NULL)


def run(*words: object) -> None:
    if status := command.main([str(word) for word in words]):
        sys.exit(status)


def flags(arguments: argparse.Namespace, names: tuple[str, ...]) -> list[str]:
    return [f"--{name}={value}" for name in names if (value := getattr(arguments, name.replace("-", "_")))]


def compare_with_png(recording: mvd.Clip) -> None:
    """On the first maps. PNG holds no floats."""
    maps = [frame.depth for frame in recording[:RATE] if frame.depth is not None and frame.depth.dtype.kind == "u"]
    png = io.BytesIO()
    for depth in maps:
        Image.fromarray(depth).save(png, "PNG")
    if maps:
        print(f"  As PNG, the first {len(maps)} maps reach {sum(depth.nbytes for depth in maps) / png.tell():.1f}x")


def side_by_side(panels: dict[str, np.ndarray]) -> Image.Image:
    first = next(iter(panels.values()))
    size = (2 * max(round(PANEL_HEIGHT * first.shape[1] / len(first) / 2), 1), PANEL_HEIGHT)
    picture = Image.fromarray(np.hstack([np.asarray(Image.fromarray(panel).resize(size)) for panel in panels.values()]))
    draw, font = ImageDraw.Draw(picture), ImageFont.truetype("DejaVuSans.ttf", 20)
    for column, label in enumerate(panels):
        draw.text((column * picture.width // len(panels) + 12, 8), label, "white", font, stroke_width=2,
                  stroke_fill="black")
    return picture


def make_tour(clip: Path, total: int, has_colour: bool, output: Path) -> None:
    """Writes the picture and the video. With no colour, there is only the depth to show."""
    branches = {"Colour": "identity", "Depth": "depthcolorize", "New viewpoint": "vsrssynth name=synth"}
    labels = list(branches) if has_colour else ["Depth"]
    player = Gst.parse_launch("filesrc name=clip ! qtdemux ! h264parse ! mvddec ! tee name=t " + " ".join(
        f"t. ! queue ! {branches[label]} ! videoconvert ! video/x-raw,format=RGB ! {appsink(f'panel{index}')}"
        for index, label in enumerate(labels)))
    player.get_by_name("clip").set_property("location", str(clip))
    synth = player.get_by_name("synth")

    def move_camera(_pad: Any, probe: Any) -> Any:
        angle = 2 * math.pi * probe.get_buffer().pts / Gst.SECOND * RATE / min(total, 3 * RATE)
        synth.set_property("position", 1.5 * math.sin(angle))
        synth.set_property("yaw", -2 * math.sin(angle))
        return Gst.PadProbeReturn.OK

    if synth:
        synth.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, move_camera)
    player.set_state(Gst.State.PLAYING)
    tour = launch(f"{appsrc('panels')} ! videoconvert ! video/x-raw,format=I420 "
                  "! x264enc speed-preset=veryfast pass=qual ! mp4mux ! filesink name=out", out=output / "tour.mp4")
    streams = [pull(player, f"panel{index}", np.uint8, 3) for index in range(len(labels))]
    for index, *panels in Console().progress("Rendering", zip(range(total), *streams), total):
        picture = side_by_side(dict(zip(labels, panels)))
        push(tour, "panels", "RGB", np.asarray(picture), index)
        if index == min(total, 3 * RATE) // 4:
            picture.save(output / "picture.png")
    player.set_state(Gst.State.NULL)
    tour.get_by_name("panels").emit("end-of-stream")
    check(tour, wait=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, help="whatever mvd pack takes (default: the test scene)")
    parser.add_argument("--output", type=Path, default=Path("demo-output"), help="default: %(default)s")
    for name in CHOOSING + DESCRIBING:
        parser.add_argument(f"--{name}", type=int if name == "frames" else str, help="as for mvd pack")
    arguments = parser.parse_args()
    if arguments.frames is not None and arguments.frames < 1:
        parser.error("--frames must be at least 1")
    Gst.init(None)
    arguments.output.mkdir(parents=True, exist_ok=True)
    clip = arguments.output / "clip.mp4"
    with tempfile.TemporaryDirectory() as scene:
        source, known = arguments.source or scene, []
        if not arguments.source:
            save_scene(arguments.frames or 3 * RATE, Path(scene))
            known = ["--depth-scale=1000", f"--fps={RATE}", "--intrinsics=525,525,319.5,239.5"]
        run("pack", "--force", *known, *flags(arguments, CHOOSING + DESCRIBING), "--", source, clip)
        with mvd.open(clip) as recording:
            compare_with_png(recording)
            total, has_colour = len(recording), recording[0].color is not None
        run("verify", *flags(arguments, CHOOSING), "--", clip, source)
    print("All depth maps came back exactly.", flush=True)
    make_tour(clip, min(total, TOUR_FRAMES), has_colour, arguments.output)
    print(f"\n{clip}: colour and depth, {clip.stat().st_size / 1e6:.2f} MB; any player shows the colour")
    print(f"{arguments.output / 'picture.png'}, {arguments.output / 'tour.mp4'}: colour, depth and a moving viewpoint")


if __name__ == "__main__":
    main()
