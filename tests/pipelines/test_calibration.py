# SPDX-License-Identifier: LGPL-2.1-or-later
import gzip
import os

import pytest

# Under tests/fuzz/corpus/calibration: a file of each format.
FILES = ["bare", "base64", "colmap", "htm", "json", "middlebury", "msr", "open3d", "rectified", "ros", "vsrs", "xml",
         "yaml", "zed"]


@pytest.fixture
def with_commas(run, tmp_path_factory):
    """The environment of a process that writes a half as 0,5."""
    folder = tmp_path_factory.getbasetemp() / "locales"
    if not folder.exists():
        run(f"mkdir {folder} && localedef -i de_DE -f ISO-8859-1 {folder}/de_DE")
    return os.environ | {"LOCPATH": str(folder), "LC_ALL": "", "LC_NUMERIC": "de_DE"}


def test_gst_launch_takes_on_the_locale(run, tmp_path, with_commas):
    (tmp_path / "half.c").write_text('#include <stdio.h>\n__attribute__((destructor)) void f() { printf("%g", .5); }')
    run("cc -shared half.c -o half.so")
    assert run("LD_PRELOAD=./half.so gst-launch-1.0 -q fakesrc num-buffers=0 ! fakesink", env=with_commas) == "0,5"


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_the_same_in_a_locale_with_decimal_commas(launch, root, tmp_path, with_commas, name):
    def stream(options, env=None):
        launch(f"mvdtestsrc num-buffers=1 texture=false ! video/x-raw,width=16,height=16 ! m.depth_0 mvdmux name=m "
               f"{options} ! disparitylosslessenc ! filesink location=a.mvd", env=env)
        return (tmp_path / "a.mvd").read_bytes()
    options = f"calibration={root}/tests/fuzz/corpus/calibration/{name}"
    assert stream(options, with_commas) == stream(options) != stream("")


@pytest.mark.parametrize("cut", [None, 20], ids=["one member", "two members"])
def test_a_gzipped_file_reads_as_the_plain_one(launch, root, tmp_path, cut):
    plain = root / "tests/fuzz/corpus/calibration/yaml"
    text = plain.read_bytes()
    (tmp_path / "rig.yml.gz").write_bytes(gzip.compress(text[:cut]) + (gzip.compress(text[cut:]) if cut else b""))
    for name, path in (("a", plain), ("b", "rig.yml.gz")):
        launch(f"mvdtestsrc num-buffers=1 texture=false ! video/x-raw,width=16,height=12 ! m.depth_0 mvdmux name=m "
               f"calibration={path} ! disparitylosslessenc ! filesink location={name}.mvd")
    assert (tmp_path / "a.mvd").read_bytes() == (tmp_path / "b.mvd").read_bytes()
