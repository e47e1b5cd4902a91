# SPDX-License-Identifier: LGPL-2.1-or-later
"""Random folders and bags: each map gets its nearest colour, and each part is used or named."""
import random
import re

import pytest
from mvd.importers import Request, open_source
from sources import EPOCH, MILLISECOND, Bag, colour, depth, save

STRAYS = ["notes.txt", "meta.json", "actions.csv", ".DS_Store", "depth/Thumbs.db", "rgb/preview.gif", "times.txt.bak",
          "logs/run1.log", "logs/run2.log", "mesh.ply", "poses.txt", "calibration.yaml", "ü b.bin",
          *(f"masks/{n}.bin" for n in range(6))]


def times(chance):
    """In milliseconds, of a camera that starts at any time, jitters, and drops pictures."""
    period, start = chance.choice((33, 33, 66, 100)), chance.randrange(300)
    every = [start + period * n + chance.randrange(period // 3) for n in range(12)]
    return [time for time in every if chance.random() < 0.8] or every


def folder(path, chance, maps, colours):
    files, listed = {}, chance.random() < 0.5
    for kind, make, own in (("depth", depth, maps), ("rgb", colour, colours)):
        stamps = [f"{1700000000 + time / 1000:.3f}" for time in own]
        names = [f"{kind}/{n if listed else stamp}.png" for n, stamp in enumerate(stamps)]
        files |= {name: make(n, (16, 12)) for n, name in enumerate(names)}
        files |= {f"{kind}.txt": "".join(map("{} {}\n".format, stamps, names))} if listed else {}
    strays = chance.sample(STRAYS, chance.randrange(len(STRAYS)))
    return save(path, files | dict.fromkeys(strays, "stray")), list(files), strays


def bag(path, chance, maps, colours):
    """Its clock may step back."""
    path.mkdir()
    step, strays = chance.choice((None, 400, 500)), chance.sample(["/imu", "/a/b", "/tf2", "/x1", "/x2"], 3)
    with Bag(path, chance.choice(("ros1", "sqlite3", "mcap"))) as out:
        for time, topic, n in sorted([(time, "/depth", n) for n, time in enumerate(maps)] +
                                     [(time, "/rgb", n) for n, time in enumerate(colours)]):
            out.clock = EPOCH + (time + 5) * MILLISECOND
            stepped = step and time > step and all(own[1] < step < own[-2] for own in (maps, colours))
            out.image(topic, EPOCH + (time - 3000 * bool(stepped)) * MILLISECOND,
                      *((depth(n, (16, 12)), "16UC1") if topic == "/depth" else (colour(n, (16, 12)), "rgb8")))
        for topic in strays:
            out.add(topic, out.make("std_msgs/Float32", 1))
    files = chance.sample(STRAYS, 3) if out.path.is_dir() else []
    return save(out.path, dict.fromkeys(files, "stray")), ["/depth", "/rgb"], strays + files


@pytest.mark.parametrize("make", [folder, bag])
def test_each_map_gets_its_nearest_colour_and_each_part_is_used_or_named(tmp_path, make):
    for seed in range(60):
        chance, notes = random.Random(seed), []
        maps, colours = times(chance), times(chance)
        source, needed, strays = make(tmp_path / str(seed), chance, maps, colours)
        recording = open_source(source, Request(notes.append))
        frames = [(view.depth[0, 0] - 1000, (view.color[0, 0, 0] - 40) // 16, view.repeats)
                  for view, in recording.frames]
        assert [own for own, _, repeats in frames if "depth" not in repeats] == list(range(len(maps))), seed
        assert [own for _, own, repeats in frames if "color" not in repeats] == list(range(len(colours))), seed
        for own, partner, repeats in frames:
            assert "depth" in repeats or \
                abs(maps[own] - colours[partner]) == min(abs(maps[own] - time) for time in colours), seed
        assert all(recording.account.parts[name].uses for name in needed), seed
        assert sorted(part.name for part in recording.account.unused()) == sorted(strays), seed
        said = " ".join(note.text for note in notes if note.code in ("left-out", "part-unread"))
        assert all(name in said or re.sub(r"\d", "*", name) + " (" in said for name in strays), seed


def test_colour_that_starts_first_survives_packing_and_every_export(cli, tmp_path):
    source = save(tmp_path / "source", {f"rgb/{n}.5.png": colour(n) for n in range(4)} |
                  {f"depth/{n}.5.png": depth(n) for n in (2, 3)})
    cli.run("pack", source, tmp_path / "a.mp4")
    assert "2 depth maps" in cli.said and "2 depth maps exactly" in cli.run("verify", tmp_path / "a.mp4", source)
    pytest.importorskip("rosbags")
    outputs = ["out", "out.mcap"]
    for out in outputs:
        cli.run("unpack", tmp_path / "a.mp4", tmp_path / out)
    assert len(list((tmp_path / "out/depth").iterdir())) == 2
    for each in ("a.mp4", *outputs):
        assert [(frame.is_repeat(), frame.time_ns // 10**9, frame.color_time_ns // 10**9)
                for frame in cli.pack(tmp_path / each)] == [(True, 2, 0), (True, 2, 1), (False, 2, 2), (False, 3, 3)]
