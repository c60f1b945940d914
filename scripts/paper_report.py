"""Turns the paper's experiments into tables and plots: paper_report.py FOLDER [--update-docs]"""

import csv
import sys
from pathlib import Path

from matplotlib import pyplot
from report import cpu_name, label, new_plot, publish, table

Row = dict[str, str]

METHODS = ("sat-full", "sat")
SIGMAS_S = ("1", "4", "7", "10")
SIGMAS_R = ("10", "23", "37", "50")

# As printed in Dai, Yuan and Zhang (2016): PSNR and SSIM by terms and by boxes, and seconds.
PUBLISHED_COSINES = {"3": "38.97, 0.95", "4": "40.32, 0.97", "5": "44.53, 0.99"}
PUBLISHED_BOXES = {"1": "25.33, 0.85", "2": "27.93, 0.89", "3": "35.22, 0.93", "4": "42.16, 0.97"}
PUBLISHED_SECONDS = {
    "time-r": (1.39, 1.37, 1.39, 1.38, 1.34, 1.36, 1.37),
    "time-s": (1.38, 1.37, 1.37, 1.38, 1.39, 1.37, 1.39),
}


def select(rows: list[Row], **wanted: str) -> list[Row]:
    return [row for row in rows if wanted.items() <= row.items()]


def quality(row: Row) -> str:
    return f"{float(row['psnr']):.1f}, {float(row['ssim']):.4f}"


def by_terms(
    rows: list[Row], experiment: str, key: str, title: str, published: dict[str, str]
) -> str:
    found = {
        method: {
            row[key]: quality(row) for row in select(rows, experiment=experiment, method=method)
        }
        for method in METHODS
    }
    columns = {"the paper": published, **found}
    counts = sorted({*published, *found["sat"]}, key=int)
    return table(
        [title, *columns],
        ([count, *(column.get(count, "") for column in columns.values())] for count in counts),
    )


def grid(rows: list[Row]) -> str:
    return table(
        ["method", "sigma-s", *(f"sigma-r {r}" for r in SIGMAS_R)],
        (
            [method, s, *map(quality, select(rows, experiment="grid", method=method, sigma_s=s))]
            for method in METHODS
            for s in SIGMAS_S
        ),
    )


def times(rows: list[Row], experiment: str, key: str) -> str:
    runs = {method: select(rows, experiment=experiment, method=method) for method in METHODS}
    published = [
        "the paper",
        *(f"{1000 * seconds:.0f}" for seconds in PUBLISHED_SECONDS[experiment]),
    ]
    ours = [
        [method, *(f"{float(row['ms']):.1f}" for row in found)] for method, found in runs.items()
    ]
    return table([key.replace("_", "-"), *(row[key] for row in runs["sat"])], [published, *ours])


def plot_curves(rows: list[Row], folder: Path) -> None:
    figure, panels = new_plot(2, 3, (12, 6.5))
    curves = [
        ("cosines", "range_terms", "psnr", "cosine terms"),
        ("boxes", "spatial_terms", "psnr", "Haar terms"),
        ("crossover", "sigma_s", "ms", "radius of a box window"),
        ("time-s", "sigma_s", "ms", "sigma-s"),
        ("time-r", "sigma_r", "ms", "sigma-r"),
    ]
    for axes, (experiment, x, y, title) in zip(panels.flat, curves):
        for method in (*METHODS, "direct"):
            if found := select(rows, experiment=experiment, method=method):
                axes.plot(
                    [float(row[x]) for row in found],
                    [float(row[y]) for row in found],
                    "o-",
                    label=method,
                )
        label(axes, title, "ms per megapixel" if y == "ms" else "PSNR, dB", log_y=y == "ms")
    for s in SIGMAS_S:
        found = select(rows, experiment="grid", method="sat-full", sigma_s=s)
        panels[1, 2].plot(
            [int(r) for r in SIGMAS_R],
            [float(row["ssim"]) for row in found],
            "o-",
            label=f"sigma-s {s}",
        )
    label(panels[1, 2], "sigma-r", "SSIM of sat-full")
    figure.savefig(folder / "paper-curves.png", dpi=85)


def plot_errors(folder: Path) -> None:
    figure, panels = new_plot(2, 4, (11, 5.5))
    for line, method in zip(panels, METHODS):
        for axes, s, r in zip(line, SIGMAS_S, SIGMAS_R):
            levels = pyplot.imread(folder / f"error-{method}-{s}-{r}.pgm") / 32
            image = axes.imshow(levels, vmin=0, vmax=4, cmap="magma")
            axes.set(title=f"{method}: {s}, {r}", xticks=[], yticks=[])
    figure.colorbar(image, ax=panels, label="error in levels")
    figure.savefig(folder / "paper-errors.png", dpi=70)


def main() -> None:
    folder = Path(sys.argv[1])
    with (folder / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    plot_curves(rows, folder)
    plot_errors(folder)
    sections = {
        "cosines": by_terms(rows, "cosines", "range_terms", "cosine terms", PUBLISHED_COSINES),
        "boxes": by_terms(rows, "boxes", "spatial_terms", "N", PUBLISHED_BOXES),
        "grid": grid(rows),
        "times": f"{times(rows, 'time-r', 'sigma_r')}\n\n{times(rows, 'time-s', 'sigma_s')}\n\n"
        f"Our times are from this processor: {cpu_name()}.",
    }
    publish(sections, folder, "paper.md" if "--update-docs" in sys.argv else None)


if __name__ == "__main__":
    main()
