# SPDX-License-Identifier: LGPL-2.1-or-later
"""The page of results: Markdown tables and plots, a section at a time."""
import math
import os
import re
import statistics
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from .curves import Curve, bd_rate

Cell = str | int | float
MOST_PANELS_ACROSS = 3
INTRODUCTION = """# Benchmarks

<!-- Written by scripts/bench. -->

`scripts/bench` drives the real elements and their peers in one run. Naming sections runs only those, and keeps the
rest of this page. `--skip-times` leaves out their tables of time and memory, which need an idle machine. The peers'
streams are kept in `build/peers`, so a second run is quicker. It uses the test scene, unless `--data` gives one of
these:

| Folder | Holds |
|---|---|
| a clip | 8- or 16-bit grey images in name order, or `depth/` and `color/` (or `rgb/`); `clip.json` may give \
`units_per_metre`, `fx_fy_cx_cy` and `invalid` |
| a collection | clips as `rgbd/NAME/`, stereo video as `stereo/NAME/left/` and `right/`, and stereo scenes as \
`middlebury/SIZE/NAME/`, where SIZE is `full`, `half`, `third` or `quarter` |

Times are CPU time a frame on one thread, without start-up, unless a table says otherwise. Memory is the peak of the
whole process. A BD-rate is the change in bytes at equal PSNR, so negative is better. Sizes count the whole stream, key
frames and headers included.
"""


def cell_text(cell: Cell) -> str:
    """Floats get three significant digits."""
    if isinstance(cell, str):
        return cell
    if not isinstance(cell, float):
        return f"{cell:,}"
    if not math.isfinite(cell):
        return "–"
    return f"{cell:,.{0 if abs(cell) >= 100 else 1 if abs(cell) >= 10 else 2}f}"


def hardware() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return f"{model[1] if model else os.uname().machine}, {len(os.sched_getaffinity(0))} cores"


class Report:
    """One section. Whatever is added is printed too."""

    def __init__(self, name: str, heading: str, folder: Path) -> None:
        self._name, self._folder = name, folder
        self._parts: list[str] = []
        self.text(heading)

    def text(self, paragraph: str) -> None:
        self._parts.append(paragraph)
        print(paragraph, end="\n\n", flush=True)

    def heading(self, title: str) -> None:
        self.text(f"### {title}")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        lines = ["| " + " | ".join(map(cell_text, row)) + " |" for row in [header, *rows]]
        self.text("\n".join([lines[0], "|---" + "|--:" * (len(header) - 1) + "|", *lines[1:]]))

    def bd_rates(self, kind: str, panels: Mapping[str, Mapping[str, Curve]], presets: Sequence[str]) -> None:
        """A table of the presets' curves against all others of their panel, with means."""
        peers = [name for name in next(iter(panels.values())) if name not in presets]
        rows: list[list[Cell]] = []
        for preset in presets:
            rates = {name: [bd_rate(lines[peer], lines[preset]) for peer in peers] for name, lines in panels.items()}
            rates["mean"] = [statistics.fmean(column) for column in zip(*rates.values())]
            rows += [[name, f"`{preset}`", *row] for name, row in rates.items()]
        self.table([kind, "Preset", f"against {peers[0]}", *peers[1:]], rows)

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        """Pictures of the material itself must come from the test scene: real data has its own licences."""
        relative = f"images/bench-{self._name}-{name}.png"
        (self._folder / relative).parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(self._folder / relative, dpi=80)
        self.text(f"![{caption}]({relative})")

    def curves(self, name: str, caption: str, panels: Mapping[str, Mapping[str, Curve]], quality: str = "PSNR, dB",
               rate: str = "bytes") -> None:
        """Rate-distortion plots: a panel for each material, a line for each codec."""
        across = min(len(panels), MOST_PANELS_ACROSS)
        down = math.ceil(len(panels) / across)
        figure = Figure(figsize=(4.4 * across, 3.4 * down), layout="constrained")
        for index, (title, lines) in enumerate(panels.items()):
            axes = figure.add_subplot(down, across, index + 1)
            for label, curve in lines.items():
                axes.semilogx(*zip(*sorted(curve)), marker="o", markersize=3, label=label)
            axes.set(title=title, xlabel=rate, ylabel=quality)
            axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=ScalarFormatter(),
                           minor_formatter=NullFormatter())
            axes.grid(alpha=0.3)
            axes.legend(fontsize="small")
        self.figure(name, caption, figure)

    def scatter(self, name: str, caption: str, points: Mapping[str, tuple[float, float]], x: str, y: str) -> None:
        """Labelled points, with a logarithmic x."""
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel=x, ylabel=y)
        for label, point in points.items():
            axes.plot(*point, "o")
            axes.annotate(label, point, xytext=(5, 3), textcoords="offset points")
        axes.margins(0.12)
        axes.grid(alpha=0.3)
        self.figure(name, caption, figure)

    def finished(self, command: str, credits: Iterable[str]) -> str:
        material = "; ".join(sorted(credits)) or "the test scene"
        return "\n\n".join([*self._parts, f"Measured by `{command}` on {hardware()}. Material: {material}."]) + "\n"


class Page:
    def __init__(self, path: Path, order: list[str]) -> None:
        self._path, self._order = path, order

    def replace(self, name: str, text: str) -> None:
        """Writes one section, and keeps the others."""
        pieces = re.split(r"\n<!-- section (\w+) -->\n", self._path.read_text() if self._path.exists() else "")
        sections = dict(zip(pieces[1::2], pieces[2::2])) | {name: text}
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(INTRODUCTION + "".join(f"\n<!-- section {each} -->\n{sections[each]}"
                                                     for each in self._order if each in sections))
