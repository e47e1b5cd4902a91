# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every gst-launch line of the manual is run, in its page's order. The elements' opening comments are a page of it."""
import re
from pathlib import Path

import pytest
from in_process import Gst

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ELEMENTS = sorted(path.stem for path in ROOT.glob("elements/*.cpp") if path.stem != "plugin")
REFERENCE = dict(section.split("\n", 1) for section in (ROOT / "docs/elements.md").read_text().split("\n## ")[1:])
TEXTS = {page.name: page.read_text() for page in PAGES if page.name not in ("elements.md", "rig.md")} | REFERENCE


def pipelines_in(text):
    return re.findall(r"^(?:\w+=\S+ +)*gst-launch-1\.0 .*", text.replace("\\\n", " "), re.M)


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if pipelines_in(text)])
def test_pipelines_run(run, name, kinect, tmp_path):
    (tmp_path / "camera").touch()
    env = kinect.environment | {"MOCK_V4L2": "camera"}
    env["LD_PRELOAD"] += f" {ROOT}/build/tests/libmock-v4l2.so"
    # test_cameras.py runs the RealSense's, and test_rig.py those of its page.
    for pipeline in (each for each in pipelines_in(TEXTS[name]) if "mvdrealsensesrc" not in each):
        run(re.sub(r"autovideosink|glimagesink", "fakesink", pipeline.replace("/dev/video2", "camera")), env=env)


def test_no_pipeline_escapes():
    for name, text in TEXTS.items():
        assert text.count("gst-launch-1.0 ") == "".join(pipelines_in(text)).count("gst-launch-1.0 "), name
    for name in ELEMENTS:
        source = (ROOT / f"elements/{name}.cpp").read_text()
        assert source.count("gst-launch") == REFERENCE[name].count("gst-launch") > 0


def test_the_parts_of_pipelines_in_prose_and_tables_parse_and_link():
    parts = [part for text in TEXTS.values() for part in re.findall(r"(?<!`)`([a-z]\w+ [^`\n]+)`", text)
             if " ! " in part or part.split()[0] in ELEMENTS]
    assert len(parts) > 20
    for part in parts:
        Gst.parse_launch_full(part.replace("=N", "=1"), None, Gst.ParseFlags.FATAL_ERRORS)


def test_a_leak_fails_a_pipeline(run, launch):
    pipeline = "mvdtestsrc num-buffers=1 texture=false ! disparitylosslessenc ! fakesink"
    run("echo 'void gst_video_codec_state_unref() {}' | cc -shared -x c -o leak.so -")
    launch(pipeline)
    with pytest.raises(AssertionError, match="Leaks detected and logged"):
        run(f"LD_PRELOAD=./leak.so gst-launch-1.0 {pipeline}")


def test_the_element_reference_is_up_to_date(run):
    assert run(f"/usr/bin/python3 {ROOT}/scripts/element_reference.py") == (ROOT / "docs" / "elements.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], anchor
