"""The benchmark's tables of the library's calls."""

import re

from bench_results import DEFAULT, Case, Results, name
from report import table


def subjects(results: Results, group: str) -> list[str]:
    return [key.split("/")[1] for key in results if key.startswith(f"{group}/")]


def accuracy(case: Case) -> str:
    return f"{case['psnr']:.1f} dB, {case['worst']:.0f}" if "psnr" in case else ""


def gains(now: Case, then: Case) -> list[str]:
    return [f"{then['ms'] / now['ms']:.2f}", f"{now['megabytes'] / then['megabytes']:.2f}"]


def release(results: Results) -> str:
    rows = []
    for subject in subjects(results, "now"):
        for at, now in results[f"now/{subject}"].items():
            then = results[f"release/{subject}"][at]
            rows.append([subject, name(at), *gains(now, then), accuracy(now), accuracy(then)])
    return table(["call", "sigmas", "speed", "memory", "accuracy now", "accuracy in 1.0"], rows)


def effects(results: Results) -> str:
    rows = []
    for subject in subjects(results, "effect"):
        now, then = (results[f"{key}/{subject}"][DEFAULT] for key in ("effect", "released effect"))
        rows.append([subject, *gains(now, then)])
    return table(["format and element", "speed", "memory"], rows)


def kernels(results: Results) -> str:
    gaussian = results["now/grey"][DEFAULT]["ms"]
    rows = [
        [found[1], f"{results[f'now/{subject}'][DEFAULT]['ms'] / gaussian:.1f}"]
        for subject in subjects(results, "now")
        if (found := re.search(r"with a (\w+) range kernel", subject))
    ]
    return table(["range kernel", "grey passes"], rows)


def presets(results: Results) -> str:
    default = results["effect/I420 `fastcartoon`"][DEFAULT]["ms"]
    rows = [
        [f"`{found[1]}`", f"{results[f'effect/{subject}'][DEFAULT]['ms'] / default:.2f}"]
        for subject in subjects(results, "effect")
        if (found := re.search(r"fastcartoon @preset=(\w+)", subject))
    ]
    return table(["preset", "time over the default cartoon's"], rows)


def stages(results: Results) -> str:
    """The stages that take at least 3% of each effect's time, from the longest."""
    rows = []
    for subject in subjects(results, "effect"):
        case = results[f"effect/{subject}"][DEFAULT]
        times = {key[6:]: time for key, time in case.items() if key.startswith("stage ")}
        total = sum(times.values())
        longest = sorted(times, key=times.__getitem__, reverse=True)
        shares = [(stage, 100 * times[stage] / total) for stage in longest]
        rows.append([subject, ", ".join(f"{s} {share:.0f}" for s, share in shares if share >= 3)])
    return table(["format and element", "its stages, in per cent of the time"], rows)


def call(results: Results) -> str:
    shared, separate = (results[f"call/{key}"][DEFAULT]["ms"] for key in ("true", "false"))
    return (
        f"The four effects take {shared:.1f} ms for a frame, which is {1000 / shared:.0f} fps.\n"
        f"Without `share-measurements` they take {separate:.1f} ms."
    )


def joint(results: Results) -> str:
    library = results["joint/library"][DEFAULT]["ms"]
    rgb, i420 = (results[f"joint/{key}"][DEFAULT]["ms"] for key in ("RGB", "I420"))
    return (
        f"`fastjointbilateral` takes {rgb:.1f} ms with an RGB guide, which is {rgb / library:.2f}"
        f" times as long as the library's call.\nWith an I420 guide it takes {i420:.1f} ms."
    )


def guides(results: Results) -> str:
    grey = results["guide/none"][DEFAULT]["ms"]

    def cell(case: Case) -> str:
        return f"{case['ms'] / grey:.1f}, {case['psnr']:.1f} dB"

    columns = [results[f"guide/{subject}"] for subject in ("chroma", "photograph", "mask")]
    return table(
        ["sigma-s", "I420, `chroma=true`", "a photograph with a grey guide", "a hard mask"],
        ([f"{at[0]:g}", *(cell(column[at]) for column in columns)] for at in columns[0]),
    )


def holes(results: Results) -> str:
    def cell(kind: str, pattern: str) -> str:
        ms, none = (results[f"{kind} holes/{key}"][DEFAULT]["ms"] for key in (pattern, "none"))
        return f"{ms / none:.1f}"

    return table(
        ["missing pixels", "grey", "RGB"],
        ([key, cell("grey", key), cell("RGB", key)] for key in subjects(results, "RGB holes")[1:]),
    )
