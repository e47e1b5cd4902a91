# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints docs/elements.md from the built plugin and the opening comments of elements/*.cpp."""
import itertools
import re
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

ROOT = Path(__file__).resolve().parents[1]


def introduction(name: str) -> str:
    lines = (ROOT / "elements" / f"{name}.cpp").read_text().splitlines()
    comment = "\n".join(line[3:] for line in itertools.takewhile(lambda line: line.startswith("//"), lines[1:]))
    prose, _, pipelines = comment.partition("\n  gst-launch")
    pipelines = re.sub(r"\n {2,}(?! |gst-launch)", " \\\\\n    ", "gst-launch" + pipelines).replace("\n  gst", "\ngst")
    return f"{prose}\n```sh\n{pipelines}\n```\n"


def values_and_default(element: Any, spec: Any) -> tuple[str, str]:
    value = element.get_property(spec.name)
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        return ", ".join(choice.value_nick for choice in type(value).__enum_values__.values()), value.value_nick
    if spec.value_type.is_a(GObject.TYPE_FLAGS):
        nicks = [flag.first_value_nick for flag in type(value).__flags_values__.values() if flag]
        chosen = [nick for nick in value.value_nicks if nick in nicks]
        return f"none, or any of {'+'.join(nicks)}", "all" if chosen == nicks else "+".join(chosen)
    if isinstance(value, bool):
        return "true, false", str(value).lower()
    if isinstance(value, (int, float)):
        lowest = "any" if spec.minimum <= -1e6 else f"from {spec.minimum:g}"
        return lowest if spec.maximum >= 1e6 else f"{spec.minimum:g} to {spec.maximum:g}", f"{value:.10g}"
    return ("text", value or "") if spec.flags & GObject.ParamFlags.WRITABLE else ("read-only", "")


def changes(spec: Any) -> str:
    if spec.flags & Gst.PARAM_CONTROLLABLE:
        return "smoothly"
    if spec.flags & Gst.PARAM_MUTABLE_PLAYING:
        return "playing"
    return "stopped" if spec.flags & Gst.PARAM_MUTABLE_READY else ""


def main() -> None:
    Gst.init(None)
    print("# Elements\n\n<!-- Written by scripts/element_reference.py. -->\n")
    print("[In an application](applications.md#properties) explains the column *Changes*.")
    for name in sorted(path.stem for path in (ROOT / "elements").glob("*.cpp") if path.stem != "plugin"):
        element = Gst.ElementFactory.make(name)
        print(f"\n## {name}\n\n{introduction(name)}", end="")
        specs = [spec for spec in GObject.list_properties(element) if spec.owner_type == element.__gtype__]
        if specs:
            print("\n| Property | Values | Default | Changes | Meaning |\n|---|---|---|---|---|")
        for spec in specs:
            cells = [f"`{spec.name}`", *values_and_default(element, spec), changes(spec), spec.blurb]
            print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
