# SPDX-License-Identifier: LGPL-2.1-or-later
import http.client
import io
import subprocess
import sys
from urllib.parse import urlsplit

import mvd
import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys


def load(browser, path, mode):
    browser.run("player.mode = given[1]; await player.load(given[0])", browser.offer(path), mode)
    return browser.run("return player.shadowRoot.querySelector('canvas')")


def picture_of(browser, canvas):
    browser.run("await new Promise(requestAnimationFrame)")
    return np.asarray(Image.open(io.BytesIO(canvas.screenshot_as_png)).convert("RGB")).astype(int)


def over(browser, canvas, x, y):
    """Moves the pointer to a pixel of a 640x480 picture."""
    scale = min(canvas.size["width"] / 640, canvas.size["height"] / 480)
    return ActionChains(browser.driver, duration=0).move_to_element_with_offset(
        canvas, round((x - 319.5) * scale), round((y - 239.5) * scale))


@pytest.mark.parametrize("mode", ["color", "depth", "3d"])
def test_pointing_shows_the_distance_and_two_clicks_measure(browser, scene, mode):
    canvas, points = load(browser, scene, mode), mvd.open(scene)[0].points()
    ends = (60, 440), (590, 60)
    for end in ends:
        over(browser, canvas, *end).click().perform()
    first, second = (points[y, x] for x, y in ends)
    assert browser.run("return player.measured") == pytest.approx(np.linalg.norm(first - second), rel=0.01)
    label = browser.run("return player.shadowRoot.querySelector('.distance').textContent")
    assert float(label.removesuffix(" m")) == pytest.approx(second[2], rel=0.01)


def test_the_3d_view_turns_and_hangs_no_sheet_across_an_edge(browser, tmp_path):
    depth, colour = np.full((120, 160), 4000, np.uint16), np.full((120, 160, 3), (0, 0, 255), np.uint8)
    depth[40:80, 60:100], colour[40:80, 60:100] = 2000, (255, 0, 0)
    with mvd.Writer(tmp_path / "a.mp4") as out:
        out.write(depth, colour)
    canvas = load(browser, tmp_path / "a.mp4", "3d")

    def row():
        """Along the middle: the square's centre, and how much is empty between the wall's two ends."""
        pixels = picture_of(browser, canvas)[canvas.size["height"] // 2]
        wall = np.flatnonzero(pixels[:, 2] > 128)
        return np.flatnonzero(pixels[:, 0] > 128).mean(), (pixels[wall[0]:wall[-1]].max(axis=1) < 40).sum()

    centre, gap = row()
    assert abs(centre - canvas.size["width"] / 2) < 4 and gap < 30
    ActionChains(browser.driver, duration=0).drag_and_drop_by_offset(canvas, 120, 0).perform()
    dragged, gap = row()
    assert dragged > centre + 100 and gap > 120
    ActionChains(browser.driver).send_keys(Keys.ESCAPE, *[Keys.LEFT] * 5).perform()
    assert row()[0] < centre - 100
    ActionChains(browser.driver).send_keys(Keys.ESCAPE, "4").perform()
    left, right = (np.flatnonzero(half[:, 0] > 128).mean()
                   for half in np.array_split(picture_of(browser, canvas)[canvas.size["height"] // 2], 2))
    assert left > right + 4


def test_wall_that_a_box_hides_from_the_colour_camera_does_not_take_its_colour(browser, tmp_path):
    depth, colour = np.full((120, 160), 3000, np.uint16), np.full((120, 160, 3), (0, 0, 255), np.uint8)
    depth[40:80, 60:100], colour[40:80, 30:70] = 1000, (255, 0, 0)
    lens, aside = (150, 150, 79.5, 59.5), np.eye(4)
    aside[0, 3] = 0.2
    with mvd.Writer(tmp_path / "box.mp4", intrinsics=mvd.Camera(lens, pose=aside),
                    depth_intrinsics=mvd.Camera(lens, pose=np.eye(4))) as out:
        out.write(depth, colour)
    shown = picture_of(browser, load(browser, tmp_path / "box.mp4", "3d"))
    rows, columns = np.nonzero((shown[..., 0] > 200) & (shown[..., 2] < 60))
    assert 0.8 < np.ptp(columns) / np.ptp(rows) < 1.2, "the box is square; with its ghost it is half as wide again"


def test_it_plays_every_frame_and_steps(browser, scene):
    load(browser, scene, "color")
    assert browser.run("""const shown = [];
        player.addEventListener("frame", () => shown.push(player.index));
        player.play();
        while (!player.paused) await new Promise((resolve) => setTimeout(resolve, 20));
        await player.step(-1);
        void player.seek(1);
        await player.seek(2);
        return shown;""") in ([1, 2, 3, 4, 5, 4, 2], [1, 2, 3, 4, 5, 4, 1, 2])


def test_a_dropped_file_opens(browser, scene):
    assert browser.run("""const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([await (await fetch(given[0])).blob()], "dropped.mp4"));
        player.dispatchEvent(new DragEvent("drop", { dataTransfer }));
        await new Promise((resolve) => player.addEventListener("load", resolve));
        return [player.length, player.frame.width];""", browser.offer(scene)) == [6, 640]


def test_mvd_view_serves_the_player_and_that_file_alone(browser, scene, tmp_path):
    path = tmp_path / '"><b>ä #1?.mp4'
    path.write_bytes(scene.read_bytes())
    (tmp_path / "other.mp4").write_text("private")
    with subprocess.Popen([sys.executable, "-m", "mvd", "view", "--no-browser", path],
                          stdout=subprocess.PIPE) as viewer:
        try:
            url = urlsplit(viewer.stdout.readline().decode().strip())
            browser.driver.get(url.geturl())
            assert browser.run("""while (!player.length) await new Promise((resolve) => setTimeout(resolve, 20));
                return [player.length, document.title, document.querySelector("b")]""") == [6, path.name, None]

            def status(target, **headers):
                connection = http.client.HTTPConnection(url.hostname, url.port)
                connection.request("GET", target, headers=headers)
                return connection.getresponse().status

            assert url.hostname == "127.0.0.1" and status(url.path, Host=f"localhost:{url.port}") == 200
            assert status(url.path, Host=f"elsewhere.invalid:{url.port}") == 403
            assert {status(target) for target in ("/", "/mvd.js", f"{url.path}file/other.mp4",
                                                  f"{url.path}types/mvd.d.ts",
                                                  f"{url.path}file/../../other.mp4")} == {404}
        finally:
            viewer.terminate()
