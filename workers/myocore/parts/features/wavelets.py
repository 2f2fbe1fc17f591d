"""Features of each band of a discrete wavelet transform with the symlet of order 8."""

from collections.abc import Callable
from math import log2
from typing import Any

import numpy as np

from myocore.parts.features.common import ratio, shared
from myocore.parts.features.spectral import GROUP
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows

_OFFSET = 1e-10
_TAPS = 16


def _levels(rate_hz: float) -> int:
    """As many as leave an approximation that ends between 2 and 4 Hz."""
    return max(1, int(log2(rate_hz)) - 2)


@shared
def _squared_bands(w: Windows) -> list[Array]:
    """The approximation, then the details from the slowest to the fastest."""
    import pywt

    # wavedec does the same, but warns whenever the deeper levels reach past a window's ends.
    approximation, details = w.x, []
    for _ in range(_levels(w.rate_hz)):
        approximation, detail = pywt.dwt(approximation, "sym8", "symmetric")
        details.append(detail)
    return [np.square(band) for band in (approximation, *reversed(details))]


def _columns(w: Windows, name: str, per_band: list[Array]) -> Columns:
    levels = len(per_band) - 1
    bands = ["approximation", *(f"detail {level}" for level in range(levels, 0, -1))]
    return w.per_channel(np.stack(per_band, axis=-1), (f"{name} {band}" for band in bands))


def _logs(w: Windows, name: str, measure: Callable[[Array], Array]) -> Columns:
    return _columns(w, name, [np.log(measure(band) + _OFFSET) for band in _squared_bands(w)])


def _seconds(size: Size, _: Any) -> float:
    # Each level is padded by the filter's length, which outweighs a short window.
    return 3e-8 * size.windows * size.channels * (size.samples + _TAPS * _levels(size.rate_hz))


_TRAITS = {
    "group": GROUP,
    "min_samples": 2,
    "width": lambda s, _: s.channels * (_levels(s.rate_hz) + 1),
    "seconds": _seconds,
}


@FEATURES.add("WENG", **_TRAITS)
def wavelet_energy(w: Windows) -> Columns:
    """Wavelet energy: the logarithm of each band's sum of squared coefficients."""
    return _logs(w, "WENG", lambda band: band.sum(axis=-1))


@FEATURES.add("WV", **_TRAITS)
def wavelet_variance(w: Windows) -> Columns:
    """Wavelet variance: the logarithm of the variance of each band's squared coefficients."""
    return _logs(w, "WV", lambda band: band.var(axis=-1))


@FEATURES.add("WWL", **_TRAITS)
def wavelet_waveform_length(w: Windows) -> Columns:
    """Wavelet waveform length: the logarithm of that of each band's squared coefficients."""
    return _logs(w, "WWL", lambda band: np.abs(np.diff(band)).sum(axis=-1))


@FEATURES.add("WENT", **_TRAITS)
def wavelet_entropy(w: Windows) -> Columns:
    """Wavelet entropy: the Shannon entropy of the shares of energy within each band."""
    # The details of a flat window are rounding errors, whose shares mean nothing.
    negligible = 1e-18 * np.vecdot(w.x, w.x)[..., None]

    def entropy(band: Array) -> Array:
        energy = band.sum(axis=-1, keepdims=True)
        shares = ratio(band, np.where(energy > negligible, energy, 0))
        return -np.vecdot(shares, np.log(np.maximum(shares, 1e-300)))

    return _columns(w, "WENT", [entropy(band) for band in _squared_bands(w)])
