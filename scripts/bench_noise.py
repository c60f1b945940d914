"""Denoises real clips beside FFmpeg: bench_noise.py FOLDER STILL HAND_HELD PERSON [OPTION]"""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import cv2
import numpy
from camera_noise import CHROMA_GRAIN, grains, to_bytes, with_camera_noise
from report import publish, table

FRAMES, SETTLING = 30, 6
# How each clip is cut to its size. The person is a webcam's picture within a screencast.
CUTS = {
    "still": ("scale=640:480,crop=640:360", 640, 360),
    "hand-held": ("scale=640:360", 640, 360),
    "a person": ("crop=224:160:124:96", 224, 160),
}

Clip = list[Any]  # Y, U and V of 4:2:0, each as frames of rows.


def run(command: list[str], data: bytes = b"") -> bytes:
    return subprocess.run(command, input=data, check=True, capture_output=True).stdout


def ffmpeg(inputs: list[str], outputs: list[str], data: bytes = b"") -> bytes:
    return run(["ffmpeg", "-v", "error", *inputs, *outputs, "-"], data)


def raw(width: int, height: int) -> list[str]:
    return f"-f rawvideo -pix_fmt yuv420p -s {width}x{height}".split()


def size(clip: Clip) -> tuple[int, int]:
    return clip[0].shape[2], clip[0].shape[1]


def packed(clip: Clip) -> bytes:
    return bytes(numpy.hstack([plane.reshape(len(plane), -1) for plane in clip]))


def unpacked(data: bytes, width: int, height: int) -> Clip:
    area = width * height
    frames = numpy.frombuffer(data, "u1").reshape(-1, area * 3 // 2)
    y, u, v = numpy.split(frames, [area, area * 5 // 4], axis=1)
    return [y.reshape(-1, height, width), *(c.reshape(-1, height // 2, width // 2) for c in (u, v))]


def load(path: str, cut: str, width: int, height: int) -> Clip:
    select = ["-vsync", "0", "-vf", cut, "-frames:v", str(FRAMES)]
    return unpacked(ffmpeg(["-i", path], [*select, *raw(width, height)]), width, height)


def psnr(plane: Any, clean: Any) -> float:
    error = plane[SETTLING:].astype("f4") - clean[SETTLING:]
    return float(10 * numpy.log10(255**2 / max(numpy.mean(error**2), 1e-9)))


def through_camera(clip: Clip, sigma: float, grain: float = 0.7) -> Clip:
    chroma = (with_camera_noise(clip[i], sigma, max(grain, CHROMA_GRAIN), 1 + i) for i in (1, 2))
    return [with_camera_noise(clip[0], sigma, grain), *chroma]


def through_jpeg(clip: Clip) -> Clip:
    def coded(plane: Any) -> Any:
        data = cv2.imencode(".jpg", plane, [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
        return cv2.imdecode(data, cv2.IMREAD_GRAYSCALE)

    return [numpy.stack([coded(frame) for frame in plane]) for plane in clip]


def between_bars(clip: Clip, sigma: float) -> Clip:
    result = [plane.copy() for plane in clip]
    for plane, level in zip(result, (16, 128, 128)):
        rows = plane.shape[1] // 8
        for seed, bar in enumerate((plane[:, :rows], plane[:, -rows:])):
            bar[:] = to_bytes(level + sigma * grains(bar.shape, 0, seed))
    return result


def white(clip: Clip, sigma: float) -> Clip:
    return [to_bytes(plane + sigma * grains(plane.shape, 0, i)) for i, plane in enumerate(clip)]


# Each makes the clean and the noisy clip.
ROWS: dict[str, Callable[[Clip], tuple[Clip, Clip]]] = {
    "0.7, nearly clean": lambda c: (c, through_camera(c, 0.7)),
    "2": lambda c: (c, through_camera(c, 2)),
    "5": lambda c: (c, through_camera(c, 5)),
    "12": lambda c: (c, through_camera(c, 12)),
    "5, with a grain of 1.2": lambda c: (c, through_camera(c, 5, 1.2)),
    "5, then JPEG at quality 80": lambda c: (c, through_jpeg(through_camera(c, 5))),
    "5, between bars": lambda c: (between_bars(c, 0), between_bars(through_camera(c, 5), 0.5)),
    "6, white": lambda c: (c, white(c, 6)),
}


def denoised(noisy: Clip) -> Clip:
    width, height = size(noisy)
    line = f"gst-launch-1.0 -q fdsrc ! rawvideoparse width={width} height={height}"
    line += " ! fastbilateral preset=denoise"
    line += " ! fdsink fakesrc is-live=true num-buffers=0 ! fakesink"
    return unpacked(run(line.split(), packed(noisy)), width, height)


def best_of_peers(noisy: Clip, clean: Clip, plane: int = 0) -> list[float]:
    """The PSNR of hqdn3d and of atadenoise, each at the best of a grid that follows the noise."""
    sigma = 255 / 10 ** (psnr(noisy[plane], clean[plane]) / 20)
    hqdn3d = [
        f"hqdn3d={s * sigma}:{s * sigma}:{t * sigma}:{t * sigma}"
        for s, t in product((0.1, 0.7, 1.5, 3), (1.5, 3, 5, 8))
    ]
    atadenoise = [
        "atadenoise="
        + "".join(f"{p}a={min(a * sigma / 255, 0.3)}:{p}b={b * sigma / 255}:" for p in range(3))
        + f"s={frames}"
        for (a, b), frames in product(((3, 6), (4, 12), (5, 25), (6, 50)), (5, 9, 17, 29))
    ]

    def quality(settings: str) -> float:
        layout = raw(*size(noisy))
        data = ffmpeg([*layout, "-i", "-"], ["-vf", settings, *layout], packed(noisy))
        return psnr(unpacked(data, *size(noisy))[plane], clean[plane])

    with ThreadPoolExecutor(2) as pool:
        return [max(pool.map(quality, grid)) for grid in (hqdn3d, atadenoise)]


def rate_curve(clip: Clip, clean: Clip) -> list[tuple[float, int]]:
    """The quality and the bytes of x264's streams, from the coarsest to the best."""
    curve = []
    layout = raw(*size(clip))
    for crf in range(38, 17, -2):
        encoder = f"-c:v libx264 -preset veryfast -crf {crf} -f h264".split()
        stream = ffmpeg([*layout, "-i", "-"], encoder, packed(clip))
        decoded = unpacked(ffmpeg(["-f", "h264", "-i", "-"], layout, stream), *size(clip))
        curve.append((psnr(decoded[0], clean[0]), len(stream)))
    return curve[: 1 + curve.index(max(curve))]


def bits_saved(clean: Clip) -> float:
    noisy = through_camera(clean, 5)
    curves = [rate_curve(clip, clean) for clip in (noisy, denoised(noisy))]
    quality = min(curve[-1][0] for curve in curves) - 0.25
    before, after = (
        numpy.interp(quality, [q for q, _ in curve], numpy.log([n for _, n in curve]))
        for curve in curves
    )
    return float(1 - numpy.exp(after - before))


def row(name: str, clips: list[Clip]) -> list[str]:
    figures = []
    for clean, noisy in map(ROWS[name], clips):
        result = denoised(noisy)
        colour = (psnr(result[i], clean[i]) - psnr(noisy[i], clean[i]) for i in (1, 2))
        luma = [psnr(noisy[0], clean[0]), psnr(result[0], clean[0]), *best_of_peers(noisy, clean)]
        figures.append([*luma, sum(colour) / 2])
    *means, colour_gain = numpy.mean(figures, axis=0)
    leads = ", ".join(f"{own - max(first, second):+.1f}" for _, own, first, second, _ in figures)
    return [name, *(f"{mean:.1f}" for mean in means), leads, f"{colour_gain:+.1f}"]


def main() -> None:
    clips = [load(path, *cut) for path, cut in zip(sys.argv[2:], CUTS.values())]
    header = [
        "sigma of the noise",
        "noisy",
        "`denoise`",
        "hqdn3d",
        "atadenoise",
        "lead on each clip",
        "gain in colour",
    ]
    clean = ", ".join(f"{psnr(denoised(clip)[0], clip[0]):.1f}" for clip in clips)
    saved = ", ".join(f"{bits_saved(clip):.0%}" for clip in clips)
    text = table(header, [row(name, clips) for name in ROWS])
    text += f"\n\nWithout added noise, the three clips come out at {clean} dB."
    text += f"\nAt a sigma of 5, denoising first saves x264 {saved} of its bits."
    page = "performance.md" if "--update-docs" in sys.argv else None
    publish({"noise": text}, Path(sys.argv[1]), page)


if __name__ == "__main__":
    main()
