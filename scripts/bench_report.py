"""Turns the benchmark's JSON into tables and plots: bench_report.py FOLDER [--update-docs]"""

import json
import sys
from pathlib import Path
from statistics import geometric_mean

from report import cpu_name, label, new_plot, publish, table

Sigmas = tuple[float, float]
Case = dict[str, float]  # "ms" and the counters.
Results = dict[str, dict[Sigmas, Case]]  # By "group/subject".

DEFAULT: Sigmas = (4, 20)
MIDDLE: Sigmas = (6, 30)


def read(path: Path) -> tuple[str, Results]:
    data = json.loads(path.read_text())
    results: Results = {}
    for entry in sorted(data["benchmarks"], key=lambda entry: int(entry["family_index"])):
        if entry.get("aggregate_name") == "median":
            group, subject, s, r = entry["name"].split("/")[:4]
            case = {**entry, "ms": entry["real_time"]}
            results.setdefault(f"{group}/{subject}", {})[float(s), float(r)] = case
    context = data["context"]
    simd = context["simd"].replace("AVX3_DL", "AVX-512")
    return f"{cpu_name()}; {context['num_cpus']} cores; {simd}.", results


def name(at: Sigmas) -> str:
    return f"{at[0]:g}, {at[1]:g}"


def figures(case: Case | None) -> str:
    if case is None:
        return "too slow to run"
    time = f"{case['ms']:.1f}" if case["ms"] < 100 else f"{case['ms']:.0f}"
    return f"{time} ms, {case['psnr']:.1f} dB, {case['worst']:.0f}"


def gains_on_ffmpeg(results: Results, key: str) -> dict[Sigmas, float]:
    return {at: results["grid/ffmpeg"][at]["ms"] / case["ms"] for at, case in results[key].items()}


def without_avx512(results: Results) -> str:
    if "grid/avx2" not in results:
        return ""
    gains = gains_on_ffmpeg(results, "grid/avx2").values()
    return (
        f"\nHeld to AVX2, it is {geometric_mean(gains):.1f} times, "
        f"and from {min(gains):.1f} to {max(gains):.1f}."
    )


def peers(results: Results) -> str:
    ours, ffmpeg = results["grid/ours"], results["grid/ffmpeg"]
    gains = gains_on_ffmpeg(results, "grid/ours")
    rows = [
        [
            name(at),
            figures(ours[at]),
            f"{gains[at]:.1f}",
            figures(ffmpeg[at]),
            f"{ffmpeg[at]['sigmaS']:.3g}, {ffmpeg[at]['sigmaR']:.2g}",
            figures(results["grid/opencv"].get(at)),
        ]
        for at in ours
    ]
    header = [
        "sigma-s, sigma-r",
        "fastbilateral",
        "times FFmpeg's speed",
        "FFmpeg",
        "its sigmaS, sigmaR",
        "OpenCV",
    ]
    return (
        f"Each cell is the time, the PSNR and the worst pixel in levels.\n\n{table(header, rows)}\n\n"
        f"Geometric mean: **{geometric_mean(gains.values()):.1f} times** FFmpeg's speed."
        f"{without_avx512(results)}\nA plain copy of the frame takes {results['grid/copy'][0, 0]['ms']:.2f} ms."
    )


def scaling(results: Results) -> str:
    rows = []
    for at, ours in results["grid/ours"].items():
        cases = {
            key: results[f"scale/{key}"][at] for key in ("one-thread", "16-bit", "noise", "8K")
        }
        ratios = [
            case["ms"] / ours["ms"] / (16 if key == "8K" else 1) for key, case in cases.items()
        ]
        memory = [ours["megabytes"], cases["8K"]["megabytes"]]
        rows.append(
            [name(at), *(f"{ratio:.2f}" for ratio in ratios), *(f"{size:.1f}" for size in memory)]
        )
    return table(
        [
            "sigma-s, sigma-r",
            "one thread",
            "16 bits",
            "noise",
            "8K, per pixel",
            "MB at 1080p",
            "MB at 8K",
        ],
        rows,
    )


def features(results: Results) -> str:
    gray = results["feature/GRAY8"][DEFAULT]["ms"]
    times = {
        key.split("/")[1]: cases[DEFAULT]["ms"]
        for key, cases in results.items()
        if key.startswith("feature/")
    }
    return table(
        ["case", "ms", "times GRAY8's time"],
        ([key, f"{ms:.1f}", f"{ms / gray:.2f}"] for key, ms in times.items()),
    )


def conditions(results: Results) -> str:
    pairs = [
        (
            "both sigmas change on every frame",
            "condition/animated",
            "neither does",
            "feature/GRAY8",
        ),
        ("CPU time at a live 30 fps", "condition/cpu-live", "flat out", "condition/cpu-flat-out"),
        (
            "two threads, one core busy",
            "condition/busy-two-threads",
            "one thread",
            "condition/busy-one-thread",
        ),
    ]
    return table(
        ["condition", "ms", "against", "ms"],
        (
            [a, f"{results[x][DEFAULT]['ms']:.2f}", b, f"{results[y][DEFAULT]['ms']:.2f}"]
            for a, x, b, y in pairs
        ),
    )


def terms(results: Results) -> str:
    cases = {"defaults": results["grid/ours"][MIDDLE]}
    cases |= {
        f"`{key.split('/')[1]}`": case[MIDDLE]
        for key, case in results.items()
        if key.startswith("terms/")
    }
    return table(
        ["setting", "time, PSNR, worst pixel", "MB"],
        ([key, figures(case), f"{case['megabytes']:.1f}"] for key, case in cases.items()),
    )


def prepared(results: Results) -> str:
    rows = []
    for at, case in results["still/prepared"].items():
        afresh = results["still/afresh"][at]
        gain = f"{afresh['ms'] / case['ms']:.2f}"
        rows.append(
            [
                name(at),
                figures(afresh),
                figures(case),
                gain,
                f"{case['prepare_ms']:.0f} ms, {case['megabytes']:.0f} MB",
            ]
        )
    return table(["sigma-s, sigma-r", "afresh", "prepared", "gain", "preparing"], rows)


def plot_radius(results: Results, folder: Path) -> None:
    figure, axes = new_plot()
    lines = {
        "radius/auto": ("fastbilateral", "o-"),
        "radius/sat": ("method=sat", ".:"),
        "radius/direct": ("method=direct", ".:"),
        "grid/ffmpeg": ("FFmpeg", "s-"),
        "grid/opencv": ("OpenCV", "^-"),
    }
    for key, (text, style) in lines.items():
        axes.plot(
            [at[0] for at in results[key]],
            [case["ms"] for case in results[key].values()],
            style,
            label=text,
        )
    axes.axhline(
        results["grid/copy"][0, 0]["ms"], color="grey", linestyle="--", label="a plain copy"
    )
    label(axes, "sigma-s", "ms per 1080p frame", log_x=True, log_y=True)
    figure.savefig(folder / "time-by-radius.png")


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


def main() -> None:
    folder = Path(sys.argv[1])
    machine, results = read(folder / "results.json")
    sections = {"machine": machine, "peers": peers(results)}
    if "radius/auto" in results:
        sections |= {
            make.__name__: make(results)
            for make in (scaling, features, conditions, terms, prepared)
        }
        plot_radius(results, folder)
    plot_accuracy(results, folder)
    publish(sections, folder, "performance.md" if "--update-docs" in sys.argv else None)


if __name__ == "__main__":
    main()
