# SPDX-License-Identifier: LGPL-2.1-or-later
"""pack --whole gives a source back, and verify --whole notices whatever it would not."""
import io
import json
import os
import random
import shutil
import sqlite3
import struct
import zlib

import mvd
import numpy as np
import pytest
from mvd.data import Kind, given
from mvd.whole.script import Step
from PIL import Image, PngImagePlugin
from sources import EPOCH, MILLISECOND, Bag, azure_kinect, colour, depth, encoded, save

BAGS = [("ros1", None), ("ros1", "LZ4"), ("ros1", "BZ2"), ("mcap", None), ("mcap", "STORAGE"), ("sqlite3", None)]


def noise(n, *shape):
    return np.random.default_rng(n).integers(0, 256, shape, np.uint8)


def folder(root):
    files = {"notes/task.json": '{"task": "mug"}', ".hidden": "x", "empty.txt": "", "broken.png": b"\x89PNG\r\n\x1a\nx",
             os.fsdecode(b"caf\xe9"): "name", "extra/logo.png": noise(9, 20, 30, 4)}
    for n in range(3):
        files.update({f"depth/{n}.png": depth(n), f"rgb/{n}.jpg": encoded(colour(n), "JPEG"),
                      f"mask/{n}.png": noise(n, 48, 64) // 64})
    save(root, files)
    (root / "void").mkdir()
    text, labels = PngImagePlugin.PngInfo(), Image.fromarray(noise(1, 20, 20) // 8).convert("P")
    text.add_text("taken", "today")
    labels.save(root / "extra/labels.png", pnginfo=text)
    return root


def contents(root):
    def of(path):
        if path.suffix != ".png" or path.stem == "broken":
            return path.is_file() and path.read_bytes()
        picture = Image.open(path)
        return picture.mode, picture.tobytes(), picture.info, picture.getpalette()

    return {path.relative_to(root): of(path) for path in root.rglob("*")}


def robot(root, kind, compression, change=None):
    """A fixed camera with colour, and one without on a wrist that moves."""
    root.mkdir()
    with Bag(root, kind, compression) as bag:
        def link(time, parent, child, x):
            return bag.make("tf2_msgs/TFMessage", [
                bag.make("geometry_msgs/TransformStamped", bag.header(time, parent), child, bag.shift(x))])

        bag.add("/tf_static", link(EPOCH, "base", "front", 0.5))
        for n in range(4):
            time, last = EPOCH + n * 50 * MILLISECOND, n == 3
            bag.add("/tf", link(time, "base", "wrist", n / 100))
            bag.image("/front/depth/image_raw", time, depth(n) + (last and change == "pixel"), "16UC1", "front")
            bag.image("/front/color/image_raw", time, noise(n, 48, 64, 3), "bgr8", "front")
            bag.image("/wrist/depth/image_raw", time, depth(n + 9), "16UC1", "wrist")
            bag.clock += last and change == "time"
            for _ in range(1 + last * {"added": 1, "missing": -1}.get(change, 0)):
                bag.add("/task", bag.make("std_msgs/String", f"step {n + (last and change == 'byte')}"))
    return bag.path


def messages(path):
    from rosbags.highlevel import AnyReader
    with AnyReader([path]) as reader:
        return [(each.topic, each.msgdef, time, bytes(data)) for each, time, data in reader.messages()]


def whole(cli, source, name="a.mp4"):
    cli.run("pack", "--whole", source, path := cli.folder / name)
    cli.run("verify", "--whole", path, source)
    return path


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.mvd"])
def test_a_folder_comes_back(tmp_path, cli, name):
    clip = mvd.open(path := whole(cli, source := folder(tmp_path / "s"), name))
    cli.run("unpack", "--format", "source", path, tmp_path / "back")
    assert contents(tmp_path / "back") == contents(source)
    assert (tmp_path / "back/.hidden").stat().st_mtime_ns == (source / ".hidden").stat().st_mtime_ns
    assert (len(clip), clip.attachments["notes/task.json"]) == (3, b'{"task": "mug"}')
    assert clip[2].color_jpeg == (source / "rgb/2.jpg").read_bytes()


def test_verify_names_each_change_to_a_folder(tmp_path, cli):
    path, chance = whole(cli, source := folder(tmp_path / "s")), random.Random(31)

    def pixel(file):
        picture = Image.open(io.BytesIO(file.read_bytes()))
        at = chance.randrange(picture.width), chance.randrange(picture.height)
        value = picture.getpixel(at)
        picture.putpixel(at, (*value[:3], value[3] ^ 1) if isinstance(value, tuple) else value ^ 1)
        picture.save(file)

    def byte(file):
        data = bytearray(file.read_bytes() or b"\0")
        data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        file.write_bytes(data)

    names = sorted(str(each.relative_to(source)) for each in source.rglob("*") if each.is_file())
    changes = [(name, change) for name in names for change in (byte, os.remove)]
    changes += [(name, pixel) for name in names if name.endswith(".png") and "/" in name]
    changes += [("void/.new", lambda file: file.touch()), ("void/", os.rmdir), ("more/", os.mkdir),
                ("extra/labels.png", lambda file: Image.open(io.BytesIO(file.read_bytes())).save(file))]
    for name, change in changes:
        change(shutil.copytree(source, changed := tmp_path / "changed") / name)
        facts = json.JSONDecoder().raw_decode(cli.run("verify", "--whole", "--json", path, changed, status=1))[0]
        assert not facts["whole"] and [each["name"] for each in facts["differences"]] == [name]
        shutil.rmtree(changed)


@pytest.mark.parametrize("kind, compression", BAGS)
def test_a_bag_comes_back_and_its_cameras_are_views(tmp_path, cli, kind, compression):
    clip = mvd.open(path := whole(cli, source := robot(tmp_path / "s", kind, compression)))
    cli.run("unpack", "--format", "source", path, back := tmp_path / ("back" + source.suffix))
    assert messages(back) == messages(source)
    front, wrist = clip[3].views
    assert (front.name, wrist.name, wrist.color, len(clip)) == ("front", "wrist", None, 4)
    assert np.array_equal(wrist.depth, depth(12)) and np.array_equal(front.color, noise(3, 48, 64, 3)[..., ::-1])
    assert np.allclose([front.pose[0, 3], wrist.pose[0, 3]], (0.5, 0.03))
    assert b"step 2" in list(clip.messages("/task"))[2].payload
    # No picture is kept twice.
    assert clip.statistics()["data_bytes"] < 2 * depth(0).nbytes
    for change, topic in (("pixel", "/front/depth"), ("byte", "/task"), ("time", "/task"), ("added", "/task"),
                          ("missing", "/task")):
        changed = robot(tmp_path / change, kind, compression, change)
        assert topic in cli.run("verify", "--whole", path, changed, status=1)


def test_an_mcap_whose_chunks_change_their_size_keeps_its_index_and_checksums(tmp_path, cli):
    zstandard = pytest.importorskip("zstandard")
    source = robot(tmp_path / "s", "mcap", "STORAGE") / "source.mcap"
    data, at = bytearray(source.read_bytes()), 8
    while data[at] != 15:
        at += 9 + struct.unpack_from("<Q", data, at + 1)[0]
    struct.pack_into("<I", data, at + 9, zlib.crc32(data[:at]))
    summary = struct.unpack_from("<Q", data, len(data) - 28)[0]
    struct.pack_into("<I", data, len(data) - 12, zlib.crc32(data[summary:-12]))
    source.write_bytes(data)
    path = whole(cli, source)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mvd.whole.bag_files.compressed", lambda _, content: zstandard.compress(content, -50))
        cli.run("verify", "--whole", path, source)
        cli.run("unpack", "--format", "source", path, source.with_name("back.mcap"))
    expected, back = messages(source.parent), source.with_name("back.mcap").read_bytes()
    summary = struct.unpack_from("<Q", back, len(back) - 28)[0]
    assert len(back) > len(data) and back[-12:-8] == struct.pack("<I", zlib.crc32(back[summary:-12]))
    assert back[summary - 4:summary] == struct.pack("<I", zlib.crc32(back[:summary - 13]))
    source.with_name("back.mcap").replace(source)
    assert messages(source.parent) == expected


def test_verify_looks_at_every_table_of_a_database(tmp_path, cli):
    path = whole(cli, source := robot(tmp_path / "s", "sqlite3", None))
    base = sqlite3.connect(source / "source.db3")
    base.executescript("UPDATE topics SET offered_qos_profiles = 'other'")
    base.close()
    assert "table topics" in cli.run("verify", "--whole", path, source, status=1)


def test_any_other_file_comes_back_byte_for_byte_with_no_picture_kept_twice(tmp_path, cli):
    blocks = [(track, n * 33333, data) for n in range(4)
              for track, data in enumerate((encoded(noise(n, 48, 64, 3), "JPEG"), depth(n).astype(">u2").tobytes()))]
    bag = robot(tmp_path / "s", "ros1", None).read_bytes()
    save(tmp_path, {"k.mkv": azure_kinect([(b"COLOR", b"MJPG", (64, 48)), (b"DEPTH", b"b16g", (64, 48))], blocks),
                    "cut.bag": bag[:bag.index(depth(12).tobytes()) + 99], "a.npy": np.stack([depth(1), depth(2)])})
    for name, most in (("k.mkv", 16000), ("cut.bag", 9000), ("a.npy", 500)):
        path = whole(cli, tmp_path / name, f"{name}.mp4")
        cli.run("unpack", "--format", "source", path, tmp_path / f"back-{name}")
        assert (tmp_path / f"back-{name}").read_bytes() == (tmp_path / name).read_bytes()
        assert mvd.open(path).statistics()["data_bytes"] < most


def test_all_cameras_and_the_world_frame(tmp_path, cli):
    source = robot(tmp_path / "s", "mcap", None)
    assert "--all-cameras" in cli.refusal(source)
    assert [view.name for view in cli.pack(source, "--all-cameras")[0].views] == ["front", "wrist"]
    assert "Left out /task." in cli.said and "--whole" in cli.said and " dB" in cli.said
    assert np.array_equal(cli.pack(source, "--depth", "wrist", "--color", "none", "--world-frame", "wrist")[3].pose,
                          np.eye(4))
    assert "not above" in cli.refusal(source, "--all-cameras", "--world-frame", "moon")


def test_what_cannot_be_whole_is_refused(tmp_path, cli):
    source = folder(tmp_path / "s")
    for flags in (("--frames", "2"), ("--codec", "edge"), ("--max-error", "1")):
        assert flags[0] in cli.refusal(source, "--whole", *flags)
    assert "outside" in cli.run("pack", "--whole", source, source / "a.mp4", status=1)
    for make in (os.mkfifo, lambda path: path.symlink_to("nothing"), lambda path: path.symlink_to(".")):
        make(source / "odd")
        assert "cannot be kept" in cli.refusal(source, "--whole")
        os.remove(source / "odd")
    cli.run("pack", source, tmp_path / "plain.mp4", "--texture-exact")
    assert "pack --whole" in cli.run("verify", "--whole", tmp_path / "plain.mp4", source, status=1)
    data = whole(cli, source, "a.mvd").read_bytes()
    for at in (len(data) // 3, len(data) - 99):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]):
            cli.run("verify", "--whole", save(tmp_path, {"b.mvd": damaged}) / "b.mvd", source, status=1)


@pytest.mark.parametrize("name", ["../out", "a/../../out", "{}/out", "", "."])
def test_no_name_leads_out_of_the_folder(tmp_path, cli, name):
    with mvd.Writer(tmp_path / "a.mvd") as out:
        out.write(depth(0))
        for step, value in ((Step.BEGIN, [1, True]), (Step.FILE, [name.format(tmp_path), "bytes", 0o644, 0])):
            out._add(given(Kind.SOURCE, "script", "", int(step), json.dumps(value).encode()))
    assert "would not lie in" in cli.run("unpack", "--format", "source", tmp_path / "a.mvd", tmp_path / "b", status=1)
    assert os.listdir(tmp_path) == ["a.mvd"]
