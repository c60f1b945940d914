"""The calls that reach the library."""

import math
import numbers
import os
import sys
import threading
import warnings
import weakref
from collections.abc import Mapping, Sequence

import numpy as np

from . import _arrays, _core
from ._arrays import Array

Sigma = float | Sequence[float] | None

# In the order of the C enumerations.
KERNELS = ("gaussian", "box", "laplace", "tukey", "lorentz")
CHOICES = {
    "method": ("auto", "sat", "sat-full", "direct"),
    "spatial_kernel": KERNELS[:4],
    "range_kernel": KERNELS,
    "style": ("cartoon", "painting", "sketch", "ink", "watercolour"),
}


def assign(options: _core.Options | _core.CartoonOptions, values: Mapping[str, object]) -> None:
    for name, value in values.items():
        if name.startswith("_") or not hasattr(options, name):
            raise TypeError(f"there is no option called {name}")
        if name in CHOICES:
            if value not in CHOICES[name]:
                raise ValueError(f"{name} is {value!r}, not one of {', '.join(CHOICES[name])}")
            value = CHOICES[name].index(str(value))
        try:
            setattr(options, name, value)
        except TypeError:
            kind = type(getattr(options, name)).__name__
            raise TypeError(f"{name} is {value!r}, which does not fit a C {kind}") from None


def warn_caller(message: str) -> None:
    """Points at the first frame outside this package."""
    level = 2
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(message, stacklevel=level)


# The integer types for which this process has been warned of scikit-image's unit.
_warned_types: set[str] = set()


def warn_of_fraction(sigma: float, guide: Array) -> None:
    """Between integers, a range sigma under 1 smooths next to nothing."""
    name = guide.dtype.name
    if guide.dtype.kind == "f" or not 0 < sigma < 1 or name in _warned_types:
        return
    warn_caller(
        f"sigma_r={sigma:g} is less than one step of {name}, so little or nothing will be smoothed."
        " sigma_r is in the array's own units, whereas scikit-image scales integers to 0..1: its"
        f" sigma_color={sigma:g} is sigma_r={sigma * _arrays.white(guide):g} here"
    )
    _warned_types.add(name)


def range_sigmas(sigma_r: object, guide: Array, count: int) -> list[float]:
    """One for each channel, in the library's units: 8-bit levels for its integers."""
    if sigma_r is None:
        sigma_r = 20 / 255 * _arrays.white(guide)
        if _arrays.exceeds_unit_scale(guide):
            warn_caller(
                "these floats go well past 1, but the default sigma_r of 20/255 is for floats from"
                " 0 to 1, so little will be smoothed: give sigma_r in their own units, such as 20"
                " for 0 to 255"
            )
    values = sigma_r.tolist() if isinstance(sigma_r, np.ndarray) else sigma_r
    values = values if isinstance(values, (list, tuple)) else [values] * count
    if not all(isinstance(sigma, numbers.Real) for sigma in values):
        raise TypeError(f"sigma_r is {sigma_r!r}, not a number or one for each channel")
    # NumPy's scalars would keep their own narrow types in arithmetic.
    given = [float(sigma) for sigma in values]
    if len(given) != count:
        raise ValueError(f"sigma_r has {len(given)} values for {count} channels")
    if not all(0 <= sigma < math.inf for sigma in given) or (0 in given and any(given)):
        raise ValueError(f"sigma_r is {sigma_r}, but must be finite and positive, or all 0")
    warn_of_fraction(max(given), guide)
    _arrays.require_precision(guide, min(given))
    scale = 255 / _arrays.white(guide) if guide.dtype.kind == "u" else 1
    return [sigma * scale for sigma in given]


class Stream:
    """Filters the frames of one video, and keeps its threads, memory and earlier frames.

    sigma_t is how many frames smoothing reaches back where the picture is still: up to 16, and 4
    suits a webcam. Calls from several threads take turns. A pickled or copied stream keeps sigma_t,
    and begins without earlier frames.
    """

    def __init__(self, sigma_t: float = 0) -> None:
        self._sigma_t = sigma_t
        self._start()

    def __getstate__(self) -> dict[str, object]:
        return {name: part for name, part in vars(self).items() if name not in ("_filter", "_lock")}

    def __setstate__(self, state: Mapping[str, object]) -> None:
        vars(self).update(state)
        self._start()

    @property
    def noise_level(self) -> float:
        """The last frame's noise: in 8-bit levels for uint8 and uint16, else in its own units.

        It is 0 if nothing measured it. denoise, keep_texture, sigma_t and the cartoon do.
        """
        with self._lock:
            return self._filter.noise_level()

    def reset(self) -> None:
        """Drops the earlier frames, as after a seek."""
        with self._lock:
            self._filter.reset()

    def bilateral(
        self,
        image: Array,
        sigma_s: float = 4,
        sigma_r: Sigma = None,
        *,
        guide: Array | None = None,
        weights: Array | None = None,
        out: Array | None = None,
        **options: float | str,
    ) -> Array:
        """As fastbilateral.bilateral, for the next frame. With sigma_t there can be no guide."""
        image = _arrays.checked(image, "image")
        if guide is not None and self._sigma_t > 0:
            raise ValueError("a guide cannot be used with sigma_t")
        edges = image if guide is None else _arrays.checked(guide, "guide")
        out = _arrays.destination(out, image, edges.shape[:2] + image.shape[2:])
        source = _arrays.readable(image, "image")
        result = _arrays.workspace(out, source, source.dtype)
        sources, outputs = _arrays.channels(source), _arrays.channels(result)
        guides = sources if guide is None else _arrays.channels(_arrays.readable(edges, "guide"))
        if sigma_r is None and options.get("denoise"):
            sigma_r = _arrays.no_limit(edges)
        sigmas = range_sigmas(sigma_r, edges, len(guides[:3]))
        alpha = sources[3] if len(sources) == 4 else None
        weights = alpha if weights is None else _arrays.weight_plane(weights)
        if alpha is not None and source.shape != result.shape:
            raise ValueError("an image with alpha must have the size of its guide")

        with self._lock:
            self._set_options({"sigma_s": sigma_s, "sigma_r": sigmas[0], **options})
            filtered = [] if guide is None else sources[:3]
            self._filter.filter(guides[:3], sigmas, weights, filtered, outputs[:3])
        if alpha is not None:
            outputs[3][...] = alpha
        return _arrays.store(result, out)

    def cartoon(
        self,
        image: Array,
        *,
        bgr: bool = False,
        out: Array | None = None,
        threads: int = 0,
        **options: float | str,
    ) -> Array:
        """As fastbilateral.cartoon, for the next frame."""
        image = _arrays.checked(image, "image")
        if image.shape[2:] == (2,):
            raise ValueError(f"a cartoon needs grey, RGB or RGBA, not the shape {image.shape}")
        out = _arrays.destination(out, image, image.shape)
        drawing = _core.CartoonOptions()
        assign(drawing, self._with_sigma_t(options))
        # A copy, so that `out` is untouched if an option is refused.
        levels = _arrays.as_levels(image)
        result = levels.astype(_arrays.core_type(levels), order="C")
        planes = _arrays.channels(result)
        if bgr:
            planes[:3] = planes[2::-1]
        with self._lock:
            self._set_options({"threads": threads})
            self._filter.cartoon(drawing, planes)
        if levels is not image:
            result = result * (_arrays.white(image) / 65535)
            if image.shape[2:] == (4,):
                result[..., 3] = image[..., 3]
        return _arrays.store(result, out)

    def _start(self) -> None:
        self._filter = _core.Filter()
        self._lock = threading.Lock()
        self._set_options({})
        _streams[id(self)] = self

    def _recover_from_fork(self) -> None:
        """Starts afresh if a thread was in a call. That thread does not exist in the child."""
        if self._lock.locked():
            self._filter.abandon()
            self._start()

    def _with_sigma_t(self, values: Mapping[str, object]) -> dict[str, object]:
        if "sigma_t" in values:
            raise TypeError("sigma_t belongs to a stream: use fastbilateral.Stream(sigma_t)")
        return {"sigma_t": self._sigma_t, **values}

    def _set_options(self, values: Mapping[str, object]) -> None:
        options = _core.Options()
        assign(options, self._with_sigma_t(values))
        self._filter.set_options(options)


_streams: "weakref.WeakValueDictionary[int, Stream]" = weakref.WeakValueDictionary()


def _recover_streams() -> None:
    for stream in list(_streams.values()):
        stream._recover_from_fork()


os.register_at_fork(after_in_child=_recover_streams)
