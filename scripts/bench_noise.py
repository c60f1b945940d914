"""Denoises real clips beside FFmpeg: bench_noise.py FOLDER STILL HAND_HELD [--update-docs]"""

import subprocess
import sys
from itertools import product
from pathlib import Path
from typing import Any

import numpy
from report import publish, table

WIDTH, HEIGHT, FRAMES, SETTLING = 768, 576, 40, 6
RAW = f"-f rawvideo -pix_fmt yuv420p -s {WIDTH}x{HEIGHT}".split()

SPATIAL = [
    f"fastbilateral sigma-s={s} sigma-r={r} sigma-c=12"
    for s, r in ((1, 14), (1.3, 19), (2, 14), (2, 19), (3, 17))
]
CANDIDATES = {
    "the noisy clip": ["null"],
    "`sigma-t=0`": SPATIAL,
    "`sigma-t=4`": [f"{settings} sigma-t=4" for settings in SPATIAL],
    "`sigma-t=10`": [f"{settings} sigma-t=10" for settings in SPATIAL],
    "hqdn3d": [f"hqdn3d={s}:{s}:{t}:{t}" for s, t in product((2, 6, 12, 20), (12, 20, 30, 45))],
    "atadenoise": [
        "atadenoise=" + "".join(f"{p}a={a}:{p}b={b}:" for p in range(3)) + f"s={size}"
        for (a, b), size in product(((0.08, 0.3), (0.1, 0.6), (0.1, 1), (0.15, 5)), (9, 17, 33))
    ],
}


def run(command: list[str], data: bytes = b"") -> bytes:
    return subprocess.run(command, input=data, check=True, capture_output=True).stdout


def ffmpeg(inputs: list[str], outputs: list[str], data: bytes = b"") -> bytes:
    return run(["ffmpeg", "-v", "error", *inputs, *outputs, "-"], data)


def denoised(settings: str, noisy: bytes) -> bytes:
    if not settings.startswith("fastbilateral"):
        return ffmpeg([*RAW, "-i", "-"], ["-vf", settings, *RAW], noisy)
    line = f"gst-launch-1.0 -q fdsrc ! rawvideoparse width={WIDTH} height={HEIGHT} ! {settings}"
    return run(f"{line} ! fdsink fakesrc is-live=true num-buffers=0 ! fakesink".split(), noisy)


def psnr(video: bytes, clean: bytes) -> float:
    def luma(data: bytes) -> Any:
        frames = numpy.frombuffer(data, "u1").reshape(FRAMES, -1)
        return frames[SETTLING:, : WIDTH * HEIGHT].astype("f4")

    return float(10 * numpy.log10(255**2 / numpy.mean((luma(video) - luma(clean)) ** 2)))


def rate_curve(video: bytes, clean: bytes) -> list[tuple[float, int]]:
    """The quality and the bytes of x264's streams, from the coarsest."""
    curve = []
    for crf in range(38, 17, -2):
        encoder = f"-c:v libx264 -preset veryfast -crf {crf} -f h264".split()
        stream = ffmpeg([*RAW, "-i", "-"], encoder, video)
        curve.append((psnr(ffmpeg(["-f", "h264", "-i", "-"], RAW, stream), clean), len(stream)))
    return curve


def bytes_for(quality: float, curve: list[tuple[float, int]]) -> float:
    rising = curve[: 1 + curve.index(max(curve))]
    qualities, sizes = zip(*rising)
    return float(numpy.exp(numpy.interp(quality, qualities, numpy.log(sizes))))


def column(path: str) -> list[str]:
    select = ["-vsync", "0", "-vf", f"crop={WIDTH}:{HEIGHT}", "-frames:v", str(FRAMES)]
    clean = ffmpeg(["-i", path], [*select, *RAW])
    noise = numpy.random.default_rng(1).normal(0, 6, len(clean))
    noisy = (numpy.frombuffer(clean, "u1") + noise).round().clip(0, 255).astype("u1").tobytes()
    best = [
        max((denoised(settings, noisy) for settings in all_settings), key=lambda v: psnr(v, clean))
        for all_settings in CANDIDATES.values()
    ]
    before, after = rate_curve(noisy, clean), rate_curve(best[2], clean)
    quality = min(max(before)[0], max(after)[0]) - 0.25
    saved = 1 - bytes_for(quality, after) / bytes_for(quality, before)
    return [*(f"{psnr(video, clean):.1f} dB" for video in best), f"{saved:.0%} at {quality:.1f} dB"]


def main() -> None:
    titles = [*CANDIDATES, "x264's bits saved by `sigma-t=4`"]
    rows = zip(titles, column(sys.argv[2]), column(sys.argv[3]))
    sections = {"noise": table(["", "a still camera", "hand-held"], rows)}
    publish(sections, Path(sys.argv[1]), "performance.md" if "--update-docs" in sys.argv else None)


if __name__ == "__main__":
    main()
