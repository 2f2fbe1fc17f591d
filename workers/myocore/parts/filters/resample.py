"""Changing the sampling rate."""

from fractions import Fraction
from typing import Annotated, Any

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


@FILTERS.add(
    "resample",
    group="Rate",
    rate=_rate,
    check=_check,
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
