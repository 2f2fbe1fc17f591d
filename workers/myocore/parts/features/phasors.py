"""Distances between channels that are taken to be evenly spaced around a ring, in their order."""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.features.common import floored_log
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows


def _has_a_pair(size: Size, _: Any) -> list[str]:
    if size.channels < 2:
        raise InputError(
            "RMSPHASOR and WLPHASOR compare channels, and there is only one. "
            "Select more channels, or use RMS or WL.",
            "features",
        )
    return []


_TRAITS = {
    "group": "Between channels",
    "width": lambda s, _: s.channels * (s.channels - 1),
    "seconds": lambda s, _: 6e-9 * s.values + 6e-8 * s.windows * s.channels**2,
    "check": _has_a_pair,
}


# With many channels a batch has few windows, and naming its columns would take most of the time.
@lru_cache(maxsize=4)
def _names(name: str, channels: tuple[str, ...]) -> list[str]:
    pairs = list(combinations(channels, 2))
    return [f"{a} × {b}: {name} {kind}" for kind in ("distance", "ratio") for a, b in pairs]


def _phasors(w: Windows, name: str, size: Callable[[Array], Array]) -> Columns:
    count = len(w.channels)
    first, second = np.triu_indices(count, 1)
    squared_chords = (2 * np.sin(np.pi * np.arange(count) / count))[second - first] ** 2

    def log_distances(x: Array) -> Array:
        lengths = size(x)
        a, b = lengths[:, first], lengths[:, second]
        return floored_log(np.sqrt((a - b) ** 2 + a * b * squared_chords))

    plain = log_distances(w.x)
    values = np.hstack([plain, plain - log_distances(np.diff(w.x))])
    return Columns(values, _names(name, w.channels))


@FEATURES.add("RMSPHASOR", min_samples=2, **_TRAITS)
def rms_phasors(w: Windows) -> Columns:
    """Log distances between the RMS of each two channels, drawn as phasors around a ring."""
    return _phasors(w, "RMSPHASOR", lambda x: np.sqrt(np.vecdot(x, x) / x.shape[-1]))


@FEATURES.add("WLPHASOR", min_samples=3, **_TRAITS)
def waveform_length_phasors(w: Windows) -> Columns:
    """Log distances between the WL of each two channels, drawn as phasors around a ring."""
    return _phasors(w, "WLPHASOR", lambda x: np.abs(np.diff(x)).sum(axis=-1))
