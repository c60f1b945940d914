"""Draws the diagram of docs/algorithm.md, for one row of pixels."""

from typing import Any

import numpy
from report import DOCS, new_plot

SIGMA_S, SIGMA_R = 8.0, 20.0
BOX_RADII = (4, 8, 12, 18)
COSINES = 4


def gaussian(distance: Any, sigma: float) -> Any:
    return numpy.exp(-((distance / sigma) ** 2) / 2)


def best_fit(functions: Any, wanted: Any) -> Any:
    return numpy.linalg.lstsq(functions.T, wanted, rcond=None)[0] @ functions


def draw_kernel(axes: Any, positions: Any, sigma: float, fit: Any, title: str, unit: str) -> None:
    axes.plot(positions, gaussian(positions, sigma), color="0.75", linewidth=4, label="Gaussian")
    style = "steps-mid" if unit == "distance" else "default"
    axes.plot(positions, fit, drawstyle=style, label="approximation")
    axes.set(title=title, xlabel=unit, ylabel="weight")
    axes.legend(fontsize="small", loc="upper right")


def main() -> None:
    x, z = numpy.arange(160), numpy.arange(256)[:, None]
    clean = numpy.select([x < 60, x < 110], [60 + x / 3, 190], 110)
    row = numpy.random.default_rng(1).normal(clean, 9).round().astype(int)

    offsets, differences = numpy.arange(-28, 29), numpy.arange(-70, 71)
    boxes = numpy.array([abs(offsets) <= radius for radius in BOX_RADII], float)
    spatial = best_fit(boxes, gaussian(offsets, SIGMA_S))
    cosines = numpy.cos(numpy.outer(range(COSINES), differences) * numpy.pi / differences[-1])
    slices = gaussian(row - z, SIGMA_R)
    weights, sums = (
        numpy.apply_along_axis(numpy.convolve, 1, planes, spatial, "same")
        for planes in (slices, slices * row)
    )

    figure, panels = new_plot(2, 3, (12, 6.4))
    for axes, title, picture in (
        (panels[0, 0], "A noisy row of pixels, with two edges", None),
        (
            panels[0, 1],
            "Each pixel adds the range kernel\nto the z-slices around its level",
            slices,
        ),
        (
            panels[0, 2],
            "Each z-slice is blurred along x,\nso the sides of an edge stay apart",
            weights,
        ),
        (panels[1, 2], "Each pixel reads the slice\nat its own level", None),
    ):
        axes.set(title=title, xlabel="x", ylabel="level, z", xlim=(0, x[-1]), ylim=(0, 255))
        if picture is None:
            axes.plot(x, row, ".", color="0.6", label="input")
        else:
            axes.imshow(picture, origin="lower", aspect="auto", cmap="Blues")
    panels[1, 2].plot(x, sums[row, x] / weights[row, x], ".", label="output")
    panels[1, 2].legend(fontsize="small")
    range_fit = best_fit(cosines, gaussian(differences, SIGMA_R))
    draw_kernel(
        panels[1, 0], offsets, SIGMA_S, spatial, "The spatial kernel as four boxes", "distance"
    )
    draw_kernel(
        panels[1, 1],
        differences,
        SIGMA_R,
        range_fit,
        "The range kernel as four cosines",
        "difference in level",
    )
    figure.savefig(DOCS / "images" / "algorithm.png", dpi=90)


if __name__ == "__main__":
    main()
