"""Filters that keep or remove bands of frequency, and the envelope that is made with one."""

from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.registry import FILTERS, Size
from myocore.parts.windows import Array

Hertz = Annotated[float, Field(ge=0.01, le=1e6, description="In Hz")]
Order = Annotated[int, Field(ge=1, le=10, description="Higher cuts more steeply")]
ZeroPhase = Annotated[
    bool, Field(description="Run forward and back: no delay, but a live device cannot do it")
]
Only = Annotated[
    Literal["all", "EMG", "FMG", "other"], Field(description="The kind of channel to filter")
]
"""A filter that has this parameter is given just those channels."""

_SHARE_OF_NYQUIST = 0.95


def _upper_edge(hz: float, rate_hz: float) -> float:
    return hz if hz < rate_hz / 2 else _SHARE_OF_NYQUIST * rate_hz / 2


def _limit(rate_hz: float) -> str:
    return f"a signal sampled at {rate_hz:g} Hz holds only frequencies below {rate_hz / 2:g} Hz"


def _lowered(name: str, hz: float, rate_hz: float) -> list[str]:
    if (edge := _upper_edge(hz, rate_hz)) == hz:
        return []
    return [f"The {name} edge of {hz:g} Hz was lowered to {edge:g} Hz: {_limit(rate_hz)}."]


def _check_band(size: Size, p: Any) -> list[str]:
    if p.low_hz >= p.high_hz:
        raise InputError(
            f"bandpass from {p.low_hz:g} Hz to {p.high_hz:g} Hz would pass nothing. "
            "Set low_hz below high_hz."
        )
    if p.low_hz >= (edge := _upper_edge(p.high_hz, size.rate_hz)):
        raise InputError(
            f"bandpass from {p.low_hz:g} Hz would pass nothing: {_limit(size.rate_hz)}. "
            f"Set low_hz below {edge:g}, or leave the filter out."
        )
    return _lowered("bandpass", p.high_hz, size.rate_hz)


def _check_highpass(size: Size, p: Any) -> list[str]:
    if p.cutoff_hz >= size.rate_hz / 2:
        raise InputError(
            f"highpass from {p.cutoff_hz:g} Hz would pass nothing: {_limit(size.rate_hz)}. "
            "Lower cutoff_hz, or leave the filter out."
        )
    return []


def _notched(hz: float, harmonics: int, rate_hz: float) -> list[float]:
    return [hz * times for times in range(1, harmonics + 1) if hz * times < rate_hz / 2]


def _check_notch(size: Size, p: Any) -> list[str]:
    if (kept := len(_notched(p.hz, p.harmonics, size.rate_hz))) == p.harmonics:
        return []
    higher = ", with any above it" if kept + 1 < p.harmonics else ""
    return [f"The notch at {p.hz * (kept + 1):g} Hz was left out{higher}: {_limit(size.rate_hz)}."]


def _seconds(size: Size, p: Any) -> float:
    return 1.5e-8 * size.samples * size.channels * (1 + p.zero_phase)


# A dataset can hold thousands of short recordings, and designing costs more than filtering one.
@lru_cache(maxsize=64)
def _butterworth(kind: str, order: int, edges: float | tuple[float, ...], rate_hz: float) -> Array:
    from scipy.signal import butter

    return butter(order, edges, kind, fs=rate_hz, output="sos")


class _Causal:
    """Second-order sections that keep their state from one chunk to the next."""

    def __init__(self, sections: Array, rectifies: bool = False) -> None:
        self._sections, self._rectifies = sections, rectifies
        self._state: Array | None = None

    def __call__(self, signal: Array) -> Array:
        from scipy.signal import sosfilt

        signal = np.abs(signal) if self._rectifies else signal
        if not len(self._sections):
            return signal.copy()
        sections = self._sections
        if self._state is None:
            # Started from rest, the filter would ring with the step up to a sensor's offset. With
            # the offset taken out, a high-pass begins at exactly 0, and not at a rounding error
            # whose sign would count as a zero crossing on some machines.
            self._offset = np.array(signal[0], float)
            self._state = np.zeros((len(sections), 2, *self._offset.shape))
            self._level = self._offset * np.prod(sections[:, :3].sum(1) / sections[:, 3:].sum(1))
        found, self._state = sosfilt(sections, signal - self._offset, axis=0, zi=self._state)
        return np.add(found, self._level, out=found)


def _run(sections: Array, signal: Array, zero_phase: bool) -> Array:
    from scipy.signal import sosfiltfilt

    if not (zero_phase and len(sections)):
        return _Causal(sections)(signal)
    padding = min(3 * (2 * len(sections) + 1), len(signal) - 1)
    return sosfiltfilt(sections, signal, axis=0, padlen=padding)


def _band(rate_hz: float, low_hz: float, high_hz: float, order: int) -> Array:
    return _butterworth("bandpass", order, (low_hz, _upper_edge(high_hz, rate_hz)), rate_hz)


def _low(rate_hz: float, cutoff_hz: float, order: int) -> Array:
    return _butterworth("lowpass", order, _upper_edge(cutoff_hz, rate_hz), rate_hz)


def _notches(rate_hz: float, hz: float, quality: float, harmonics: int) -> Array:
    from scipy.signal import iirnotch

    centres = _notched(hz, harmonics, rate_hz)
    return np.array([np.concatenate(iirnotch(c, quality * c / hz, fs=rate_hz)) for c in centres])


@FILTERS.add(
    "bandpass",
    group="Frequency",
    check=_check_band,
    seconds=_seconds,
    centres=True,
    stream=lambda rate_hz, p: _Causal(_band(rate_hz, p.low_hz, p.high_hz, p.order)),
)
def bandpass(
    signal: Array,
    rate_hz: float,
    *,
    low_hz: Hertz = 20.0,
    high_hz: Hertz = 450.0,
    order: Order = 4,
    zero_phase: ZeroPhase = False,
) -> Array:
    """Butterworth band-pass."""
    return _run(_band(rate_hz, low_hz, high_hz, order), signal, zero_phase)


@FILTERS.add(
    "lowpass",
    group="Frequency",
    check=lambda s, p: _lowered("lowpass", p.cutoff_hz, s.rate_hz),
    stream=lambda rate_hz, p: _Causal(_low(rate_hz, p.cutoff_hz, p.order)),
    seconds=_seconds,
)
def lowpass(
    signal: Array,
    rate_hz: float,
    *,
    cutoff_hz: Hertz = 450.0,
    order: Order = 4,
    zero_phase: ZeroPhase = False,
) -> Array:
    """Butterworth low-pass."""
    return _run(_low(rate_hz, cutoff_hz, order), signal, zero_phase)


@FILTERS.add(
    "highpass",
    group="Frequency",
    check=_check_highpass,
    seconds=_seconds,
    centres=True,
    stream=lambda rate_hz, p: _Causal(_butterworth("highpass", p.order, p.cutoff_hz, rate_hz)),
)
def highpass(
    signal: Array,
    rate_hz: float,
    *,
    cutoff_hz: Hertz = 20.0,
    order: Order = 4,
    zero_phase: ZeroPhase = False,
    only: Only = "all",
) -> Array:
    """Butterworth high-pass, against offset, drift and movement."""
    return _run(_butterworth("highpass", order, cutoff_hz, rate_hz), signal, zero_phase)


@FILTERS.add(
    "notch",
    group="Frequency",
    check=_check_notch,
    seconds=_seconds,
    stream=lambda rate_hz, p: _Causal(_notches(rate_hz, p.hz, p.quality, p.harmonics)),
)
def notch(
    signal: Array,
    rate_hz: float,
    *,
    hz: Hertz = 50.0,
    quality: Annotated[float, Field(ge=1, le=1000, description="hz over the notch's width")] = 30.0,
    harmonics: Annotated[int, Field(ge=1, le=50, description="Multiples of hz to remove")] = 1,
    zero_phase: ZeroPhase = False,
) -> Array:
    """Removes mains hum at one frequency, and at its multiples if asked."""
    return _run(_notches(rate_hz, hz, quality, harmonics), signal, zero_phase)


@FILTERS.add("rectify", group="Amplitude", rectifies=True, stream=lambda rate_hz, p: np.abs)
def rectify(signal: Array, rate_hz: float) -> Array:
    """Full-wave rectification: the absolute value of each sample."""
    return np.abs(signal)


@FILTERS.add(
    "envelope",
    group="Amplitude",
    rectifies=True,
    check=lambda s, p: _lowered("envelope", p.cutoff_hz, s.rate_hz),
    stream=lambda rate_hz, p: _Causal(_low(rate_hz, p.cutoff_hz, p.order), rectifies=True),
    seconds=_seconds,
)
def envelope(
    signal: Array,
    rate_hz: float,
    *,
    cutoff_hz: Hertz = 5.0,
    order: Order = 2,
    zero_phase: ZeroPhase = False,
) -> Array:
    """Linear envelope: rectification, then a Butterworth low-pass."""
    return lowpass(np.abs(signal), rate_hz, cutoff_hz=cutoff_hz, order=order, zero_phase=zero_phase)
