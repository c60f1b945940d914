"""Turns the benchmark's JSON into tables and plots: bench_report.py FOLDER [--update-docs]"""

import sys
from pathlib import Path
from statistics import geometric_mean

from bench_calls import call, effects, guides, holes, joint, release, stages
from bench_plots import ffmpeg_ms, plot_accuracy, plot_map
from bench_results import DEFAULT, MIDDLE, Case, Results, Sigmas, figures, name, read
from bench_uses import memory, uses
from report import publish, table


def megabytes(case: Case) -> str:
    return f"{case['megabytes']:.0f}" if "megabytes" in case else ""


def gains_on_ffmpeg(results: Results, key: str) -> dict[Sigmas, float]:
    return {at: results["grid/ffmpeg"][at]["ms"] / case["ms"] for at, case in results[key].items()}


def narrower_targets(results: Results) -> str:
    lines = ""
    for target in ("AVX2", "SSE4"):
        if f"grid/{target}" in results:
            gains = gains_on_ffmpeg(results, f"grid/{target}").values()
            lines += (
                f"\nHeld to {target}, it is {geometric_mean(gains):.1f} times, "
                f"and from {min(gains):.1f} to {max(gains):.1f}."
            )
    return lines


def last_release(results: Results) -> str:
    means = [
        f"{geometric_mean(gains_on_ffmpeg(results, key).values()):.1f}"
        for key in ("released/ours", "released/AVX2", "released/SSE4")
        if key in results
    ]
    return f"\nIn that order, the last release has {', '.join(means)}." if means else ""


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
        "Each cell is the time, the PSNR and the worst pixel in levels.\n\n"
        f"{table(header, rows)}\n\n"
        f"Geometric mean: **{geometric_mean(gains.values()):.1f} times** FFmpeg's speed."
        f"{narrower_targets(results)}{last_release(results)}\n"
        f"A plain copy of the frame takes {results['grid/copy'][0, 0]['ms']:.2f} ms."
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
        ["case", "ms", "times GRAY8's time", "MB"],
        (
            [key, f"{case['ms']:.1f}", f"{case['ms'] / gray:.2f}", megabytes(case)]
            for key, case in cases.items()
        ),
    )


def conditions(results: Results) -> str:
    pairs = [
        ("both sigmas change on every frame", "animated", "neither does", "GRAY8"),
        ("CPU time at a live 30 fps", "cpu-live", "flat out", "cpu-flat-out"),
        ("two threads, one core busy", "busy-two-threads", "one thread", "busy-one-thread"),
        ("8K I420 that upstream still holds", "8K-shared", "in place", "8K-own"),
        ("floats in the library", "floats", "8 bits", "bytes"),
        ("floats with an outlier, at sigma-s 32", "outlier", "without it", "no-outlier"),
    ]
    ms = {key.split("/")[1]: cases.get(DEFAULT, {}).get("ms", 0) for key, cases in results.items()}
    return table(
        ["condition", "ms", "against", "ms", "ratio"],
        ([a, f"{ms[x]:.1f}", b, f"{ms[y]:.1f}", f"{ms[x] / ms[y]:.2f}"] for a, x, b, y in pairs),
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


def sweep(results: Results) -> str:
    lines = []
    for key, prefix in (("map/ours", "The"), ("map/avx2", "Held to AVX2, the")):
        if key in results:
            at, case = max(results[key].items(), key=lambda item: item[1]["ms"])
            gain = ffmpeg_ms(results) / case["ms"]
            lines.append(
                f"{prefix} slowest point, ({name(at)}), has {gain:.1f} times FFmpeg's speed."
            )
    at, case = min(results["map/ours"].items(), key=lambda item: item[1]["psnr"])
    return "\n".join([*lines, f"The least accurate, ({name(at)}), has {case['psnr']:.1f} dB."])


def colour(results: Results) -> str:
    gray = results["guide/none"][DEFAULT]["ms"]
    rows = []
    for at, rgb in results["colour/rgb"].items():
        video = results["colour/video"][at]
        cells = [f"{at[0]:g}", figures(video), f"{video['ms'] / gray:.1f}", figures(rgb)]
        rows.append([*cells, f"{rgb['megabytes']:.0f}"])
    return table(["sigma-s", "I420, `sigma-c=10`", "times grey's time", "RGB", "MB"], rows)


def windows(results: Results) -> str:
    rows = []
    for at, ours in results["window/ours"].items():
        opencv = results["window/opencv"][at]
        gain = f"{opencv['ms'] / ours['ms']:.1f}"
        rows.append([f"{4 * at[0]:g}", f"{at[0]:g}", figures(ours), figures(opencv), gain])
    return table(["OpenCV's d", "sigma-s", "RGB", "OpenCV", "times its speed"], rows)


def main() -> None:
    folder = Path(sys.argv[1])
    machine, results = read(folder / "results.json")
    sections = {"machine": machine, "peers": peers(results)}
    if "now/grey" in results:
        sections["release"] = release(results)
        sections["effects"] = effects(results)
    if "map/ours" in results:
        makers = [sweep, uses, memory, colour, windows, guides, holes, scaling, features]
        makers += [conditions, terms, prepared, stages, call, joint]
        sections |= {make.__name__: make(results) for make in makers}
        plot_map(results, folder)
    plot_accuracy(results, folder)
    publish(sections, folder, "performance.md" if "--update-docs" in sys.argv else None)


if __name__ == "__main__":
    main()
