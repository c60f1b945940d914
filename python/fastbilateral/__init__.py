"""Edge-preserving smoothing of NumPy arrays, in time that does not grow with the radius."""

import threading

from . import _core
from ._arrays import Array, Image
from ._options import Sigma
from ._stream import Stream

__all__ = ["Stream", "bilateral", "cartoon"]
__version__: str = _core.version()


class _PerThread(threading.local):
    """Each thread keeps its own workers and memory between calls."""

    def __init__(self) -> None:
        self.stream = Stream()

    def fresh_stream(self) -> Stream:
        """A preset may average in time, but these calls each stand alone."""
        self.stream.reset()
        return self.stream


_own = _PerThread()


def bilateral(
    image: Image,
    sigma_s: float | None = None,
    sigma_r: Sigma = None,
    *,
    guide: Image | None = None,
    weights: Image | None = None,
    out: Array | None = None,
    preset: str | None = None,
    alpha: bool = True,
    bgr: bool = False,
    channel_axis: int | None = -1,
    **options: float | str,
) -> Array:
    """Smooths the image and keeps its edges. Returns a NumPy array of the image's type.

    image: H x W, or H x W x C: an array, a PIL image or a tensor on the CPU. Up to three channels
        are compared by their Euclidean distance. Under a guide there may be any number.
        uint8, uint16, int16, int32, float16, float32 or float64. A bool mask gives float32.
    alpha: the last of exactly four channels is alpha, which stays as it is, and is the weights
        unless they are given. Pass False if it is ordinary data, as in four class probabilities.
        Without a guide, the first three channels then guide all four.
    channel_axis: where the channels are in the image, the guide and the result, such as 0 for
        C x H x W.
    sigma_s: the radius of smoothing, in pixels: 0 to 256, by default 4.
    sigma_r: differences well above this are edges. It is in the units of the image, or of the
        guide, and may be one for each channel. By default it is 20/255 of the type's maximum, or
        of 1 for floats, with a warning if they go well past that.
    guide: a picture whose edges count instead. The image covers the same view, and is upsampled
        through it; it may be larger along one side.
    weights: H x W, how much each pixel counts as a neighbour. Those of weight 0 are filled in.
    out: where the result goes. It may be the image.
    denoise: above 0, measure the noise, and smooth as if it were this many times as strong. 1 is
        closest to the clean picture. sigma_r is then an upper limit, and by default there is none.
        There can be no guide.
    keep_texture: how much of the smoothing is withheld from busy areas, such as hair: 0 to 1.
        There can be no guide.
    sigma_depth: with a guide, the image is depth, and differences in it that are well above this
        are edges too. It is in the image's units, and three times the noise suits it.
    preset, sigma_c, chroma, brighten: as on the GStreamer element, with its pixels. Other arguments
        override the preset, and sigma_c has the units of sigma_r. With any of these, the image is
        grey, RGB or RGBA as for cartoon, and its colour is smoothed only if they say so.
    bgr: for those four, the channels are in OpenCV's order.
    options: iterations, amount, threads, method, spatial_kernel, range_kernel, range_terms,
        spatial_terms and truncation, as on the GStreamer element. A colour image or guide needs
        Gaussian kernels, and ignores the sat methods, the terms and truncation.
    """
    return _own.fresh_stream().bilateral(
        image,
        sigma_s,
        sigma_r,
        guide=guide,
        weights=weights,
        out=out,
        preset=preset,
        alpha=alpha,
        bgr=bgr,
        channel_axis=channel_axis,
        **options,
    )


def cartoon(
    image: Image,
    *,
    preset: str | None = None,
    bgr: bool = False,
    channel_axis: int | None = -1,
    out: Array | None = None,
    threads: int = 0,
    **options: float | str,
) -> Array:
    """Draws the image with flat colours, soft bands and ink lines. Returns the image's type.

    image: grey, RGB or RGBA. White is the type's maximum, or 1 for floats. What a resize took
        slightly past black or white is clamped. Alpha stays as it is, and keeps hidden colours
        from visible pixels.
    preset: comic, watercolour, pencil or ink. Other arguments override it.
    bgr: the channels are in OpenCV's order.
    channel_axis: as for bilateral.
    out: where the result goes. It may be the image.
    options: style, smoothing, bands, band_sharpness, detail, line_width, line_strength,
        saturation, brighten and shading, as on the GStreamer element.
    """
    return _own.stream.cartoon(
        image,
        preset=preset,
        bgr=bgr,
        channel_axis=channel_axis,
        out=out,
        threads=threads,
        **options,
    )
