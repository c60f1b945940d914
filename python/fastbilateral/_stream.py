"""The calls that reach the library."""

import os
import threading
import weakref
from collections.abc import Callable, Mapping

from . import _arrays, _core
from ._arrays import Array, Image
from ._options import Sigma, frame_sigma, make_options, range_sigmas

# These need to know which channel is which colour, so they take the image as a video frame.
FRAME_OPTIONS = ("sigma_c", "chroma", "brighten")


class Stream:
    """Filters the frames of one video, and keeps its threads, memory and earlier frames.

    sigma_t is about how many frames are averaged where the picture is still: up to 16, and 4
    suits a webcam. By default it is the preset's, or else 0. Calls from several threads take turns.
    A pickled or copied stream keeps sigma_t, and begins without earlier frames.
    """

    def __init__(self, sigma_t: float | None = None) -> None:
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
        """As fastbilateral.bilateral, for the next frame."""
        image = _arrays.checked(image, "image", channel_axis)
        edges = image if guide is None else _arrays.checked(guide, "guide", channel_axis)
        name, advice = ("image", ", or give a guide") if guide is None else ("guide", "")
        _arrays.require_few_channels(edges, name, advice)
        out = _arrays.destination(out, image, edges.shape[:2] + image.shape[2:], channel_axis)
        result = _arrays.channels_last(out, channel_axis)
        values = self._with_sigma_t(options if sigma_s is None else {"sigma_s": sigma_s, **options})
        has_alpha = alpha and _arrays.count_channels(image) == 4
        if preset is None and not any(options.get(name) for name in FRAME_OPTIONS):
            guides = None if guide is None else edges
            self._filter_channels(image, guides, weights, has_alpha, sigma_r, values, result)
            return out

        if guide is not None or weights is not None or not (alpha or image.shape[2:] != (4,)):
            raise ValueError(
                "preset, sigma_c, chroma and brighten are for a picture by itself:"
                " there can be no guide, weights or alpha=False"
            )
        settings = make_options(_core.Options, preset, values)
        if sigma_r is not None:
            settings.sigma_r = frame_sigma(sigma_r, "sigma_r", image)
        elif preset is None and settings.denoise > 0:
            settings.sigma_r = 255
        if "sigma_c" in options:
            settings.sigma_c = frame_sigma(options["sigma_c"], "sigma_c", image)
        self._filter_frame(image, bgr, settings, self._filter.frame, result)
        return out

    def cartoon(
        self,
        image: Image,
        *,
        preset: str | None = None,
        bgr: bool = False,
        channel_axis: int | None = -1,
        out: Array | None = None,
        threads: int = 0,
        **options: float | str,
    ) -> Array:
        """As fastbilateral.cartoon, for the next frame."""
        image = _arrays.checked(image, "image", channel_axis)
        out = _arrays.destination(out, image, image.shape, channel_axis)
        drawing = make_options(_core.CartoonOptions, preset, self._with_sigma_t(options))
        self._filter_frame(
            image,
            bgr,
            make_options(_core.Options, None, {"threads": threads}),
            lambda planes: self._filter.cartoon(drawing, planes),
            _arrays.channels_last(out, channel_axis),
        )
        return out

    def _filter_channels(
        self,
        image: Array,
        guide: Array | None,
        weights: Image | None,
        has_alpha: bool,
        sigma_r: Sigma,
        values: Mapping[str, object],
        out: Array,
    ) -> None:
        """Filters channels of any meaning, by their own distance or the guide's."""
        edges = image if guide is None else guide
        source = _arrays.readable(image, "image")
        result = _arrays.workspace(out, source, source.dtype)
        sources, outputs = _arrays.channels(source), _arrays.channels(result)
        guides = sources if guide is None else _arrays.channels(_arrays.readable(guide, "guide"))
        if sigma_r is None and values.get("denoise"):
            sigma_r = _arrays.no_limit(edges)
        sigmas = range_sigmas(sigma_r, edges, len(guides[:3]))
        if weights is not None:
            weights = _arrays.weight_plane(weights)
        if has_alpha:
            if source.shape != result.shape:
                raise ValueError(
                    "an image with alpha must have the size of its guide:"
                    " pass alpha=False if its fourth channel is ordinary data"
                )
            alpha, alpha_out = sources.pop(), outputs.pop()
            weights = alpha if weights is None else weights
        settings = make_options(_core.Options, None, {"sigma_r": sigmas[0], **values})
        is_own_guide = guide is None and len(sources) <= 3
        if is_own_guide and settings.sigma_depth > 0:
            raise ValueError("sigma_depth needs a guide: without one, use sigma_r")
        with self._lock:
            self._filter.set_options(settings)
            filtered = [] if is_own_guide else sources
            self._filter.filter(guides[:3], sigmas, weights, filtered, outputs)
        if has_alpha:
            alpha_out[...] = alpha
        _arrays.store(result, out)

    def _filter_frame(
        self,
        image: Array,
        bgr: bool,
        settings: _core.Options,
        apply: Callable[[list[Array]], None],
        out: Array,
    ) -> None:
        """Has `apply` change the planes of a picture, as an element does."""
        if _arrays.count_channels(image) not in (1, 3, 4):
            raise ValueError(f"this needs grey, RGB or RGBA, not the shape {image.shape}")
        # A copy, so that `out` is untouched if an option is refused.
        levels = _arrays.as_levels(image)
        result = levels.astype(_arrays.core_type(levels), order="C")
        planes = _arrays.channels(result)
        if bgr:
            planes[:3] = planes[2::-1]
        with self._lock:
            self._filter.set_options(settings)
            apply(planes)
        if levels is not image:
            result = result * (_arrays.white(image) / 65535)
            if image.shape[2:] == (4,):
                result[..., 3] = image[..., 3]
        _arrays.store(result, out)

    def _start(self) -> None:
        self._filter = _core.Filter()
        self._lock = threading.Lock()
        self._filter.set_options(make_options(_core.Options, None, self._with_sigma_t({})))
        _streams[id(self)] = self

    def _recover_from_fork(self) -> None:
        """Starts afresh if a thread was in a call. That thread does not exist in the child."""
        if self._lock.locked():
            self._filter.abandon()
            self._start()

    def _with_sigma_t(self, values: Mapping[str, object]) -> dict[str, object]:
        if "sigma_t" in values:
            raise TypeError("sigma_t belongs to a stream: use fastbilateral.Stream(sigma_t)")
        return dict(values) if self._sigma_t is None else {"sigma_t": self._sigma_t, **values}


_streams: "weakref.WeakValueDictionary[int, Stream]" = weakref.WeakValueDictionary()


def _recover_streams() -> None:
    for stream in list(_streams.values()):
        stream._recover_from_fork()


os.register_at_fork(after_in_child=_recover_streams)
