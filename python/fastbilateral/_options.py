"""From a call's keyword arguments to the library's options."""

import math
import numbers
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from . import _arrays, _core
from ._arrays import Array

Sigma = float | Sequence[float] | None
AnyOptions = TypeVar("AnyOptions", _core.Options, _core.CartoonOptions)

# In the order of the C enumerations.
KERNELS = ("gaussian", "box", "laplace", "tukey", "lorentz")
CHOICES = {
    "method": ("auto", "sat", "sat-full", "direct"),
    "spatial_kernel": KERNELS[:4],
    "range_kernel": KERNELS,
    "style": ("cartoon", "painting", "sketch", "ink", "watercolour"),
}


def make_options(
    kind: type[AnyOptions], preset: str | None, values: Mapping[str, object]
) -> AnyOptions:
    """The defaults, then any preset, and then the values."""
    options = kind()
    if preset is not None:
        options.load_preset(preset)
    for name, value in values.items():
        if name.startswith(("_", "load_")) or not hasattr(options, name):
            raise TypeError(f"there is no option called {name}")
        if name in CHOICES:
            if value not in CHOICES[name]:
                raise ValueError(f"{name} is {value!r}, not one of {', '.join(CHOICES[name])}")
            value = CHOICES[name].index(str(value))
        if isinstance(value, np.bool_):
            value = bool(value)
        try:
            setattr(options, name, value)
        except TypeError:
            c_type = type(getattr(options, name)).__name__
            raise TypeError(f"{name} is {value!r}, which does not fit a C {c_type}") from None
    return options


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
    if sigma_r is None and guide.dtype.str[1:] == "i4":
        raise ValueError("int32 has no usual white, so give sigma_r in the array's own units")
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


def frame_sigma(sigma: object, name: str, image: Array) -> float:
    """From the image's own units to the 8-bit levels of a video frame."""
    if not isinstance(sigma, numbers.Real):
        raise TypeError(f"{name} is {sigma!r}, but must be one number here")
    if name == "sigma_r":
        warn_of_fraction(float(sigma), image)
    return float(sigma) * 255 / _arrays.white(image)
