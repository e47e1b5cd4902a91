"""Every gst-launch line of an element's opening comment and of the manual is run, in its file's order."""
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# Lines with these need a device or a peer, and have tests of their own.
NEEDS_MORE = re.compile(r"v4l2src|udpsrc|udpsink|rtspsrc|srtsrc|srtsink|rtmp2|appsrc")


def pipelines_in(path):
    text = path.read_text()
    if path.suffix == ".cpp":
        text = re.sub(r"\n// {3,}(?! |gst-launch)", " ", text)
    return re.findall(r"^(?://)? *((?:\w+=\S+ +)*gst-launch-1\.0 .*)", text.replace("\\\n", " "), re.M)


ELEMENTS = [path for path in sorted(ROOT.glob("elements/*.cpp")) if path.stem != "plugin"]
PAGES = [path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if pipelines_in(path)]


@pytest.mark.parametrize("path", ELEMENTS + PAGES, ids=lambda path: path.name)
def test_pipelines_run(run, path, kinect):
    pipelines = pipelines_in(path)
    assert pipelines
    for pipeline in pipelines:
        if not NEEDS_MORE.search(pipeline):
            run(re.sub(r"autovideosink|glimagesink", "fakesink", pipeline), env=kinect.environment)


def test_the_element_reference_is_up_to_date(run):
    assert run(f"/usr/bin/python3 {ROOT}/scripts/element_reference.py") == (ROOT / "docs" / "elements.md").read_text()


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text()):
        assert (page.parent / target).exists(), target
