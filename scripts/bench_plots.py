"""The benchmark's plots."""

from pathlib import Path
from statistics import median

from bench_results import Results
from report import label, new_plot


def ffmpeg_ms(results: Results) -> float:
    """It does not depend on the sigmas."""
    return median(case["ms"] for case in results["grid/ffmpeg"].values())


def plot_map(results: Results, folder: Path) -> None:
    spatial, ranges = (sorted({at[i] for at in results["map/ours"]}) for i in (0, 1))
    peer = ffmpeg_ms(results)
    panels = [(f"ms, where FFmpeg takes {peer:.1f}", "map/ours", "ms")]
    panels += [("ms, held to AVX2", "map/avx2", "ms")] if "map/avx2" in results else []
    panels += [("dB against the exact filter", "map/ours", "psnr")]
    figure, all_axes = new_plot(len(panels), 1, (10, 3 * len(panels)))
    for axes, (title, key, field) in zip(all_axes, panels):
        cells = [[min(results[key][s, r][field], 99) for s in spatial] for r in ranges]
        shades = ("Oranges", 0, peer) if field == "ms" else ("Oranges_r", 44, 60)
        axes.imshow(cells, origin="lower", aspect="auto", cmap=shades[0]).set_clim(shades[1:])
        for y, row in enumerate(cells):
            for x, cell in enumerate(row):
                axes.text(x, y, f"{cell:.1f}", ha="center", va="center", fontsize=7)
        axes.set_xticks(range(len(spatial)), [f"{s:g}" for s in spatial], fontsize=8)
        axes.set_yticks(range(len(ranges)), [f"{r:g}" for r in ranges], fontsize=8)
        axes.set(title=title, xlabel="sigma-s", ylabel="sigma-r")
    figure.savefig(folder / "time-map.png")


def plot_accuracy(results: Results, folder: Path) -> None:
    figure, axes = new_plot()
    for key, text, style in (
        ("ours", "fastbilateral", "C0o"),
        ("ffmpeg", "FFmpeg", "C3s"),
        ("opencv", "OpenCV", "C4^"),
    ):
        cases = results[f"grid/{key}"].values()
        axes.plot(
            [case["ms"] for case in cases], [case["psnr"] for case in cases], style, label=text
        )
    axes.axvline(
        results["grid/copy"][0, 0]["ms"], color="grey", linestyle="--", label="a plain copy"
    )
    axes.axhline(58.9, color="grey", linestyle=":", label="the limit of 8-bit output")
    label(axes, "ms per 1080p frame", "PSNR against the exact filter, dB", log_x=True)
    figure.savefig(folder / "accuracy-by-time.png")
