"""The benchmark's tables of what people run."""

from bench_results import DEFAULT, Case, Results
from report import table

UHD = (3840, 2160)


def names(results: Results) -> list[str]:
    return [key.split("/")[1] for key in results if key.startswith("use/")]


def passes(results: Results, case: Case) -> str:
    return f"{case['ms'] / results['feature/GRAY8'][DEFAULT]['ms']:.1f}"


def slowest_sigmas(results: Results, use: str) -> str:
    points = []
    for key, cases in results.items():
        group, subject = key.split("/")
        if subject == use and group.startswith("range:"):
            _, sigma_c, scene = group.split(":")
            for at, case in cases.items():
                sigmas = ", ".join(f"{sigma:g}" for sigma in (*at, float(sigma_c)) if sigma)
                # Beside the default sigmas on the same scene.
                usual = results[f"{'clean' if scene == 'clean' else 'use'}/{use}"][DEFAULT]
                ratio = case["ms"] / usual["ms"]
                points.append((ratio, f"{ratio:.1f} at ({sigmas}), {scene}"))
    return max(points, default=(0, ""))[1]


def slowest_size(results: Results, use: str) -> str:
    grey = results["size/GRAY8 pass"]
    ratio, (width, height) = max(
        (case["ms"] / grey[size]["ms"], size) for size, case in results[f"size/{use}"].items()
    )
    return f"{ratio:.1f} at {width:g} × {height:g}"


def uses(results: Results) -> str:
    rows = []
    for use in names(results):
        scenes = [results[f"{group}/{use}"][DEFAULT] for group in ("use", "clean", "busy")]
        rows.append(
            [
                *use.split(" ", 1),
                f"{scenes[0]['ms']:.1f}",
                *(passes(results, case) for case in scenes),
                slowest_size(results, use),
                slowest_sigmas(results, use),
            ]
        )
    header = ["format", "use", "ms", "grey passes", "clean scene", "busy scene"]
    hqdn3d = passes(results, results["beside/hqdn3d"][DEFAULT])
    face = passes(results, results["beside/face"][DEFAULT])
    return (
        f"{table([*header, 'slowest size', 'slowest sigmas'], rows)}\n\n"
        f"For comparison, FFmpeg's `hqdn3d` takes {hqdn3d} grey passes on I420.\n"
        f"With `sigma-c` and `sigma-t`, filtering only one face takes {face} grey passes."
    )


def sizes(results: Results) -> str:
    full = results["use/I420 `fastcartoon sigma-t=4`"][DEFAULT]["ms"]
    rows = (
        [f"{width:g} × {height:g}", f"{case['ms'] / full:.2f}"]
        for (width, height), case in results["smaller/cartoon"].items()
    )
    return table(["size", "time over that at 1080p"], rows)


def memory(results: Results) -> str:
    rows = []
    for use in names(results):
        cases = (results[f"use/{use}"][DEFAULT], results[f"size/{use}"][UHD])
        rows.append([*use.split(" ", 1), *(f"{case['megabytes']:.0f}" for case in cases)])
    return (
        f"{table(['format', 'use', 'MB at 1080p', 'MB at 4K'], rows)}\n\n"
        "At 8K, BGRx with `sigma-c` and `sigma-t` holds "
        f"{results['beside/8K'][DEFAULT]['megabytes']:.0f} MB."
    )
