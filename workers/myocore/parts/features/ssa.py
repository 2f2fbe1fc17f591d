"""Statistics of the bands of a singular spectrum analysis."""

from dataclasses import replace
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from myocore.parts.features.common import needs_samples
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows

GROUP = "SSA and local graph"

# Each is the registered feature of that name.
_STATISTICS = (
    *("WL", "MAV", "MAVSLP", "WA", "IEMG", "SSI", "VARE", "TM3", "VORDER", "LOG", "AAC"),
    *("DASDV", "ZC", "MYOP", "SSC", "IASD", "IATD", "IEAV", "IALV", "IE", "RMS"),
)
_THRESHOLDS = {"WA": 0.1, "ZC": 0.1, "MYOP": 0.016, "SSC": 0.01}
_SIGN_BLIND = {"MAV", "MAVSLP", "IEMG", "SSI", "VARE", "VORDER", "LOG", "MYOP", "IEAV", "RMS"}
_SHORTEST_SNIPPET = 4
# Some thirty passes go over the bands, so few enough are made at once to stay in the CPU's cache.
_VALUES_AT_ONCE = 2**15


def bands(x: Array, embedding: int) -> Array:
    """Signals by bands by samples, the strongest band first. A signal's bands sum to it."""
    samples = x.shape[-1]
    length = samples - embedding + 1
    lagged = np.ascontiguousarray(sliding_window_view(x, length, axis=-1))
    axes = np.linalg.eigh(lagged @ lagged.mT).eigenvectors[..., ::-1].mT.copy()
    components = axes @ lagged
    sums = np.zeros((len(x), embedding, samples))
    for lag in range(embedding):
        sums[..., lag : lag + length] += axes[..., lag, None] * components
    return sums / np.convolve(np.ones(length), np.ones(embedding))


@cache
def _labels(embedding: int, snippets: int) -> list[str]:
    return [
        f"SSA {band} snippet {snippet + 1} {form}{name}"
        for band in ("signal", *(f"band {number + 1}" for number in range(embedding)))
        for snippet in range(snippets)
        for form in ("", "abs ")
        for name in _STATISTICS
    ]


def _describe(snippets: Windows) -> Array:
    """Each statistic of each snippet, then each of its absolute value, along a last axis."""
    rectified = replace(snippets, x=np.abs(snippets.x))
    found = np.empty((2, len(_STATISTICS), *snippets.x.shape[:2]))
    for index, name in enumerate(_STATISTICS):
        statistic = FEATURES[name].function
        if name in _THRESHOLDS:
            statistic = partial(statistic, threshold=_THRESHOLDS[name])
        found[:, index] = statistic(snippets)
        if name not in _SIGN_BLIND:
            found[1, index] = statistic(rectified)
    return found.transpose(2, 3, 0, 1)


def _long_enough(size: Size, parameters: Any) -> list[str]:
    least = max(_SHORTEST_SNIPPET * parameters.snippets, 2 * parameters.embedding - 1)
    return needs_samples("SSA", least, size, "fewer snippets and a smaller embedding")


@FEATURES.add(
    "SSA",
    group=GROUP,
    width=lambda s, p: s.channels * (p.embedding + 1) * p.snippets * 2 * len(_STATISTICS),
    seconds=lambda s, p: (
        s.windows * s.channels * (p.embedding + 1) * (1.3e-7 * s.samples + 2e-6 * p.snippets)
    ),
    check=_long_enough,
)
def singular_spectrum(
    w: Windows,
    *,
    embedding: Annotated[int, Field(ge=2, le=50, description="Lags, and so bands")] = 5,
    snippets: Annotated[int, Field(ge=1, le=200, description="Equal parts of a window")] = 20,
) -> Columns:
    """Singular spectrum analysis: 42 statistics of each snippet of each band and of the signal."""
    samples = w.x.shape[-1]
    signals, length = w.x.reshape(-1, samples), samples // snippets
    found = np.empty((len(signals), (embedding + 1) * snippets, 2, len(_STATISTICS)))
    step = max(1, _VALUES_AT_ONCE // ((embedding + 1) * samples))
    for start in range(0, len(signals), step):
        x = signals[start : start + step]
        series = np.concatenate([x[:, None], bands(x, embedding)], axis=1)
        cut = series[..., : snippets * length].reshape(len(x), -1, length)
        found[start : start + step] = _describe(replace(w, x=cut))
    return w.per_channel(found, _labels(embedding, snippets))
