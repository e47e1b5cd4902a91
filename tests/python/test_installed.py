# SPDX-License-Identifier: LGPL-2.1-or-later
"""What users get: the installed library, the build with no feature, and the wheel."""
import json
import os
import re
import subprocess
import sys

import pytest
from sources import ROOT

BARE = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "GST_PLUGIN_PATH")}


def run(command, **more):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, **{"env": BARE, "cwd": ROOT, **more})
    assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    return done.stdout


def strictness():
    """As in the main build, so that the compiler's cache serves."""
    options = json.loads((ROOT / "build/meson-info/intro-buildoptions.json").read_text())
    return f"-Dwerror={str(next(option['value'] for option in options if option['name'] == 'werror')).lower()}"


def exported(library):
    rows = [line.split() for line in run(f"nm -D --defined-only {library}").splitlines()]
    return [row[-1].split("@")[0] for row in rows if row[-2] != "A"]


def test_the_example_builds_against_the_installed_library(tmp_path):
    run(f"meson install -C build --no-rebuild --destdir {tmp_path}/root")
    library = next(tmp_path.rglob("libmvd.so"))
    found = {**BARE, "PKG_CONFIG_PATH": f"{library.parent}/pkgconfig", "PKG_CONFIG_SYSROOT_DIR": f"{tmp_path}/root",
             "LD_LIBRARY_PATH": str(library.parent)}
    printed = run(f"cc -std=c99 -pedantic -Werror {ROOT}/examples/record.c $(pkg-config --cflags --libs mvd) -o record"
                  " && ./record a.mp4", cwd=tmp_path, env=found)
    assert printed == "10 frames; frame 7 has 1840 mm at its centre\n"
    declared = re.findall(r"MVD_API [\w *]+?(mvd_\w+)\(", next(tmp_path.rglob("include/mvd/mvd.h")).read_text())
    assert sorted(exported(library)) == sorted(declared)


@pytest.mark.parametrize("pattern",
                         ["libgstmvd.so", "libgstmvd-1.0.so", "libmvd.so", "libmvd-decoders.so", "_native*.so"])
def test_no_shared_object_takes_an_unwinder_from_its_host_or_offers_one(pattern):
    library = next((ROOT / "build").rglob(pattern))
    assert not re.search(r"_Unwind_|__gxx_personality|__cxa_(re)?throw", run(f"nm -D {library}"))
    assert all(re.match(r"(gst|mvd|PyInit)_", name) for name in exported(library))


def test_the_build_with_no_feature_needs_only_highway_and_codes_depth(tmp_path):
    folder = "build-small"
    again = "--reconfigure" if (ROOT / folder / "build.ninja").exists() else ""
    run(f"meson setup {again} {folder} -Dauto_features=disabled {strictness()} && ninja -C {folder} -j $(nproc)")
    for library in ("libmvd.so", "libmvd-decoders.so"):
        needed = re.findall(r"NEEDED.*\[(.*?)\.so", run(f"readelf -d {folder}/common/api/{library}"))
        assert {name for name in needed if not name.startswith("ld-")} <= {"libhwy", "libc", "libm", "libpthread"}
    record = f"{folder}/examples/mvd-record {tmp_path}"
    for codec in ("lossless", "edge", "silhouette", "wyner-ziv-depth"):
        assert abs(int(re.search(r"(\d+) mm", run(f"{record}/a.mvd codec={codec}"))[1]) - 1840) < 40, codec
    assert "libavformat" in run(f"! {record}/a.mp4 2>&1")


def test_the_wheel_packs_and_reads_a_clip_outside_the_checkout(tmp_path):
    # meson-python 0.12 takes its file in the source folder to mean that the build folder is set up.
    run("rm -rf build-wheel .mesonpy-native-file.ini")
    run(f"{sys.executable} -m pip wheel -q --no-build-isolation --no-deps --no-index"
        f" -w {tmp_path} . --config-settings=builddir=build-wheel --config-settings=setup-args={strictness()}")
    run(f"{sys.executable} -m venv --system-site-packages --without-pip env"
        " && env/bin/python -m pip install -q --no-index --no-deps *.whl && mkdir depth", cwd=tmp_path)
    (tmp_path / "write.py").write_text("import numpy\nfor n in range(3):\n"
                                       "    numpy.save(f'depth/{n}.npy', numpy.full((9, 9), 700 + n, 'u2'))")
    (tmp_path / "read.py").write_text("import mvd\nprint(mvd.__file__, mvd.open('a.mp4')[2].depth.max())")
    printed = run("env/bin/python write.py && env/bin/mvd pack depth a.mp4 >&2 && env/bin/python read.py", cwd=tmp_path)
    assert printed.startswith(str(tmp_path)) and printed.endswith(" 702\n")
    assert {"py.typed", "_native.pyi"} <= {path.name for path in next(tmp_path.rglob("site-packages/mvd")).iterdir()}


def test_the_manuals_line_installs_from_a_git_repository(tmp_path):
    line = re.search(r"^pip install '[^']*git\+[^']*'", (ROOT / "docs/install.md").read_text(), re.M)[0]
    # The tree as it is now, committed or not. Its build folder is inside, as pip's own would be, so the cache serves.
    source = tmp_path / "gst-mvd"
    run(f"mkdir {source} && git ls-files -zco --exclude-standard"
        f" | tar -c --null --ignore-failed-read -T - | tar -x -C {source}")
    run("git init -q && git add -A && git -c user.name=Test -c user.email=test@example.org commit -qm All", cwd=source)
    run(f"{sys.executable} -m venv --system-site-packages --without-pip env", cwd=tmp_path)
    run(f"env/bin/python -m {line.replace('/path/to/gst-mvd', str(source))}"
        " -q --no-index --no-build-isolation --no-deps --config-settings=builddir=build-wheel"
        f" --config-settings=setup-args={strictness()}", cwd=tmp_path)
    assert run("env/bin/mvd --version", cwd=tmp_path).startswith("mvd 0.")
