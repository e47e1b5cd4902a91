# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each kind of source, with random maps: whole, and then with a byte changed or its end cut off."""
import io
import os
import warnings

import mvd
import numpy as np
import pytest
from mvd import command
from mvd.importers import Request, open_source
from sources import EPOCH, Bag, add_checksums, azure_kinect, colour, encoded, save, scannet

TRIALS = int(os.environ.get("MVD_DAMAGE_TRIALS", 40))


def exr(values):
    os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
    return pytest.importorskip("cv2").imencode(".exr", values.astype("f4"))[1].tobytes()


def npy(values):
    data = io.BytesIO()
    np.save(data, values)
    return data.getvalue()


def pictures(suffix, content):
    return lambda folder, maps: save(folder, {f"{n}.{suffix}": content(values) for n, values in enumerate(maps)})


def one_file(name, content):
    return lambda folder, maps: save(folder, {name: content(maps)}) / name


def bag(kind, compression=None, topic="/depth"):
    def write(folder, maps):
        with Bag(folder, kind, compression) as out:
            for n, values in enumerate(maps):
                out.image(topic, EPOCH + n, values, "16UC1")
        if kind == "mcap":
            add_checksums(out.path / "source.mcap")
        return out.path if kind == "ros1" else next(out.path.glob("source.*"))
    return write


def own(folder, maps):
    with mvd.Writer(folder / "a.mvd") as out:
        for values in maps:
            out.write(values)
    return folder / "a.mvd"


def unpacked(folder, maps):
    assert command.main(["unpack", str(own(folder, maps)), str(folder / "out")]) == 0
    return folder / "out"


# How each is written, and whether it has checksums over its depth.
SOURCES = {
    "png": (pictures("png", lambda values: encoded(values, "PNG")), True),
    "exr": (pictures("exr", exr), True),
    "pgm": (pictures("pgm", lambda values: b"P5 64 48 65535\n" + values.astype(">u2").tobytes()), False),
    "npy": (pictures("npy", npy), False),
    "yuv": (lambda folder, maps: save(folder, {"depth_64x48_gray16.yuv": np.array(maps, "<u2").tobytes()}), False),
    "azure": (one_file("a.mkv", lambda maps: azure_kinect(
        [(b"DEPTH", b"b16g", (64, 48))], [(0, n, each.astype(">u2").tobytes()) for n, each in enumerate(maps)])), True),
    "scannet": (one_file("a.sens", lambda maps: scannet([(colour(0), values) for values in maps])), True),
    "ros1": (bag("ros1"), False),
    "ros1-bz2": (bag("ros1", "BZ2"), True),
    "realsense": (bag("ros1", topic="/device_0/sensor_0/Depth_0/image/data"), False),
    "sqlite3": (bag("sqlite3"), False),
    "mcap": (bag("mcap"), True),
    "own": (own, True),
    "unpacked": (unpacked, True),
}


def read(source):
    """The new maps, and all that was said."""
    notes = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mvd.DamageWarning)
        frames = open_source(source, Request(lambda note: notes.append(str(note)), pictures_only=True)).frames
        maps = [view.depth for view, in frames if view.depth is not None and "depth" not in view.repeats]
    return maps, notes + [str(each.message) for each in caught if each.category is mvd.DamageWarning]


@pytest.mark.parametrize("kind", SOURCES)
def test_a_source_is_exact_and_its_damage_is_told(tmp_path, kind):
    (write, checked), random = SOURCES[kind], np.random.default_rng(1)
    maps = [(random.integers(1 << 12, size=(48, 64)) * (random.random((48, 64)) < 0.8)).astype("u2") for _ in range(3)]
    source = write(tmp_path, maps)
    found, usual = read(source)
    assert np.array_equal(found, maps)
    files = sorted(path for path in source.rglob("*") if path.is_file()) or [source]
    told = 0
    for trial in range(TRIALS):
        path = files[random.integers(len(files))]
        intact = path.read_bytes()
        # Headers and indices lie at the ends.
        near = int(random.integers(min(len(intact), 300)))
        at = (near, len(intact) - 1 - near, int(random.integers(len(intact))))[trial % 3]
        rest = bytes([intact[at] ^ 1 << random.integers(8)]) + intact[at + 1:] if trial % 5 else b""
        path.write_bytes(intact[:at] + rest)
        try:
            found, notes = read(source)
        except (mvd.Error, FileNotFoundError):
            told += 1
            continue
        finally:
            path.write_bytes(intact)
        if notes != usual:
            told += 1
            # What is kept of a source with checksums is still right.
            assert not checked or all(any(np.array_equal(one, other) for other in maps) for one in found), (path, at)
        else:
            # With no checksum, the sample that was hit is beyond help.
            assert np.shape(found) == np.shape(maps), (path, at)
            assert np.count_nonzero(np.array(found) != maps) <= (not checked), (path, at)
    assert told > 0
