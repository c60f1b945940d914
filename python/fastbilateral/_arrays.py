"""From NumPy's arrays to planes that the library can read, and back."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Image = Any  # A NumPy array, or anything with __array__, __array_interface__ or __dlpack__.

# The type in which the library takes each of ours.
CORE_TYPES = {"u1": "u1", "u2": "u2", "i2": "f4", "i4": "f4", "f2": "f4", "f4": "f4", "f8": "f4"}

# How far past black or white, as a share of white, resizing takes a picture. Bicubic kernels reach
# 0.45 at a corner, and under 0.1 on average even on a pattern that is all edges.
MOST_OVERSHOOT = 0.5
MOST_MEAN_OVERSHOOT = 0.1


def as_array(given: object, name: str) -> Array:
    """A view of the caller's samples, where their library allows one."""
    if isinstance(given, np.ma.MaskedArray):
        raise TypeError(f"{name} is a masked array: pass its data, and ~mask as the weights")
    if getattr(given, "mode", None) in ("P", "PA"):
        raise TypeError(f"{name} has a palette, so its samples are no levels: convert it to RGB")
    if hasattr(given, "__array__") or hasattr(given, "__array_interface__"):
        return np.asarray(given)
    if hasattr(given, "__dlpack__") and hasattr(np, "from_dlpack"):  # From NumPy 1.23.
        array: Array = getattr(np, "from_dlpack")(given)
        return array
    raise TypeError(
        f"{name} must be an array, or have __array__ or __dlpack__, not {type(given).__name__}"
    )


def channels_last(array: Array, channel_axis: int | None) -> Array:
    if array.ndim != 3:
        return array
    if channel_axis is None or channel_axis not in range(-3, 3):
        raise ValueError(f"channel_axis is {channel_axis}, but the shape is {array.shape}")
    return np.moveaxis(array, channel_axis, -1)


def checked(given: object, name: str, channel_axis: int | None = -1) -> Array:
    """The picture as a plain array with any channels last, or an error that says why it is none."""
    array = as_array(given, name)
    if array.dtype.kind == "b":
        array = array.astype(np.float32)
    if array.dtype.str[1:] not in CORE_TYPES:
        raise TypeError(
            f"{name} has the type {array.dtype},"
            " not bool, uint8, uint16, int16, int32, float16, float32 or float64"
        )
    if array.size == 0:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    if array.ndim not in (2, 3):
        raise ValueError(f"{name} has the shape {array.shape}, not H x W or H x W x C")
    return channels_last(array, channel_axis)


def count_channels(array: Array) -> int:
    return 1 if array.ndim == 2 else int(array.shape[2])


def require_few_channels(array: Array, name: str, advice: str = "") -> None:
    if count_channels(array) > 4:
        raise ValueError(
            f"{name} has the shape {array.shape} with its channels last, and so more than 4 of"
            f" them: set channel_axis if they are elsewhere{advice}"
        )


def core_type(array: Array) -> "np.dtype[Any]":  # NumPy 1.21 cannot subscript it.
    return np.dtype(CORE_TYPES[array.dtype.str[1:]])


def white(array: Array) -> int:
    return 1 if array.dtype.kind == "f" else int(np.iinfo(array.dtype).max)


def channels(array: Array) -> list[Array]:
    return [array] if array.ndim == 2 else [array[..., c] for c in range(array.shape[2])]


def suits_core(array: Array, dtype: DTypeLike) -> bool:
    """The library needs each row's samples in rising order, and rows that do not interleave."""
    height, width = array.shape[:2]
    stride, step = array.strides[:2]
    return (
        array.dtype == dtype
        and (width == 1 or array.itemsize <= step < 2**31)
        and (height == 1 or abs(stride) >= (width - 1) * step + array.itemsize)
    )


def readable(array: Array, name: str) -> Array:
    """The array itself if the library can read it, and else a copy."""
    if suits_core(array, core_type(array)):
        return array
    with np.errstate(over="ignore"):
        copy = array.astype(core_type(array), order="C")
    if array.itemsize == 8 and np.isinf(copy).any() and np.isfinite(array[np.isinf(copy)]).any():
        raise ValueError(f"{name} has values too large for float32, in which it is filtered")
    return copy


def sparse_magnitudes(array: Array) -> Array:
    """Of the finite samples among about a thousand pixels, which show the array's scale."""
    sample = array[:: 1 + array.shape[0] // 32, :: 1 + array.shape[1] // 32]
    magnitudes: Array = np.abs(sample[np.isfinite(sample)], dtype=np.float64)
    return magnitudes


def exceeds_unit_scale(array: Array) -> bool:
    """Whether floats are plainly not from 0 to 1. Overshoots and a few highlights do not count."""
    if array.dtype.kind != "f":
        return False
    magnitudes = sparse_magnitudes(array)
    return bool(10 * np.count_nonzero(magnitudes > 2) > np.count_nonzero(magnitudes))


def no_limit(array: Array) -> float:
    """A range sigma that is beyond any noise in the array."""
    if array.dtype.kind != "f":
        return white(array)
    return 2 * float(sparse_magnitudes(array).max(initial=1e-20))


def require_precision(guide: Array, sigma: float) -> None:
    """int32 and float64 go through float32, where a large offset would swallow the range sigma."""
    if guide.dtype.str[1:] not in ("i4", "f8") or sigma == 0:
        return
    magnitudes = sparse_magnitudes(guide)
    if 2 * np.count_nonzero(magnitudes > sigma * 2**20) > magnitudes.size:
        raise ValueError("sigma_r is too small for float32 beside these values: subtract an offset")


def weight_plane(given: object) -> Array:
    weights = as_array(given, "weights")
    if weights.dtype.kind == "b":
        weights = weights.view(np.uint8)
    elif weights.dtype.kind in "iu" and weights.dtype.str[1:] not in CORE_TYPES:
        weights = weights.astype(np.float32)
    plane = checked(weights, "weights")
    if plane.ndim != 2:
        raise ValueError(f"weights has the shape {plane.shape}, not H x W")
    return readable(plane, "weights")


def destination(
    out: object, image: Array, shape: tuple[int, ...], channel_axis: int | None
) -> Array:
    """A new array for the result, or `out` if it suits. `shape` has any channels last."""
    if len(shape) == 3 and channel_axis is not None:
        sides = list(shape[:2])
        sides.insert(channel_axis % 3, shape[2])
        shape = tuple(sides)
    if out is None:
        return np.empty(shape, image.dtype)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.dtype.str[1:] != image.dtype.str[1:]:
        raise TypeError(f"out has the type {out.dtype}, but the image {image.dtype}")
    if out.shape != shape:
        raise ValueError(f"out has the shape {out.shape}, but the result {shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if any(size > 1 and stride == 0 for size, stride in zip(out.shape, out.strides)):
        raise ValueError("out is broadcast, so its pixels share memory")
    return out


def workspace(out: Array, source: Array, dtype: DTypeLike) -> Array:
    """Where the library writes: `out` if it can, and if that spoils no channel before its turn."""
    same = out.ctypes.data == source.ctypes.data and out.strides == source.strides
    if suits_core(out, dtype) and (same or not np.may_share_memory(out, source)):
        return out
    return np.empty(out.shape, dtype)


def store(result: Array, out: Array) -> None:
    if result is out:
        return
    if result.dtype.kind == "f" and out.dtype.kind == "i":
        # float32 cannot hold the ends of int32.
        result = np.clip(np.rint(result, dtype=np.float64), -white(out) - 1, white(out))
    out[...] = result


def as_levels(image: Array) -> Array:
    """Unsigned integers from black to white, as a video frame has."""
    if image.dtype.kind == "u":
        return image
    with np.errstate(over="ignore"):
        shares = np.divide(image, white(image), dtype=np.float32)
    low, high = shares.min(), shares.max()
    if not (low >= 0 and high <= 1):
        clamped = shares.clip(0, 1)
        overshoots = low >= -MOST_OVERSHOOT and high <= 1 + MOST_OVERSHOOT
        if not (overshoots and np.abs(shares - clamped).mean() <= MOST_MEAN_OVERSHOOT):
            raise ValueError(
                f"for this, an image of {image.dtype} needs values from 0 to {white(image)},"
                f" not from {image.min():g} to {image.max():g}"
            )
        shares = clamped
    levels: Array = np.rint(shares * np.float32(65535)).astype(np.uint16)
    return levels
