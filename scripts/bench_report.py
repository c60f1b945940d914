"""Turns the benchmark's JSON into tables and plots: bench_report.py FOLDER [--update-docs]"""

import sys
from pathlib import Path
from statistics import geometric_mean

from bench_calls import (
    accuracy,
    call,
    effects,
    guides,
    holes,
    joint,
    kernels,
    presets,
    release,
    stages,
)
from bench_plots import ffmpeg_ms, plot_accuracy, plot_map
from bench_results import DEFAULT, MIDDLE, Case, Results, Sigmas, figures, name, read
from bench_uses import memory, sizes, uses
from report import publish, table


def megabytes(case: Case) -> str:
    return f"{case['megabytes']:.0f}" if "megabytes" in case else ""


def gains_on_ffmpeg(results: Results, key: str) -> dict[Sigmas, float]:
    return {at: results["grid/ffmpeg"][at]["ms"] / case["ms"] for at, case in results[key].items()}


def mean_gains(results: Results) -> str:
    """For each SIMD target, of this version and of the last release."""
    rows = []
    for title, target in (("the machine's best", "ours"), ("AVX2", "AVX2"), ("SSE4", "SSE4")):
        means = [
            f"{geometric_mean(gains_on_ffmpeg(results, key).values()):.1f}"
            if key in results
            else ""
            for key in (f"grid/{target}", f"released/{target}")
        ]
        if means[0]:
            rows.append([title, *means])
    return table(["instruction set", "times FFmpeg's speed", "in version 1.0"], rows)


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
        "FFmpeg's sigmaS, sigmaR",
        "OpenCV",
    ]
    return (
        f"{table(header, rows)}\n\n"
        f"As a geometric mean over those sigmas:\n\n{mean_gains(results)}\n\n"
        f"For scale, a plain copy of the frame takes {results['grid/copy'][0, 0]['ms']:.2f} ms."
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
    cases = {key.split("/")[1]: results[key][DEFAULT] for key in results if "feature/" in key}
    return table(
        ["format or setting", "grey passes", "MB"],
        ([key, f"{case['ms'] / gray:.2f}", megabytes(case)] for key, case in cases.items()),
    )


def conditions(results: Results) -> str:
    pairs = [
        ("both sigmas change on every frame", "animated", "fixed sigmas", "GRAY8"),
        ("CPU time at a live 30 fps", "cpu-live", "CPU time at full speed", "cpu-flat-out"),
        (
            "two threads, while another process holds a core",
            "busy-two-threads",
            "one thread",
            "busy-one-thread",
        ),
        ("8K I420 in a buffer that is not writable", "8K-shared", "a writable one", "8K-own"),
        ("floats in the library", "floats", "8 bits", "bytes"),
        ("floats with an outlier, at sigma-s 32", "outlier", "without it", "no-outlier"),
    ]
    ms = {key.split("/")[1]: cases.get(DEFAULT, {}).get("ms", 0) for key, cases in results.items()}
    return table(
        ["condition", "compared with", "ratio of times"],
        ([a, b, f"{ms[x] / ms[y]:.2f}"] for a, x, b, y in pairs),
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
        gain = f"{results['still/afresh'][at]['ms'] / case['ms']:.2f}"
        rows.append([name(at), gain, f"{case['prepare_ms']:.0f} ms", megabytes(case)])
    return table(["sigma-s, sigma-r", "times as fast", "time to prepare", "MB"], rows)


def sweep(results: Results) -> str:
    lines = []
    for key, prefix in (("map/ours", "The"), ("map/avx2", "Held to AVX2, the")):
        if key in results:
            at, case = max(results[key].items(), key=lambda item: item[1]["ms"])
            gain = ffmpeg_ms(results) / case["ms"]
            lines.append(
                f"{prefix} slowest pair is ({name(at)}), at {gain:.1f} times FFmpeg's speed."
            )
    at, case = min(results["map/ours"].items(), key=lambda item: item[1]["psnr"])
    return "\n".join([*lines, f"The least accurate is ({name(at)}), at {case['psnr']:.1f} dB."])


def colour(results: Results) -> str:
    gray = results["guide/none"][DEFAULT]["ms"]
    rows = []
    for at, rgb in results["colour/rgb"].items():
        cells = [
            f"{case['ms'] / gray:.1f}, {accuracy(case)}"
            for case in (results["colour/video"][at], rgb)
        ]
        rows.append([f"{at[0]:g}", *cells, megabytes(rgb)])
    return table(["sigma-s", "I420, `sigma-c=10`", "RGB", "MB for RGB"], rows)


def windows(results: Results) -> str:
    rows = []
    for at, ours in results["window/ours"].items():
        opencv = results["window/opencv"][at]
        gain = f"{opencv['ms'] / ours['ms']:.1f}"
        rows.append([f"{4 * at[0]:g}", f"{at[0]:g}", figures(ours), figures(opencv), gain])
    return table(["OpenCV's d", "sigma-s", "fastbilateral", "OpenCV", "times OpenCV's speed"], rows)


def main() -> None:
    folder = Path(sys.argv[1])
    machine, results = read(folder / "results.json")
    sections = {"machine": machine, "peers": peers(results)}
    if "now/grey" in results:
        sections["release"] = release(results)
        sections["effects"] = effects(results)
        sections["kernels"] = kernels(results)
    if "map/ours" in results:
        makers = [sweep, uses, memory, colour, windows, guides, holes, scaling, features]
        makers += [conditions, terms, prepared, stages, call, joint, presets, sizes]
        sections |= {make.__name__: make(results) for make in makers}
        plot_map(results, folder)
    plot_accuracy(results, folder)
    publish(sections, folder, "performance.md" if "--update-docs" in sys.argv else None)


if __name__ == "__main__":
    main()
