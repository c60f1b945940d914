"""Reads the benchmark's JSON."""

import json
from pathlib import Path

from report import cpu_name

Sigmas = tuple[float, float]
Case = dict[str, float]  # "ms" and the counters.
Results = dict[str, dict[Sigmas, Case]]  # By "group/subject".

DEFAULT: Sigmas = (4, 20)
MIDDLE: Sigmas = (6, 30)


def name(at: Sigmas) -> str:
    return f"{at[0]:g}, {at[1]:g}"


def figures(case: Case | None) -> str:
    """The time and, if they were measured, the PSNR and the worst pixel."""
    if case is None:
        return "too slow to run"
    time = f"{case['ms']:.1f} ms" if case["ms"] < 100 else f"{case['ms']:.0f} ms"
    return f"{time}, {case['psnr']:.1f} dB, {case['worst']:.0f}" if "psnr" in case else time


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
    return f"{cpu_name()}; {context['num_cpus']} cores; {simd}; {context['peers']}.", results
