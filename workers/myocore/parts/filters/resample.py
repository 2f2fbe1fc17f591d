"""Changing the sampling rate."""

from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.registry import FILTERS, Size
from myocore.parts.windows import Array

_MOST_UP, _MOST_DOWN = 20, 1000


def _ratio(rate_hz: float, to_hz: float) -> Fraction:
    least, most = rate_hz / _MOST_DOWN, rate_hz * _MOST_UP
    if not least <= to_hz <= most:
        raise InputError(
            f"resample cannot take {rate_hz:g} Hz to {to_hz:g} Hz. "
            f"Set to_hz between {least:g} and {most:g}.",
            "filters",
        )
    # The low-pass grows with the ratio's terms, so an awkward ratio is rounded.
    return Fraction(to_hz / rate_hz).limit_denominator(_MOST_DOWN)


def _rate(size: Size, p: Any) -> float:
    return float(Fraction(size.rate_hz) * _ratio(size.rate_hz, p.to_hz))


def _check(size: Size, p: Any) -> list[str]:
    if f"{_rate(size, p):g}" == f"{p.to_hz:g}":
        return []
    return [
        f"resample gives {_rate(size, p):g} Hz, the nearest to {p.to_hz:g} Hz that it can reach "
        f"from {size.rate_hz:g} Hz. Windows are cut at that rate."
    ]


def _values(size: Size, p: Any) -> float:
    return size.samples * size.channels * max(1, p.to_hz / size.rate_hz)


class _Live:
    """Its low-pass looks ahead, so each sample comes out once all that it depends on is there."""

    def __init__(self, rate_hz: float, parameters: Any) -> None:
        ratio = _ratio(rate_hz, parameters.to_hz)
        self._up, self._down = ratio.numerator, ratio.denominator
        # SciPy's low-pass has ten zero crossings on each side.
        self._reach = 0 if ratio == 1 else -(-10 * max(self._up, self._down) // self._up)
        self._kept: Array | None = None
        self._dropped = self._given = 0

    def __call__(self, signal: Array) -> Array:
        if self._kept is None:
            self._origin, self._kept = signal[0].copy(), signal[:0]
        self._kept = np.concatenate([self._kept, signal - self._origin])
        return self._until(self._dropped + len(self._kept) - self._reach)

    def finish(self) -> Array | None:
        return None if self._kept is None else self._until(self._dropped + len(self._kept))

    def _until(self, sample: int) -> Array:
        from scipy.signal import resample_poly

        assert self._kept is not None
        if (ready := -(-sample * self._up // self._down)) <= self._given:
            return self._kept[:0]
        before = self._dropped * self._up // self._down
        found = resample_poly(self._kept, self._up, self._down, padtype="edge")
        found, self._given = found[self._given - before : ready - before], ready
        # Whole periods only, so that what is kept begins on an output's place.
        needed = max(ready * self._down // self._up - self._reach - 1, 0)
        spare = needed - needed % self._down - self._dropped
        self._kept, self._dropped = self._kept[spare:], self._dropped + spare
        return found + self._origin


@FILTERS.add(
    "resample",
    group="Rate",
    rate=_rate,
    check=_check,
    stream=_Live,
    seconds=lambda s, p: 3e-8 * _values(s, p),
    memory=lambda s, p: 8 * _values(s, p),
)
def resample(
    signal: Array,
    rate_hz: float,
    *,
    to_hz: Annotated[float, Field(gt=0, le=1e6, description="The new rate, in Hz")] = 1000.0,
) -> Array:
    """Changes the sampling rate, after removing what the new rate cannot hold."""
    from scipy.signal import resample_poly

    ratio = _ratio(rate_hz, to_hz)
    # Only the change from the first sample is resampled: the low-pass's ripple would turn a large
    # offset into a tone.
    change = resample_poly(signal - signal[0], ratio.numerator, ratio.denominator, padtype="edge")
    return change + signal[0]
