"""Times the Python module: bench_python.py FOLDER PHOTOGRAPH LIBRARY [--update-docs]"""

import ctypes
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import cv2
import fastbilateral
from report import publish, table
from skimage.restoration import denoise_bilateral

SIGMA_S, SIGMA_R = 4, 20  # The library's defaults.


def c_call(library: str, image: Any) -> Callable[[], object]:
    """fbl_filter_color, with its structs packed beforehand."""
    calls = ctypes.CDLL(library)
    calls.fbl_filter_create.restype = ctypes.c_void_p
    handle = ctypes.c_void_p(calls.fbl_filter_create())
    count, output = image[0, 0].size, image.copy()

    def planes(array: Any) -> bytes:
        shape = (array.strides[0], array.shape[1], array.shape[0], 0, count, 0, 0)
        return b"".join(struct.pack("Pn6i", array.ctypes.data + c, *shape) for c in range(3))

    guide, outputs = planes(image) + struct.pack("3diP", 0, 0, 0, count, 0), planes(output)
    return lambda: (calls.fbl_filter_color(handle, guide, outputs), output)


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - start)


def row(title: str, image: Any, library: str) -> list[str]:
    plain = c_call(library, image)
    pairs = [
        (
            milliseconds(lambda: fastbilateral.bilateral(image, SIGMA_S, SIGMA_R)),
            milliseconds(plain),
        )
        for _ in range(101)
    ]
    ours, in_c = (median(times) for times in zip(*pairs))
    opencv = milliseconds(lambda: cv2.bilateralFilter(image, 6 * SIGMA_S + 1, SIGMA_R, SIGMA_S))
    axis = -1 if image.ndim == 3 else None
    scikit = milliseconds(
        lambda: denoise_bilateral(image, None, SIGMA_R / 255, SIGMA_S, channel_axis=axis)
    )
    return [title, f"{ours:.1f} ms", f"{ours / in_c:.2f}", f"{opencv:.0f} ms", f"{scikit:.0f} ms"]


def other_filters(colour: Any, grey: Any) -> str:
    """Beside what OpenCV has for the same job, though not the same result."""

    def guided(guide: Any) -> tuple[Callable[[], object], Callable[[], object]]:
        return (
            lambda: fastbilateral.bilateral(mask, SIGMA_S, SIGMA_R, guide=guide),
            lambda: cv2.ximgproc.guidedFilter(guide, mask, 2 * SIGMA_S, SIGMA_R**2),
        )

    mask = cv2.threshold(grey, 128, 255, cv2.THRESH_BINARY)[1]
    jobs = {
        ("a mask with a grey guide", "guidedFilter"): guided(grey),
        ("a mask with a colour guide", "guidedFilter"): guided(colour),
        ("`cartoon`", "stylization"): (
            lambda: fastbilateral.cartoon(colour),
            lambda: cv2.stylization(colour),
        ),
    }
    rows = []
    for (title, peer), calls in jobs.items():
        ours, theirs = (median(milliseconds(call) for _ in range(7)) for call in calls)
        rows.append([title, f"{ours:.0f} ms", f"`{peer}`, {theirs:.0f} ms"])
    return table(["1080p, uint8", "fastbilateral", "OpenCV"], rows)


def main() -> None:
    folder, photograph, library = sys.argv[1:4]
    colour = cv2.imread(photograph)[:1080, :1920].copy()
    pictures = {"grey": cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY), "colour": colour}
    header = ["1080p, uint8", "`bilateral`", "time over the C call's", "OpenCV", "scikit-image"]
    speed = table(header, [row(title, image, library) for title, image in pictures.items()])
    speed += "\n\n" + other_filters(colour, pictures["grey"])
    publish(
        {"python": speed}, Path(folder), "performance.md" if "--update-docs" in sys.argv else None
    )


if __name__ == "__main__":
    main()
