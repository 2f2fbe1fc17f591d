"""TSBANK: the ensemble-selection paper's families of features, as tsfresh defines them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from myocore.parts.features import tsbank_frequency as frequency
from myocore.parts.features import tsbank_time as time
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows

Labels = Callable[[int], list[str]]


@dataclass(frozen=True)
class Family:
    compute: Callable[[Array], Array]
    labels: Labels
    """Of its columns, given a window's samples."""
    per_sample: float = 15
    per_pair: float = 0
    """Nanoseconds for each sample of a channel's window, and for each pair of them."""


def _named(*labels: str) -> Labels:
    return lambda _: list(labels)


def _each(label: str, values: Iterable[object]) -> list[str]:
    return [label.format(value) for value in values]


def _per_bin(label: str) -> Labels:
    return lambda samples: _each(label + " bin {}", frequency.fft_bins(samples))


def _wavelet_labels(samples: int) -> list[str]:
    positions = frequency.wavelet_positions(samples)
    return [f"wavelet width {width} at {at}" for width in frequency.WIDTHS for at in positions]


_STATISTICS = _named(
    "mean",
    "variance",
    "standard deviation",
    "root mean square",
    "absolute energy",
    "absolute sum of changes",
    "skewness",
    "kurtosis",
)
_PROFILE = ("mean", "minimum", "lower quartile", "median", "upper quartile", "maximum")

FAMILIES = {
    "statistics": Family(time.statistics, _STATISTICS, 20),
    "quantiles": Family(time.quantiles, _named(*_each("quantile {}", time.QUANTILES))),
    "autocorrelation": Family(
        time.autocorrelation, _named(*_each("autocorrelation lag {}", time.LAGS))
    ),
    "partial-autocorrelation": Family(
        time.partial_autocorrelation, _named(*_each("partial autocorrelation lag {}", time.LAGS))
    ),
    "c3": Family(time.c3, _named(*_each("c3 lag {}", time.C3_LAGS))),
    "cid": Family(time.complexity, _named("CID complexity", "CID complexity normalised")),
    "benford": Family(time.benford, _named("Benford correlation"), 60),
    "lempel-ziv": Family(
        time.lempel_ziv, _named(*_each("Lempel-Ziv complexity {} bins", time.BINS)), 55
    ),
    "entropy": Family(
        frequency.entropy,
        _named("binned entropy 10 bins", *_each("Fourier entropy {} bins", time.BINS)),
        40,
    ),
    "sample-entropy": Family(time.sample_entropy, _named("sample entropy"), 20, 0.7),
    "matrix-profile": Family(
        time.matrix_profile, _named(*_each("matrix profile {}", _PROFILE)), 40, 1.5
    ),
    "friedrich": Family(
        time.friedrich,
        _named(*_each("Friedrich coefficient {}", range(4)), "Langevin fixed point"),
        100,
    ),
    "fft-real": Family(lambda x: frequency.fft(x).real, _per_bin("FFT real")),
    "fft-imag": Family(lambda x: frequency.fft(x).imag, _per_bin("FFT imaginary")),
    "fft-abs": Family(lambda x: np.abs(frequency.fft(x)), _per_bin("FFT modulus")),
    "fft-angle": Family(lambda x: np.angle(frequency.fft(x), deg=True), _per_bin("FFT angle")),
    "spectral-shape": Family(
        frequency.spectral_shape,
        _named(*_each("spectral {}", ("centroid", "variance", "skewness", "kurtosis"))),
    ),
    "welch": Family(frequency.welch, _per_bin("Welch density")),
    "wavelet": Family(frequency.wavelet, _wavelet_labels, 30),
}

Families = Annotated[
    tuple[Literal[*FAMILIES], ...],  # type: ignore[valid-type]
    Field(min_length=1, description="The families of columns to compute"),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    AfterValidator(lambda given: tuple(name for name in FAMILIES if name in given)),
]


def _labels(families: Iterable[str], samples: int) -> list[str]:
    return [label for name in families for label in FAMILIES[name].labels(samples)]


def _seconds(size: Size, p: Any) -> float:
    chosen = [FAMILIES[name] for name in p.families]
    return 1e-9 * size.values * sum(f.per_sample + f.per_pair * size.samples / 2 for f in chosen)


@FEATURES.add(
    "TSBANK",
    group="Ensemble selection",
    min_samples=4,
    width=lambda s, p: s.channels * len(_labels(p.families, s.samples)),
    seconds=_seconds,
    families=lambda samples: {
        label: name for name, family in FAMILIES.items() for label in family.labels(samples)
    },
)
def time_series_bank(w: Windows, *, families: Families = tuple(FAMILIES)) -> Columns:
    """Hundreds of statistics, spectra, wavelets and entropies per channel, to select from."""
    series = w.x.reshape(-1, w.x.shape[-1])
    values = np.hstack([FAMILIES[name].compute(series) for name in families])
    return w.per_channel(values, _labels(families, series.shape[1]))
