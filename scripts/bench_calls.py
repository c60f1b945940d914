"""The benchmark's tables of the library's calls."""

from bench_results import DEFAULT, Case, Results, figures, name
from report import table


def subjects(results: Results, group: str) -> list[str]:
    return [key.split("/")[1] for key in results if key.startswith(f"{group}/")]


def release(results: Results) -> str:
    rows = []
    for subject in subjects(results, "now"):
        for at, now in results[f"now/{subject}"].items():
            then = results[f"release/{subject}"][at]
            gain = f"{then['ms'] / now['ms']:.1f}"
            memory = f"{now['megabytes']:.1f}, {then['megabytes']:.1f}"
            rows.append([subject, name(at), figures(now), figures(then), gain, memory])
    return table(["call", "sigmas", "now", "release", "times as fast", "MB now, and then"], rows)


def effects(results: Results) -> str:
    rows = []
    for subject in subjects(results, "effect"):
        now, then = (results[f"{key}/{subject}"][DEFAULT] for key in ("effect", "released effect"))
        gain = f"{then['ms'] / now['ms']:.2f}"
        memory = f"{now['megabytes']:.0f}, {then['megabytes']:.0f}"
        rows.append([subject, figures(now), figures(then), gain, memory])
    return table(["element", "now", "release", "times as fast", "MB now, and then"], rows)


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
    return table(["element", "its stages, in per cent of the time"], rows)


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
        return f"{ms:.1f} ms, {ms / none:.1f}"

    return table(
        ["holes", "grey", "RGB"],
        ([key, cell("grey", key), cell("RGB", key)] for key in subjects(results, "RGB holes")),
    )
