"""What the benchmark's and the paper's reports share: tables, plots and updating the manual."""

import re
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib import pyplot

DOCS = Path(__file__).resolve().parent.parent / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table that also lines up in a terminal."""
    lines = [header, *rows]
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths)) + " |"
        for line in lines
    )


def new_plot(rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4)) -> Any:
    return pyplot.subplots(rows, columns, figsize=size, layout="constrained")


def label(axes: Any, x: str, y: str, log_x: bool = False, log_y: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    for is_log, set_scale, axis in (
        (log_x, axes.set_xscale, axes.xaxis),
        (log_y, axes.set_yscale, axes.yaxis),
    ):
        if is_log:
            set_scale("log")
            axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def cpu_name() -> str:
    text = Path("/proc/cpuinfo").read_text()
    fields = [re.search(rf"^{key}\s*: (.*)$", text, re.M) for key in ("model name", "cpu family")]
    return ", family ".join(field[1] for field in fields if field) or "an unknown CPU"


def publish(sections: dict[str, str], folder: Path, page: str | None) -> None:
    """Prints and saves the sections. With a page, also puts them and the plots in the manual."""
    text = "\n".join(f"## {name}\n\n{body}\n" for name, body in sections.items())
    (folder / "tables.md").write_text(text)
    print(f"{text}\nTables and plots are in {folder}")
    if page is None:
        return
    manual = (DOCS / page).read_text()
    for name, body in sections.items():
        start, end = f"<!-- {name} -->\n", "<!-- end -->"
        before, rest = manual.split(start)
        manual = f"{before}{start}{body}\n{rest[rest.index(end):]}"
    (DOCS / page).write_text(manual)
    for plot in folder.glob("*.png"):
        shutil.copy(plot, DOCS / "images")
