"""Noise like a camera's, for the benchmark and the manual's pictures.

Its grain and its dependence on the level are those of the photographs in Nam, Hwang, Matsushita
and Kim, "A Holistic Approach to Cross-Channel Image Noise Modeling" (2016).
"""

from typing import Any

import numpy

LUMA_GRAIN, CHROMA_GRAIN = 0.7, 1.0  # The sigma, in pixels, of the blur that makes it coarse.
RESPONSE = {0: 0.6, 24: 0.9, 72: 1.25, 120: 1.1, 168: 0.7, 216: 0.5}  # By 8-bit level.


def grains(shape: tuple[int, ...], grain: float, seed: int) -> Any:
    """Gaussian noise of deviation 1, blurred along the last two axes."""
    noise = numpy.random.default_rng(seed).standard_normal(shape, dtype="f4")
    for axis in (-1, -2) if grain > 0 else ():
        reach = round(3 * grain)
        noise = sum(
            numpy.exp(-0.5 * (i / grain) ** 2) * numpy.roll(noise, i, axis)
            for i in range(-reach, reach + 1)
        )
    return noise / noise.std()


def to_bytes(levels: Any) -> Any:
    return levels.round().clip(0, 255).astype("u1")


def with_camera_noise(planes: Any, sigma: float, grain: float = LUMA_GRAIN, seed: int = 1) -> Any:
    response = numpy.interp(numpy.arange(256), list(RESPONSE), list(RESPONSE.values()))
    return to_bytes(planes + sigma * response[planes] * grains(planes.shape, grain, seed))
