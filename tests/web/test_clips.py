# SPDX-License-Identifier: LGPL-2.1-or-later
import base64
import io
import os
import subprocess
from pathlib import Path

import mvd
import numpy as np
import pytest
from PIL import Image

STREAMS = Path(__file__).resolve().parents[1] / "streams"
BYTES = """const text = (array) => new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([array]));
});"""
SIZE = (66, 49)


def depth_map(number):
    return (1000 + 3 * number + np.arange(SIZE[0] * SIZE[1]).reshape(SIZE[::-1]) % 50).astype(np.uint16)


def record(path, count=50, **options):
    with mvd.Writer(path, texture_qp=10, key_int_max=12, **options) as out:
        for n in range(count):
            out.write(depth_map(n), np.full((*SIZE[::-1], 3), (20 + 4 * n, 100, 60), np.uint8), time_ns=2**60 + n)
    return path


def depths_of(browser, url):
    return [base64.b64decode(text) for text in browser.run(BYTES + """
        const clip = await mvd.open(given[0]), all = [];
        try {
            for (let n = 0; n < clip.length; ++n) all.push(await text((await clip.frame(n)).depth));
        } finally { clip.close(); }
        return all;""", url)]


@pytest.mark.parametrize("name", [line.split()[0] for line in (STREAMS / "digests.txt").read_text().splitlines()])
def test_a_stored_stream_has_the_native_depth_or_says_how_to_convert_it(browser, name, tmp_path, launch):
    path = STREAMS / name
    if path.suffix != ".mvd":
        launch(f"filesrc location={path} ! {path.suffix[1:]}parse ! mvdextract ! filesink location=a.mvd")
        path = tmp_path / "a.mvd"
    native = mvd.open(path)
    if native.depth_needs_color:
        with pytest.raises(RuntimeError, match="mvd pack"):
            depths_of(browser, browser.offer(path))
    elif native.codec == "wyner-ziv-depth":
        # The native decoder has the colour's motion to guess from, so only the intra frames and the holes are the same.
        shown = [np.frombuffer(depth, native[0].depth.dtype) for depth in depths_of(browser, browser.offer(path))]
        assert len(shown) == len(native) and all(shown[n].tobytes() == native[n].depth.tobytes() for n in (0, -1))
        for depth, frame in zip(shown, native):
            assert np.abs(depth.astype(int) - frame.depth.ravel()).mean() < 0.02 * frame.depth.max()
    else:
        assert depths_of(browser, browser.offer(path)) == [frame.depth.tobytes() for frame in native]


def check_seeking(browser, url, order):
    seen = browser.run("""
        const clip = await mvd.open(given[0]), canvas = new OffscreenCanvas(66, 49).getContext("2d"), seen = [];
        for (const n of given[1]) {
            const frame = await clip.frame(n, { color: true });
            if (!frame.color) throw new Error(frame.problems);
            canvas.drawImage(frame.color, 0, 0);
            seen.push([frame.depth[0], canvas.getImageData(65, 47, 1, 1).data[0], String(frame.timeNs),
                       frame.color.width]);
        }
        return seen;""", url, order)
    assert [(depth, round((red - 20) / 4), int(time), width) for depth, red, time, width in seen] == \
        [(1000 + 3 * n, n, 2**60 + n, SIZE[0]) for n in order]


ORDER = [0, 1, 2, 30, 29, 49, 11, 12, 13, 13, 23, 24, 47, 48, 49, 5]


@pytest.mark.parametrize("suffix, query", [(".mp4", ""), (".mkv", ""), (".mvd", ""), (".mp4", "?whole")])
def test_seeking_gives_the_frame_with_its_own_colour(browser, tmp_path, suffix, query):
    check_seeking(browser, browser.offer(record(tmp_path / f"a{suffix}", depth_key_int_max=0)) + query, ORDER)


def test_seeking_in_another_encoders_reordered_pictures(browser, tmp_path, launch):
    with mvd.Writer(tmp_path / "a.mvd", texture_qp=10) as out:
        for n in range(50):
            out.write(depth_map(n), np.full((48, 66, 3), (20 + 4 * n, 100, 60), np.uint8), time_ns=2**60 + n * 10**8)
    launch("filesrc location=a.mvd ! mvdparse ! mvddec ! mvddemux name=d"
           " mvdembed name=e ! h264parse ! mp4mux ! filesink"
           " location=a.mp4 d.texture_0 ! queue ! x264enc pass=quant quantizer=5 key-int-max=12 bframes=2 b-adapt=false"
           " ! h264parse ! e.video d.depth_0 ! queue ! disparitylosslessenc key-int-max=12 ! e.depth")
    seen = browser.run("""
        const clip = await mvd.open(given[0]), canvas = new OffscreenCanvas(9, 9).getContext("2d"), seen = [];
        for (const n of given[1]) {
            const frame = await clip.frame(n, { color: true });
            canvas.drawImage(frame.color, 0, 0);
            seen.push([(frame.depth[0] - 1000) / 3, Math.round((canvas.getImageData(4, 4, 1, 1).data[0] - 20) / 4)]);
        }
        return seen;""", browser.offer(tmp_path / "a.mp4"), ORDER)
    assert seen == [[n, n] for n in ORDER]


@pytest.mark.parametrize("suffix", [".mp4", ".mvd"])
def test_a_frame_takes_little_of_a_long_file(browser, tmp_path, suffix):
    path, noise = tmp_path / f"a{suffix}", np.random.default_rng(1).integers(1, 9999, (200, 200), np.uint16)
    with mvd.Writer(path) as out:
        for _ in range(300):
            out.write(noise)
    browser.run("(await mvd.open(given[0], { startOnly: true })).close()", browser.offer(path))
    code = sum(os.path.getsize(file) for file, kind in browser.server.files.values() if "octet" not in kind)
    browser.sent = 0
    assert browser.run("return (await (await mvd.open(given[0])).frame(-7)).depth[5]",
                       browser.offer(path)) == noise[0, 5]
    assert browser.sent - code < path.stat().st_size / 20


def test_a_frame_has_its_meaning_and_saves_as_png_and_ply(browser, tmp_path):
    apart = np.eye(4)
    apart[0, 3] = 0.2
    depth = np.full((20, 30), 2.0, np.float32)
    depth[3, 4] = np.nan
    colour = np.zeros((40, 60, 3), np.uint8)
    colour[:, 30:] = 250
    with mvd.Writer(tmp_path / "a.mp4", intrinsics=(40, 40, 29.5, 19.5),
                    depth_intrinsics=mvd.Camera((30, 30, 14.5, 9.5), pose=apart)) as out:
        out.write(depth, colour, pose=np.eye(4))
    facts, png, ply = browser.run(BYTES + """
        const frame = await (await mvd.open(given[0])).frame(0, { color: true, points: true });
        return [[frame.width, frame.height, frame.depthScale, frame.intrinsics, frame.depthIntrinsics],
                await text(await mvd.pngOf(frame)), await text(mvd.plyOf(frame))];""",
                                  browser.offer(tmp_path / "a.mp4"))
    assert facts == [30, 20, 1, [40, 40, 29.5, 19.5], [30, 30, 14.5, 9.5]]
    assert np.array_equal(Image.open(io.BytesIO(base64.b64decode(png))), np.nan_to_num(depth) * 1000)
    header, body = base64.b64decode(ply).split(b"end_header\n")
    cloud = np.frombuffer(body, [("xyz", "<f4", 3), ("rgb", "u1", 3)])
    points = mvd.open(tmp_path / "a.mp4")[0].points().reshape(-1, 3)
    assert b"vertex 599" in header and np.array_equal(cloud["xyz"], points[np.isfinite(points[:, 2])])
    # The colour turns white on its own camera's axis, which is 0.2 m to the depth camera's left.
    clear = np.abs(cloud["xyz"][:, 0] + 0.2) > 0.1
    assert np.array_equal(cloud["rgb"][clear, 0] > 128, cloud["xyz"][clear, 0] > -0.2)


def shown(browser, path):
    return browser.run("await player.load(given[0]); return [player.message, player.length, !!player.frame?.depth,"
                       " !!player.frame?.color]", browser.offer(path))


@pytest.mark.parametrize("suffix", [".mvd", ".mkv"])
def test_a_cut_file_shows_what_it_has(browser, tmp_path, suffix):
    path = record(tmp_path / f"a{suffix}")
    os.truncate(path, path.stat().st_size // 2 + 1)
    message, length, depth, colour = shown(browser, path)
    assert "cut off" in message and 10 < length < 30 and depth and colour


def test_the_index_that_ends_a_long_matroska_file_is_passed_over(browser, tmp_path):
    with mvd.Writer(tmp_path / "a.mkv") as out:
        for n in range(120):
            out.write(depth_map(n))
    assert browser.run("const clip = await mvd.open(given[0]); return [clip.length, (await clip.frame(119)).depth[0]];",
                       browser.offer(tmp_path / "a.mkv")) == [120, 1357]


def test_a_damaged_frame_is_an_error_and_the_others_are_not(browser, tmp_path):
    path = record(tmp_path / "a.mp4", 5)
    data = bytearray(path.read_bytes())
    data[data.rindex(bytes.fromhex("6d76649c41e74b52")) + 60] ^= 1
    path.write_bytes(data)
    last, before = browser.run("""const clip = await mvd.open(given[0]);
        return [await clip.frame(4).catch(String), (await clip.frame(3)).depth[0]];""", browser.offer(path))
    assert "damaged" in last and before == 1009


def test_what_cannot_be_shown_whole_gives_a_plain_message(browser, tmp_path, launch):
    subprocess.run(f"ffmpeg -v error -f lavfi -i testsrc -frames 3 -pix_fmt yuv420p {tmp_path}/plain.mp4".split(),
                   check=True)
    (tmp_path / "text.mp4").write_text("<b>no video</b>" * 20)
    os.truncate(record(tmp_path / "cut.mp4"), 5000)
    launch("mvdtestsrc num-buffers=2 ! depthsegmentenc ! h264parse ! mp4mux ! filesink location=tied.mp4")
    launch("mvdtestsrc num-buffers=2 ! mvddemux name=d"
           " mvdembed name=e ! h265parse ! mp4mux ! filesink location=hevc.mp4"
           " d.texture_0 ! queue ! x265enc speed-preset=ultrafast log-level=none ! h265parse ! e.video"
           " d.depth_0 ! queue ! disparitylosslessenc ! e.depth")
    for name, words, depth, colour in (("plain.mp4", "no depth", False, True),
                                       ("text.mp4", "not a recording", False, False),
                                       ("cut.mp4", "cut off", False, False), ("tied.mp4", "mvd pack", False, True),
                                       ("hevc.mp4", "H.265", True, False), ("absent.mp4", "404", False, False)):
        message, _, *pictures = shown(browser, tmp_path / name)
        assert words in message and pictures == [depth, colour], name


def test_without_webcodecs_the_depth_is_shown(browser, tmp_path):
    worker = browser.server.root + "worker.js"
    real = browser.server.files[worker]
    (tmp_path / "worker.js").write_text("delete globalThis.VideoDecoder;" + real[0].read_text())
    browser.server.files[worker] = (tmp_path / "worker.js", real[1])
    try:
        message, _, depth, colour = shown(browser, record(tmp_path / "a.mp4", 2))
    finally:
        browser.server.files[worker] = real
    assert "WebCodecs" in message and depth and not colour and browser.run("return player.mode") == "depth"
