# SPDX-License-Identifier: LGPL-2.1-or-later
"""A clip in one file: arrays, videos and archives."""
import io
import shutil
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest
from mvd.importers import Request, archives, arrays, open_source
from mvd.importers.bags import chunks
from sources import EPOCH, Bag, azure_kinect, colour, depth, encoded, numbers, save, turned, video

FRAMES = range(5)
K = np.array([[60, 0, 32], [0, 61, 24], [0, 0, 1.]])


def npz(folder, named):
    np.savez_compressed(folder / "a.npz", **named)
    return folder / "a.npz"


def hdf5(folder, named):
    with pytest.importorskip("h5py").File(folder / "a.h5", "w") as file:
        file.update(named)
    return folder / "a.h5"


def zarr(folder, named):
    root = pytest.importorskip("zarr").open_group(str(folder / "a.zarr"), mode="w")
    for name, array in named.items():
        root.array(name, array, chunks=(2, *array.shape[1:]))
    return folder / "a.zarr"


def npys(folder, named):
    return save(folder / "source", {f"{name}.npy": array for name, array in named.items()})


def archived(make, how):
    return lambda folder, content: folder / shutil.make_archive(folder / "b", how, make(folder, content))


@pytest.mark.parametrize("make", [npz, hdf5, zarr, npys, archived(zarr, "zip"), archived(npys, "gztar")], ids=range(6))
def test_an_episode_gives_its_pictures_and_what_is_plainly_named(cli, tmp_path, make):
    frames = cli.pack(make(tmp_path, {
        "obs/depth": np.array([depth(n) for n in FRAMES])[..., None], "action": np.zeros((5, 7)), "intrinsics": K,
        "obs/image": np.array([colour(n) for n in FRAMES]).transpose(0, 3, 1, 2),
        "timestamps": 2 + np.arange(5) / 4, "obs/poses": np.array([turned(n) for n in FRAMES])}))
    assert numbers(frames) == [(n, n) for n in FRAMES] and np.array_equal(frames[4].depth, depth(4))
    assert (frames[4].intrinsics, frames[4].time_ns) == ((60, 61, 32, 24), 3 * 10**9)
    assert np.allclose(frames[4].pose, turned(4)) and "action" in cli.said and "obs" not in cli.said


def test_a_file_for_each_frame_and_jpegs_in_an_array(cli, tmp_path):
    (tmp_path / "source").mkdir()
    for n in FRAMES:
        np.savez(tmp_path / f"source/step_{n}.npz", depth_static=depth(n), rgb_static=colour(n), actions=np.ones(7))
    assert numbers(cli.pack(tmp_path / "source")) == [(n, n) for n in FRAMES]
    assert "Left out step_*.npz/actions." in cli.said
    jpegs = np.array([list(encoded(colour(n), "JPEG").ljust(2000, b"\0")) for n in FRAMES], np.uint8)
    assert numbers(cli.pack(hdf5(tmp_path, {"depth": [depth(n) for n in FRAMES], "images/top": jpegs})))[4] == (4, 4)


def test_a_stack_that_is_cut_off_is_refused(cli, tmp_path):
    path = save(tmp_path, {"a.npy": np.array([depth(n) for n in FRAMES])}) / "a.npy"
    assert len(cli.pack(path)) == 5
    path.write_bytes(path.read_bytes()[:-9])
    assert "cut off" in cli.refusal(path)


def test_a_networks_inverse_depth_keeps_its_samples_and_its_proportions(cli, tmp_path):
    inverse = np.full((2, 48, 64), 300, np.float32)
    inverse[0, 9, 9], inverse[1, 9, 9] = 2400, 9600
    for flags in ((), ("--intrinsics", "50,50,32,24")):
        first, second = cli.pack(npz(tmp_path, {"depths": inverse}), "--depth-format", "inverse", "--z-near", 2, *flags)
        assert np.array_equal(second.depth, inverse[1]) and "[depth-relative]" in cli.said
        assert np.allclose([each.metres()[at, at] for each in (first, second) for at in (0, 9)], [16, 2, 16, 0.5])


def test_a_renderers_sky_does_not_make_metres_millimetres(cli, tmp_path):
    sky = np.full((48, 64), 1e10, np.float32)
    sky[9:20, 9:20] = 2
    assert cli.pack(save(tmp_path / "source", {"0.npy": sky}))[0].depth_scale == 1 and "median at 2 m" in cli.said


def test_a_grey_video_is_exact_and_its_damage_is_told(cli, tmp_path):
    source = tmp_path / "source"
    path = video(source / "depth.mkv", [depth(n) for n in FRAMES], "gray16le", "-c:v", "ffv1", "-level", "3")
    video(source / "rgb.mp4", [colour(n) for n in FRAMES], "rgb24", "-pix_fmt", "yuv420p")
    assert np.array_equal([frame.depth for frame in cli.pack(path)], [depth(n) for n in FRAMES])
    assert numbers(cli.pack(source)) == [(n, n) for n in FRAMES]
    data = bytearray(path.read_bytes())
    path.write_bytes(data[:-3000])
    assert len(cli.pack(path)) == 4 and "[source-incomplete]" in cli.said
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    assert "damaged" in cli.refusal(path)


def test_an_earlier_output_or_another_film_is_not_the_colour(cli, tmp_path):
    source = save(tmp_path / "source", {f"depth/{n}.png": depth(n) for n in FRAMES})
    video(source / "talk.mp4", [colour(0)] * 9, "rgb24")
    cli.run("pack", source, source / "out.mp4")
    assert cli.pack(source)[0].color is None and "Left out out.mp4, talk.mp4." in cli.said


def archive_of(path, files):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return path
    with tarfile.open(path, "w:gz" if path.suffix == ".tgz" else "w") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(path.parent)
        archive.addfile(link)
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return path


@pytest.mark.parametrize("name", ["a.zip", "a.tar", "a.tgz"])
def test_an_archives_names_never_choose_a_path(cli, tmp_path, monkeypatch, name):
    (tmp_path / "a/b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "a/b"))
    names = ["../../camera.txt", f"{tmp_path}/calib.txt", "link/k.txt", "intrinsics.txt"]
    path = archive_of(tmp_path / name, {"0.png": encoded(depth(0), "PNG"), **dict.fromkeys(names, b"50 50 32 24")})
    recording = open_source(path, Request(lambda _: None))
    written = [each for each in tmp_path.rglob("*") if each.is_file() and each != path]
    assert written and all(each.name[0].isdigit() and each.parents[1] == tmp_path / "a/b" for each in written)
    assert set(names) <= set(recording.account.parts) and cli.pack(path)[0].intrinsics == (50, 50, 32, 24)


@pytest.mark.parametrize("name", ["a.zip", "a.tgz", "a.npz"])
def test_an_archive_that_would_unpack_past_the_limit_is_refused(cli, tmp_path, monkeypatch, name):
    path = npz(tmp_path, {"depth": np.zeros((400, 48, 64), "u2")}) if name == "a.npz" else \
        archive_of(tmp_path / name, {"0.png": encoded(depth(0), "PNG"), "zeros": bytes(1 << 23)})
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 1 << 20)
    assert "past the limit" in cli.refusal(path)


@pytest.mark.parametrize("name", ["a.zip", "a.tar", "a.tgz"])
def test_a_cut_archive_is_refused(cli, tmp_path, name):
    path = archive_of(tmp_path / name, {f"{n}.png": encoded(depth(n), "PNG") for n in FRAMES})
    data = path.read_bytes()
    path.write_bytes(data[:data.index(b"4.png") + 9 if name == "a.tar" else -5])
    assert "damaged" in cli.refusal(path)


def pngs(folder, maps):
    return save(folder / "source", {f"{n}.png": each for n, each in enumerate(maps)})


def bag(kind, compression=None):
    def write(folder, maps):
        with Bag(folder, kind, compression) as out:
            for n, each in enumerate(maps):
                out.image("/depth", EPOCH + n, each, "16UC1")
        return out.path
    return write


SOURCES = {
    "folder": pngs, "zip": archived(pngs, "zip"), "tar": archived(pngs, "tar"), "tgz": archived(pngs, "gztar"),
    **{make.__name__: lambda folder, maps, make=make: make(folder, {"depth": maps})
       for make in (npz, hdf5, zarr, npys)},
    "ros1": bag("ros1", "LZ4"), "mcap": bag("mcap", "FILE"), "db3": bag("sqlite3"),
    "video": lambda folder, maps: video(folder / "a.mkv", maps, "gray16le", "-c:v", "ffv1"),
    "azure": lambda folder, maps: save(folder, {"a.mkv": azure_kinect([(b"DEPTH", b"b16g", maps[0].shape[::-1])], [
        (0, n, each.tobytes()) for n, each in enumerate(maps)])}) / "a.mkv"}


@pytest.mark.parametrize("kind", SOURCES)
def test_no_source_keeps_its_pictures_in_memory(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(chunks, "_KEPT_BYTES", 0)
    monkeypatch.setattr(arrays, "_BLOCK_BYTES", 1 << 20)
    monkeypatch.setattr("mvd.importers.pairing.WORKERS", 1)
    maps = np.array([depth(0, (256, 256))] * 200)
    source = SOURCES[kind](tmp_path, maps)
    # The first run loads the libraries.
    next(open_source(source, Request(lambda _: None)).frames)
    tracemalloc.start()
    try:
        assert sum(1 for _ in open_source(source, Request(lambda _: None)).frames) == len(maps)
        assert tracemalloc.get_traced_memory()[1] < maps.nbytes / 2
    finally:
        tracemalloc.stop()
