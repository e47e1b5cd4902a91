# SPDX-License-Identifier: LGPL-2.1-or-later
"""Streams with B pictures, through stock parsers, muxers and players."""
import pytest

FRAMES = 21
SOURCE = f"mvdtestsrc views=2 num-buffers={FRAMES} ! video/x-raw,width=96,height=64"
ENCODER = "mvdhevcenc speed-preset=medium key-int-max=10"
PICTURE_BYTES = 96 * 64 * 3 // 2


def second_view(name):
    return f"mvddec ! mvddemux name=out out.texture_1 ! filesink location={name}"


@pytest.mark.parametrize("muxer,demuxer", [("mp4mux", "qtdemux"), ("matroskamux", "matroskademux"),
                                           ("mpegtsmux", "tsdemux")])
def test_b_pictures_survive_containers_directly_and_from_a_file(launch, run, tmp_path, muxer, demuxer):
    launch(f"{SOURCE} ! {ENCODER} ! filesink location=bare.mvd")
    launch(f"filesrc location=bare.mvd ! mvdparse ! {second_view('expected.yuv')}")
    launch("filesrc location=bare.mvd ! mvdparse ! mvddec ! filesink location=base.yuv")
    expected = (tmp_path / "expected.yuv").read_bytes()
    assert len(expected) == FRAMES * PICTURE_BYTES
    for start in (f"{SOURCE} ! {ENCODER}", "filesrc location=bare.mvd ! mvdparse ! mvdextract"):
        launch(f"{start} ! h265parse ! {muxer} ! filesink location=carried")
        launch(f"filesrc location=carried ! {demuxer} ! h265parse ! {second_view('decoded.yuv')}")
        assert (tmp_path / "decoded.yuv").read_bytes() == expected
        run("ffmpeg -y -i carried -fps_mode passthrough -f rawvideo stock.yuv")
        assert (tmp_path / "stock.yuv").read_bytes() == (tmp_path / "base.yuv").read_bytes()
        times = run("ffprobe -v error -show_entries frame=pts_time -of default=nw=1:nk=1 carried").split()
        assert [round(30 * (float(time) - float(times[0]))) for time in times] == list(range(FRAMES))


def test_the_base_view_is_extracted_as_plain_hevc(launch, run, tmp_path):
    launch(f"{SOURCE} ! {ENCODER} ! mvdextract views=1 depth=false ! video/x-h265 ! filesink location=base.h265")
    assert bytes.fromhex("6d76649c41e7") not in (tmp_path / "base.h265").read_bytes()
    run("ffmpeg -i base.h265 -f rawvideo base.yuv")
    assert (tmp_path / "base.yuv").stat().st_size == FRAMES * PICTURE_BYTES


def test_stock_players_show_the_base_view_and_views_keep_their_numbers(launch, run, tmp_path):
    launch(f"{SOURCE} ! {ENCODER} base-view=1 ! h265parse ! mp4mux ! filesink location=a.mp4")
    launch(f"filesrc location=a.mp4 ! qtdemux ! h265parse ! {second_view('second.yuv')}")
    run("ffmpeg -i a.mp4 -fps_mode passthrough -f rawvideo stock.yuv")
    assert (tmp_path / "stock.yuv").read_bytes() == (tmp_path / "second.yuv").read_bytes()
    for name, between in (("first", "identity"), ("kept", "mvdextract views=1")):
        launch(f"filesrc location=a.mp4 ! qtdemux ! h265parse ! {between} ! mvddec ! filesink location={name}.yuv")
    assert (tmp_path / "kept.yuv").read_bytes() == (tmp_path / "first.yuv").read_bytes()
    assert (tmp_path / "kept.yuv").read_bytes() != (tmp_path / "second.yuv").read_bytes()


def test_the_last_of_many_views_can_be_the_base(launch, tmp_path):
    launch(f"{SOURCE.replace('views=2', 'views=4')} ! mvdhevcenc base-view=3 ! {second_view('second.yuv')}")
    assert (tmp_path / "second.yuv").stat().st_size == FRAMES * PICTURE_BYTES


def test_the_example_makes_28_views_from_yuv_files(launch, run, root, tmp_path):
    (tmp_path / "cameras.cfg").write_text("1 100 0 64 2 90\n3 100 0.2 64 2 90\n")
    for camera in (1, 3):
        for name, pattern in (("texture", "smpte"), ("depth", "ball")):
            launch(f"videotestsrc num-buffers=3 pattern={pattern} ! video/x-raw,format=I420,width=128,height=96 "
                   f"! filesink location={name}{camera}.yuv")
    run(f"{root}/examples/autostereo.sh 128x96 cameras.cfg 1,3 texture%s.yuv depth%s.yuv out")
    tiles, rest = divmod((tmp_path / "out.yuv").stat().st_size, 3 * 128 * 96 * 3 // 2)
    assert 28 <= tiles < 36 and rest == 0
    assert len(run("ffprobe -v error -show_entries frame=pts -of default=nw=1:nk=1 out.mp4").split()) == 3
