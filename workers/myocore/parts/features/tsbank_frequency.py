"""TSBANK's spectra and wavelets. Each takes a series a row, and gives a row of values."""

from functools import lru_cache

import numpy as np

from myocore.parts.features.common import ratio
from myocore.parts.features.tsbank_time import BINS
from myocore.parts.windows import Array

WIDTHS = (2, 5, 10, 20)
_MOST_BINS, _MOST_POSITIONS, _SEGMENT = 100, 60, 256


def fft_bins(samples: int) -> range:
    return range(min(samples // 2 + 1, _MOST_BINS))


def wavelet_positions(samples: int) -> list[int]:
    count = min(samples, _MOST_POSITIONS)
    return [index * samples // count for index in range(count)]


def _spectrum(x: Array) -> np.ndarray:
    spectrum = np.fft.rfft(x)
    # Rounding leaves a flat window with tiny bins, whose angles are anything at all.
    spectrum[(x == x[:, :1]).all(axis=1), 1:] = 0
    return spectrum


def fft(x: Array) -> np.ndarray:
    return _spectrum(x)[:, :_MOST_BINS]


def spectral_shape(x: Array) -> Array:
    moduli = np.abs(_spectrum(x))
    shares, bins = ratio(moduli, moduli.sum(axis=1, keepdims=True)), np.arange(moduli.shape[1])
    mean, second, third, fourth = (np.vecdot(shares, bins**power) for power in (1.0, 2.0, 3.0, 4.0))
    variance = second - mean**2
    spread = np.where(variance < 0.5, 0, variance)
    skewness = ratio(third - 3 * mean * variance - mean**3, spread**1.5)
    # The last term is tsfresh's. The central moment would have 3 * mean**4.
    kurtosis = ratio(fourth - 4 * mean * third + 6 * second * mean**2 - 3 * mean, spread**2)
    return np.column_stack([mean, variance, skewness, kurtosis])


def _density(x: Array) -> Array:
    from scipy import signal

    # Taking off the first sample makes a flat window exactly zero.
    return signal.welch(x - x[:, :1], nperseg=min(x.shape[1], _SEGMENT))[1]


def welch(x: Array) -> Array:
    return _density(x)[:, :_MOST_BINS]


def entropy(x: Array) -> Array:
    """Of the samples' histogram, then of the Welch density's."""
    from myocore.parts.kernels.complexity import binned_entropy

    return np.hstack(
        [binned_entropy(x, np.array([10])), binned_entropy(_density(x), np.array(BINS))]
    )


@lru_cache(maxsize=4)
def _wavelet_weights(samples: int) -> Array:
    """Samples by coefficients. The wavelet is sampled as in PyWavelets: from its integral."""
    t = np.linspace(-8, 8, 2**12)
    step = t[1] - t[0]
    hat = (1 - t * t) * np.exp(-t * t / 2) * 2 / (np.sqrt(3) * np.pi**0.25)
    integral = np.cumsum(hat) * step
    offsets = np.array(wavelet_positions(samples)) - np.arange(samples)[:, None]
    blocks = []
    for width in WIDTHS:
        picks = (np.arange(16 * width + 1) / (width * step)).astype(int)
        taps = integral[picks[picks < len(t)]][::-1]
        kernel = -np.sqrt(width) * np.diff(np.pad(taps, 2))
        blocks.append(kernel.take(offsets + len(taps) // 2 + 1, mode="clip"))
    return np.hstack(blocks)


def wavelet(x: Array) -> Array:
    # A row at a time: one product of matrices would round a row differently in another batch.
    return (x[:, None] @ _wavelet_weights(x.shape[1]))[:, 0]
