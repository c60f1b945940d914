"""Edge-preserving smoothing of NumPy arrays, in time that does not grow with the radius."""

import threading

from . import _core
from ._arrays import Array
from ._stream import Sigma, Stream

__all__ = ["Stream", "bilateral", "cartoon"]
__version__: str = _core.version()


class _PerThread(threading.local):
    """Each thread keeps its own workers and memory between calls."""

    def __init__(self) -> None:
        self.stream = Stream()


_own = _PerThread()


def bilateral(
    image: Array,
    sigma_s: float = 4,
    sigma_r: Sigma = None,
    *,
    guide: Array | None = None,
    weights: Array | None = None,
    out: Array | None = None,
    **options: float | str,
) -> Array:
    """Smooths the image and keeps its edges. Returns an array of the image's type.

    image: H x W, or H x W x C. Up to three channels go by their Euclidean distance. A fourth is
        alpha, which stays as it is, and is the weights unless they are given.
        uint8, uint16, int16, float32 or float64. A bool mask is 0 and 1, and gives float32.
    sigma_s: how far smoothing reaches, in pixels: 0 to 256.
    sigma_r: differences well above this are edges. It is in the units of the image, or of the
        guide, and may be one for each channel. By default it is 20/255 of the type's maximum, or
        of 1 for floats, with a warning if they go well past that.
    guide: a picture whose edges count instead. The image covers the same view, and is upsampled
        through it; it may be larger along one side.
    weights: H x W, how much each pixel counts as a neighbour. Those of weight 0 are filled in.
    out: where the result goes. It may be the image.
    denoise: above 0, measure the noise and smooth by that, times this; 1 is best for fidelity.
        sigma_r is then an upper limit, and by default there is none. There can be no guide.
    keep_texture: how much of the smoothing is withheld from busy areas, such as hair: 0 to 1.
        There can be no guide.
    options: iterations, amount, threads, method, spatial_kernel, range_kernel, range_terms,
        spatial_terms and truncation, as on the GStreamer element. Tables serve one channel, so
        several ignore the sat methods, the terms and truncation, and need Gaussian kernels.
    """
    return _own.stream.bilateral(
        image, sigma_s, sigma_r, guide=guide, weights=weights, out=out, **options
    )


def cartoon(
    image: Array,
    *,
    bgr: bool = False,
    out: Array | None = None,
    threads: int = 0,
    **options: float | str,
) -> Array:
    """Draws the image with flat colours, soft bands and ink lines. Returns the image's type.

    image: grey, RGB or RGBA. White is the type's maximum, or 1 for floats. What a resize took
        slightly past black or white is clamped. Alpha stays as it is, and keeps hidden colours
        from visible pixels.
    bgr: the channels are in OpenCV's order.
    out: where the result goes. It may be the image.
    options: style, smoothing, bands, band_sharpness, detail, line_width, line_strength,
        saturation, brighten and shading, as on the GStreamer element.
    """
    return _own.stream.cartoon(image, bgr=bgr, out=out, threads=threads, **options)
