"""Features of a window's Fourier transform, in hertz at the rate of the filtered signal."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.features.common import needs_samples, ratio
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows

GROUP = "Frequency and wavelets"

_BAND_EDGES_HZ = (20, 92, 163, 235, 305, 378, 450)


def _padded(samples: int) -> int:
    return 1 << (samples - 1).bit_length()


def _frequencies(samples: int, rate_hz: float) -> Array:
    """Of the bins below the Nyquist frequency."""
    length = _padded(samples)
    return np.arange(length // 2, dtype=np.float64) * (rate_hz / length)


def _spectrum(w: Windows) -> tuple[Array, Array]:
    """The bins' frequencies, and their moduli."""
    samples = w.x.shape[-1]
    moduli = np.abs(np.fft.rfft(w.x, _padded(samples)))[..., :-1] / samples
    return _frequencies(samples, w.rate_hz), moduli


def _seconds(size: Size, _: Any) -> float:
    return 8e-9 * size.windows * size.channels * _padded(size.samples)


@FEATURES.add("MNF", group=GROUP, min_samples=3, seconds=_seconds)
def mean_frequency(w: Windows) -> Array:
    """Mean frequency of the power spectrum, in hertz."""
    hertz, moduli = _spectrum(w)
    return ratio(np.vecdot(moduli**2, hertz), np.vecdot(moduli, moduli))


@FEATURES.add("MDF", group=GROUP, min_samples=3, seconds=_seconds)
def median_frequency(w: Windows) -> Array:
    """Median frequency: the first at which more than half the power has been met, in hertz."""
    hertz, moduli = _spectrum(w)
    met = np.cumsum(moduli**2, axis=-1)
    return hertz[(met > met[..., -1:] / 2).argmax(axis=-1)]


@FEATURES.add("MNP", group=GROUP, min_samples=3, seconds=_seconds)
def mean_power(w: Windows) -> Array:
    """Mean power of the spectrum's bins."""
    return (_spectrum(w)[1] ** 2).mean(axis=-1)


@FEATURES.add("SM", group=GROUP, min_samples=3, seconds=_seconds)
def spectral_moment(w: Windows, *, order: Annotated[int, Field(ge=0, le=10)] = 2) -> Array:
    """Spectral moment: the sum of each bin's power times its frequency raised to the order."""
    hertz, moduli = _spectrum(w)
    return np.vecdot(moduli**2, hertz**order)


def _bands(rate_hz: float) -> list[tuple[int, int]]:
    return [(low, high) for low, high in pairwise(_BAND_EDGES_HZ) if high < rate_hz / 2]


def _in_bands(hertz: Array, rate_hz: float) -> np.ndarray:
    """Bands by bins."""
    return np.array([(low < hertz) & (hertz < high) for low, high in _bands(rate_hz)])


def _every_band_has_a_bin(size: Size, _: Any) -> list[str]:
    if not _bands(size.rate_hz):
        raise InputError(
            f"DFTR's lowest band needs a rate above {2 * _BAND_EDGES_HZ[1]} Hz, and this signal "
            f"has {size.rate_hz:g} Hz. Use MNF, MDF or MSWT, which work at any rate.",
            "features",
        )
    length = 2
    while not _in_bands(_frequencies(length, size.rate_hz), size.rate_hz).any(axis=1).all():
        length *= 2
    return needs_samples("DFTR", length // 2 + 1, size, "another feature")


@FEATURES.add(
    "DFTR",
    group=GROUP,
    width=lambda s, _: s.channels * len(_bands(s.rate_hz)),
    seconds=_seconds,
    check=_every_band_has_a_bin,
)
def band_magnitudes(w: Windows) -> Columns:
    """Mean Fourier modulus, to the power 2/3, in up to six bands from 20 to 450 Hz."""
    hertz, moduli = _spectrum(w)
    inside = _in_bands(hertz, w.rate_hz)
    means = moduli @ (inside.T / inside.sum(axis=1))
    labels = (f"DFTR {low}–{high} Hz" for low, high in _bands(w.rate_hz))
    return w.per_channel(means ** (2 / 3), labels)
