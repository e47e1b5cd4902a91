# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds a file's private names that a later file of the same merged source could use by accident.

A private constant hides one of an outer namespace, and a private function is one more overload. The compiler then takes
the wrong one without a word. Takes a build folder, and exits with 1 if there are any.
"""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# clang-format starts a declaration at namespace level in the first column.
FUNCTION = re.compile(r"^(?:[\w\[][^(){}=;\n]*?[ &*>])?(\w+)\(", re.M)
CONSTANT = re.compile(r"^(?:constexpr|const) [^(={\n]*?\b(k[A-Z]\w*)(?:\[\w*\])? *[={]", re.M)
TYPE = re.compile(r"^(?:using|struct|class|enum(?: class)?) (\w+) (?:[={]|: |final)", re.M)
USE = re.compile(r"(?<![\w.>:])([a-z]\w*(?=[(<])|k[A-Z]\w*|[A-Z]\w*)")


def private_names(source: str) -> set[str]:
    blocks = re.findall(r"^namespace \{\n(.*?)^\}  // namespace$", source, re.M | re.S)
    return {name for block in blocks for kind in (FUNCTION, CONSTANT, TYPE) for name in kind.findall(block)} - {
        "static_assert"}


def main() -> int:
    clashes = []
    for merged in sorted(Path(sys.argv[1]).rglob("*.cpp")):
        owners: dict[str, str] = {}
        for path in re.findall(r'^#include "(.*\.cpp)"', merged.read_text(), re.M):
            if not (ROOT / path).exists():
                continue
            source = re.sub(r'//(?! namespace).*|"(?:[^"\\\n]|\\.)*"', "", (ROOT / path).read_text())
            clashes += [f"{path} has {name}, which is private to {owners[name]}. Rename one of them."
                        for name in sorted(set(USE.findall(source)) & set(owners))]
            owners.update(dict.fromkeys(private_names(source), path))
    print(*clashes, sep="\n", end="\n" * bool(clashes))
    return bool(clashes)


if __name__ == "__main__":
    sys.exit(main())
