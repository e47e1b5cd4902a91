# SPDX-License-Identifier: LGPL-2.1-or-later
"""The writer harms nothing, and the package lives with forks, threads and thousands of files."""
import os
import subprocess
import sys
import threading

import mvd
import numpy as np
import pytest
from mishaps import EPOCH, PERIOD, Heard, numbers, record
from pictures import SUFFIXES, depth_map

pytestmark = pytest.mark.filterwarnings("ignore::mvd.Note")


def python(program, folder):
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_is_finished_wherever_it_and_the_process_have_moved(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    record(f"a{suffix}", 1, 90)
    with mvd.Writer(f"a{suffix}") as out:
        monkeypatch.chdir("/")
        out.write(depth_map(0), time_ns=EPOCH)
        (tmp_path / f"a{suffix}").rename(tmp_path / f"moved{suffix}")
        record(tmp_path / f"a{suffix}", 2, 50)
        out.write(depth_map(1), time_ns=EPOCH + PERIOD)
    assert {path.stem: numbers(mvd.open(path)) for path in tmp_path.iterdir()} == {"moved": [0, 1], "a": [50, 51]}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_can_be_written_again_while_it_is_read_and_keeps_its_link_and_mode(tmp_path, suffix):
    real, link = record(tmp_path / f"real{suffix}", 20), tmp_path / f"link{suffix}"
    real.chmod(0o640)
    link.symlink_to(real)
    with mvd.open(link) as clip, mvd.Writer(link, 25) as out:
        for frame in clip[5:]:
            out.write(frame.depth, time_ns=frame.time_ns)
    assert numbers(mvd.open(real)) == list(range(5, 20)) and link.is_symlink() and real.stat().st_mode & 0o777 == 0o640


def test_a_writer_that_gets_no_frame_leaves_the_old_file(tmp_path):
    path = record(tmp_path / "a.mp4", 2)
    with Heard() as heard, pytest.raises(TypeError), mvd.Writer(path) as out:
        out.write(np.zeros((4, 4), np.int64))
    assert numbers(mvd.open(path)) == [0, 1] and list(tmp_path.iterdir()) == [path] and heard.codes == {"no-frames"}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_frame_is_in_the_file_at_its_time_when_write_returns(tmp_path, suffix):
    path, times = tmp_path / f"a{suffix}", np.cumsum([0, *np.random.default_rng(1).choice([5, 33, 900, 7000], 69)])
    with mvd.Writer(path) as out:
        for n, at in enumerate(times):
            out.write(depth_map(n), pts_ns=int(at) * 10**6)
            clip = mvd.open(path)
            assert (len(clip), clip.finished, clip.damage) == (n + 1, False, None)
        assert [frame.pts_ns // 10**6 for frame in clip] == list(times)
        assert np.array_equal(clip[-1].depth, depth_map(69))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_pipe_takes_a_recording(tmp_path, suffix):
    os.mkfifo(tmp_path / f"pipe{suffix}")
    copy = tmp_path / f"copy{suffix}"
    reader = threading.Thread(target=lambda: copy.write_bytes((tmp_path / f"pipe{suffix}").read_bytes()), daemon=True)
    reader.start()
    record(tmp_path / f"pipe{suffix}", 40)
    reader.join(60)
    clip = mvd.open(copy)
    assert (numbers(clip), clip.finished, clip.damage) == (list(range(40)), True, None)


def test_a_padded_last_frame_keeps_the_index_last(tmp_path):
    with mvd.Writer(tmp_path / "a.mvd", codec="wyner-ziv-depth") as out:
        out.write(np.zeros((256, 16384), np.uint8))
    data = (tmp_path / "a.mvd").read_bytes()
    assert int.from_bytes(data[-8:-4], "little") == len(data)
    assert mvd.open(tmp_path / "a.mvd")[0].depth.shape == (256, 16384)


def test_python_exits_while_daemon_threads_read(tmp_path):
    record(tmp_path / "a.mp4", 30)
    for _ in range(4):
        python("""if True:
            import threading, time, mvd
            def read():
                while True:
                    [(frame.metres(), frame.color) for frame in mvd.open("a.mp4")]
            for _ in range(3):
                threading.Thread(target=read, daemon=True).start()
            time.sleep(0.15)""", tmp_path)


def test_the_child_of_a_fork_goes_on_with_large_pictures(tmp_path):
    record(tmp_path / "a.mp4", 4, size=(1280, 720))
    python("""if True:
        import os, signal, mvd
        clip, expected = mvd.open("a.mp4", threads=2), mvd.open("a.mp4")[2].color
        clip[1].color
        if not (child := os.fork()):
            signal.alarm(60)
            same = (clip[2].color == expected).all()
            clip.close()
            os._exit(not same)
        assert os.waitpid(child, 0)[1] == 0 and (clip[2].color == expected).all()""", tmp_path)


def test_5000_open_clips_stay_under_300_mb_and_256_descriptors(tmp_path):
    record(tmp_path / "a.mp4", 2, size=(320, 240))
    peak = python("""if True:
        import resource, mvd
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
        clips = [mvd.open("a.mp4", threads=1) for _ in range(5000)]
        assert all(clip[0].depth.shape == clip[0].color.shape[:2] for clip in clips)
        print([line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")][0])""", tmp_path)
    assert int(peak) < 300_000


def test_a_clip_whose_file_was_replaced_by_one_as_large_says_so(tmp_path):
    for name, value in (("a", 1000), ("b", 1001)):
        with mvd.Writer(tmp_path / f"{name}.mvd") as out:
            out.write(np.full((8, 8), value, np.uint16))
    with mvd.open(tmp_path / "a.mvd") as clip:
        assert (tmp_path / "a.mvd").stat().st_size == (tmp_path / "b.mvd").stat().st_size
    (tmp_path / "b.mvd").rename(tmp_path / "a.mvd")
    with pytest.raises(mvd.Error, match="has changed"):
        clip[0].depth
