from collections.abc import Sequence

from ._arrays import Array

def version() -> str: ...

class Options:
    sigma_s: float
    sigma_r: float
    sigma_t: float
    sigma_c: float
    sigma_depth: float
    chroma: int
    brighten: float
    denoise: float
    keep_texture: float
    amount: float
    truncation: float
    method: int
    iterations: int
    range_terms: int
    spatial_terms: int
    spatial_kernel: int
    range_kernel: int
    threads: int
    def load_preset(self, name: str, /) -> None: ...

class CartoonOptions:
    style: int
    bands: int
    smoothing: float
    band_sharpness: float
    detail: float
    line_width: float
    line_strength: float
    saturation: float
    brighten: float
    shading: float
    sigma_t: float
    def load_preset(self, name: str, /) -> None: ...

class Filter:
    def set_options(self, options: Options, /) -> None: ...
    def reset(self) -> None: ...
    def abandon(self) -> None: ...
    def noise_level(self) -> float: ...
    def filter(
        self,
        channels: Sequence[Array],
        sigmas: Sequence[float],
        weights: Array | None,
        sources: Sequence[Array],
        outputs: Sequence[Array],
        /,
    ) -> None: ...
    def frame(self, channels: Sequence[Array], /) -> None: ...
    def cartoon(self, options: CartoonOptions, channels: Sequence[Array], /) -> None: ...
