# SPDX-License-Identifier: LGPL-2.1-or-later
"""mvd calibrate, on rendered scenes whose cameras are known."""
import warnings

import cv2
import mvd
import numpy as np
import pytest

SIZE = (480, 360)
SENSOR, WEBCAM = (400, 400, 241, 178), (470, 470, 230, 186)
SQUARE = 0.04


def pose(turn=(0, 0, 0), move=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = cv2.Rodrigues(np.radians(turn))[0], move
    return matrix


BESIDE = pose((1, -2, 0.5), (0.05, -0.02, 0.005))


def photograph(cards, lens, camera=np.eye(4), fine=1):
    """Gives the colours and the millimetres of flat cards, each a pose, a half size and a picture."""
    y, x = (np.indices((SIZE[1] * fine, SIZE[0] * fine), "f4") + 0.5) / fine - 0.5
    rays = np.dstack([(x - lens[2]) / lens[0], (y - lens[3]) / lens[1], np.ones_like(x)])
    colour, depth = np.full(rays.shape, 128, "u1"), np.full(x.shape, np.inf, "f4")
    for place, half, picture in cards:
        motion = (np.linalg.inv(place) @ camera).astype("f4")
        along = cv2.transform(rays, motion[:3, :3])
        z = -motion[2, 3] / along[..., 2]
        u, v = ((motion[axis, 3] + z * along[..., axis]) / half[axis] for axis in (0, 1))
        hit = (abs(u) < 1) & (abs(v) < 1) & (z > 0) & (z < depth)
        maps = ((part + 1) * side / 2 - 0.5 for part, side in ((u, picture.shape[1]), (v, picture.shape[0])))
        colour[hit], depth[hit] = cv2.remap(picture, *maps, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)[hit], z[hit]
    millimetres = np.where(np.isfinite(depth), 1000 * depth, 0)[::fine, ::fine].round().astype("u2")
    return cv2.resize(colour, SIZE, interpolation=cv2.INTER_AREA), millimetres


def clutter(seed, count=9, distances=(0.8, 2.5)):
    random = np.random.default_rng(seed)

    def paint():
        return (random.integers(40, 215, 3) + random.integers(-30, 30, (6, 6, 3))).astype("u1")

    return [(pose(move=(0, 0, 4)), (9, 9), paint())] + [
        (pose(random.uniform(-40, 40, 3), z * np.r_[random.uniform(-0.4, 0.4, 2), 1]),
         z * random.uniform(0.06, 0.14, 2), paint()) for z in random.uniform(*distances, count)]


def board(kind, index, tilt=30):
    if kind == "charuco":
        markers = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
        is_new = hasattr(cv2.aruco, "CharucoDetector")
        squares = (cv2.aruco.CharucoBoard((9, 6), 1, 0.7, markers).generateImage if is_new
                   else cv2.aruco.CharucoBoard_create(9, 6, 1, 0.7, markers).draw)((540, 360))
    else:
        squares = np.kron(np.indices((6, 9)).sum(0) % 2 * 255, np.ones((60, 60))).astype("u1")
    picture = cv2.cvtColor(np.pad(squares, 60, constant_values=255) // 4 * 3 + 20, cv2.COLOR_GRAY2RGB)
    angle = 2.4 * index
    place = pose((tilt * np.cos(angle), tilt * np.sin(angle), 10 * np.sin(index)),
                 (0.04 + 0.05 * np.cos(index), 0.04 * np.sin(index), 0.6 + 0.01 * index))
    return [(place, (5.5 * SQUARE, 4 * SQUARE), picture)]


def record(cli, frames):
    with warnings.catch_warnings(), mvd.Writer(cli.folder / "in.mvd", texture_qp=12) as out:
        warnings.simplefilter("ignore", mvd.Note)
        for views in frames:
            out.write_views(views)
    return cli.folder / "in.mvd"


def calibrated(cli, frames, *flags):
    """The first frame of the recording, written again with the file that calibrate wrote."""
    source = record(cli, frames)
    cli.run("calibrate", source, cli.folder / "rig.yml", *flags)
    assert cv2.imread(str(cli.folder / "rig.png")).shape[1] == 1600
    assert cv2.FileStorage(str(cli.folder / "rig.yml"), 0).root().keys()
    with mvd.Writer(cli.folder / "out.mvd", calibration=cli.folder / "rig.yml") as out:
        out.write_views([mvd.Capture(view.depth, view.color) for view in frames[0]])
    return mvd.open(cli.folder / "out.mvd")[0]


def refusal(cli, frames, *flags):
    said = cli.run("calibrate", record(cli, frames), cli.folder / "rig.yml", *flags, status=1)
    assert [path.name for path in cli.folder.iterdir()] == ["in.mvd"]
    return said


def pair(cards, colour_cards=None, infrared=False):
    grey, depth = photograph(cards, SENSOR, fine=2 if infrared else 1)
    return mvd.Capture(depth, photograph(colour_cards or cards, WEBCAM, BESIDE, 2)[0], depth_intrinsics=SENSOR,
                       infrared=grey[..., 0].astype("u2") * 4 if infrared else None)


def test_a_webcam_is_placed_by_the_scene_alone(cli):
    frame = calibrated(cli, [[pair(clutter(seed))] for seed in range(4)])

    def pixels(motion, lens, terms=()):
        matrix = np.array([[lens[0], 0, lens[2]], [0, lens[1], lens[3]], [0, 0, 1.]])
        return cv2.projectPoints(points, motion[:3, :3], motion[:3, 3].copy(), matrix, np.array(terms or [0.] * 5))[0]

    points = frame.points()[60:-60:5, 80:-80:5].reshape(-1, 3).astype(float)
    found = pixels(np.linalg.inv(frame.pose) @ frame.depth_camera.pose, frame.intrinsics, frame.camera.distortion)
    assert np.linalg.norm(found - pixels(np.linalg.inv(BESIDE), WEBCAM), axis=2).mean() < 0.5


@pytest.mark.parametrize("scene, words", [
    (lambda seed: pair(clutter(seed, 0)), "too few outlines"),
    (lambda seed: pair(clutter(seed, distances=(2, 2.01))), "cannot be told from a turn"),
    (lambda seed: pair(clutter(seed), clutter(seed + 50)), "clearly the best"),
], ids=["wall", "one-distance", "another-scene"])
def test_a_scene_that_settles_nothing_is_refused(cli, scene, words):
    assert words in refusal(cli, [[scene(seed)] for seed in range(3)])


@pytest.mark.parametrize("kind", ["chessboard", "charuco"])
def test_a_board_gives_both_lenses_and_the_baseline(cli, kind):
    frame = calibrated(cli, [[pair(board(kind, index), infrared=True)] for index in range(10)],
                       "--chessboard", "8x5", "--square", SQUARE, *["--charuco", "4x4_50"] * (kind == "charuco"))
    between = np.linalg.inv(frame.depth_camera.pose) @ frame.pose
    np.testing.assert_allclose([*frame.intrinsics[:2], *frame.depth_intrinsics[:2]], WEBCAM[:2] + SENSOR[:2], 0.005)
    assert np.linalg.norm(between[:3, 3] - BESIDE[:3, 3]) < 0.001


def test_a_board_that_is_never_tilted_is_refused(cli):
    frames = [[pair(board("chessboard", index, 0), infrared=True)] for index in range(4)]
    assert "tilted too little" in refusal(cli, frames, "--chessboard", "8x5", "--square", SQUARE)


def test_a_board_places_two_depth_cameras(cli):
    second = pose((0, -15, 0), (0.2, 0, 0))

    def view(index, camera):
        colour, depth = photograph(board("chessboard", index, 20), SENSOR, camera, 2)
        return mvd.Capture(depth, colour, intrinsics=SENSOR, pose=np.eye(4))

    frame = calibrated(cli, [[view(index, np.eye(4)), view(index, second)] for index in range(4)],
                       "--chessboard", "8x5", "--square", SQUARE)
    np.testing.assert_allclose(frame.views[1].depth_camera.pose, second, atol=0.002)


def two_sensors(cards, second, stated):
    return [mvd.Capture(photograph(cards, SENSOR, camera)[1], intrinsics=SENSOR, pose=said)
            for camera, said in ((np.eye(4), np.eye(4)), (second, stated))]


def test_rough_poses_are_refined_on_the_points(cli):
    second = pose((0, -10, 0), (0.3, 0, 0))
    rough = second @ pose((1.5, 2, -1), (0.03, -0.02, 0.03))
    frame = calibrated(cli, [two_sensors(clutter(seed), second, rough) for seed in range(3)])
    np.testing.assert_allclose(frame.views[1].pose, second, atol=0.002)


def test_two_views_of_a_wall_are_refused(cli):
    second = pose(move=(0.3, 0, 0))
    assert "could slide" in refusal(cli, [two_sensors(clutter(0, 0), second, second)])


def test_cameras_that_need_calibrating_get_a_note(tmp_path):
    depth, colour = np.full((48, 64), 1000, "u2"), np.zeros((36, 64, 3), "u1")
    for code, views in (("colour-camera-uncalibrated", [mvd.Capture(depth, colour, depth_intrinsics=(50, 50, 32, 24))]),
                        ("views-coincide", [mvd.Capture(depth, pose=np.eye(4))] * 2)):
        with pytest.warns(mvd.Note) as notes, mvd.Writer(tmp_path / "noted.mvd") as out:
            out.write_views(views)
        assert code in [note.message.code for note in notes]
