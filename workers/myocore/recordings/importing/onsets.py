"""Trials from unmarked recordings: bursts of activity between rests.

Each channel gives a trace: the amplitude of raw EMG, or the level of a slow signal such as FMG.
Traces are scaled from rest (0) to activity (1) and averaged, the clearest weighing most.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocore.recordings.importing.samples import blocks, stretches
from myocore.recordings.layout import Onset
from myocore.recordings.store import Signal

Trace = NDArray[np.float64]

_FRAME_MS = 20
_SMOOTH_MS = 220
# Drift in a slow signal is whatever outlasts this, so a longer hold is lost with it.
_DRIFT_MS = 30_000
# The best split of plain noise into two levels explains 64% of its variance.
_NOISE_CLARITY = 0.68
_LEAST_CONTRAST = np.log(1.4)
# A slow channel that follows the EMG less than this is taken up with something else.
_LEAST_AGREEMENT = 0.3
# A burst must clear the threshold by this share of what is left, or it is a twitch.
_PEAK_MARGIN = 0.3


@dataclass(frozen=True)
class _Levels:
    """A trace, its two levels, and the share of its variance that they explain."""

    trace: Trace
    low: float
    high: float
    clarity: float

    @property
    def scaled(self) -> Trace:
        return np.clip((self.trace - self.low) / (self.high - self.low), -0.25, 1.25)


def bursts(
    signal: Signal, kinds: Sequence[str], rate_hz: float, onset: Onset
) -> list[tuple[int, int]]:
    """The first row of each burst and the row after its last."""
    step = max(1, round(_FRAME_MS * rate_hz / 1000))
    frame_ms = 1000 * step / rate_hz
    if len(signal) < 10 * step or (activity := _activity(signal, kinds, step, frame_ms)) is None:
        return []
    merged: list[list[int]] = []
    for start, stop in stretches(activity > onset.threshold).tolist():
        if activity[start:stop].max() < onset.threshold + _PEAK_MARGIN * (1 - onset.threshold):
            continue
        if merged and (start - merged[-1][1]) * frame_ms < onset.gap_ms:
            merged[-1][1] = stop
        else:
            merged.append([start, stop])
    return [(a * step, b * step) for a, b in merged if (b - a) * frame_ms >= onset.min_ms]


def _activity(signal: Signal, kinds: Sequence[str], step: int, frame_ms: float) -> Trace | None:
    level, motion = _frames(signal, step)
    width = round(_SMOOTH_MS / frame_ms) | 1
    fast: list[_Levels] = []
    slow: list[tuple[Trace, str]] = []
    for place, kind in enumerate(kinds):
        if (kind == "other" and set(kinds) != {"other"}) or not motion[:, place].any():
            continue
        amplitude = None if kind == "FMG" else _amplitude(motion[:, place], width)
        smooth = _smooth(level[:, place], width)
        # An envelope, or FMG that was not declared, moves far more than it jitters.
        if smooth.std() > (0.75 if kind == "FMG" else 2) * motion[:, place].mean():
            clear = _split(smooth)
            if not amplitude or (clear and clear.clarity > amplitude.clarity):
                slow.append((smooth, kind))
                continue
        fast += [amplitude] if amplitude else []
    guide = _combine(fast)
    rises = [_rise(trace, kind, guide, round(_DRIFT_MS / frame_ms)) for trace, kind in slow]
    return _combine(fast + [rise for rise in rises if rise])


def _frames(signal: Signal, step: int) -> tuple[Trace, Trace]:
    """Each frame's mean, and its mean step from sample to sample, which no offset affects."""
    shape = len(signal) // step, signal.shape[1]
    level, motion = np.empty(shape), np.empty(shape)
    for frames in blocks(0, shape[0], step * shape[1], [signal]):
        rows = signal[frames.start * step : frames.stop * step]
        steps = np.diff(rows, axis=0, prepend=signal[None, max(frames.start * step - 1, 0)])
        level[frames] = rows.reshape(-1, step, shape[1]).mean(axis=1, dtype=float)
        motion[frames] = np.abs(steps).reshape(-1, step, shape[1]).mean(axis=1, dtype=float)
    return level, motion


def _smooth(trace: Trace, width: int) -> Trace:
    return np.convolve(np.pad(trace, width // 2, "reflect"), np.ones(width) / width, "valid")


def _amplitude(motion: Trace, width: int) -> _Levels | None:
    # On a log scale a weak burst stands nearly as high as a strong one.
    levels = _split(_smooth(np.log(motion + 0.1 * motion.mean()), width))
    return levels if levels and levels.high - levels.low > _LEAST_CONTRAST else None


def _rise(trace: Trace, kind: str, guide: Trace | None, drift: int) -> _Levels | None:
    """How far a slow signal is from rest. Pressure may fall as well as rise with a gesture."""
    from scipy.ndimage import grey_opening

    if (levels := _split(trace)) is None:
        return None
    if guide is not None:
        agreement = np.corrcoef(levels.scaled, guide)[0, 1]
        if abs(agreement) < _LEAST_AGREEMENT:
            return None
        falls = agreement < 0
    else:
        falls = kind != "EMG" and min(levels.scaled[[0, -1]]) > 0.5
    trace = -trace if falls else trace
    height = trace - grey_opening(trace, drift, mode="nearest")
    return _split(np.log(height + height.mean())) if height.any() else None


def _split(trace: Trace) -> _Levels | None:
    """Otsu's split into two levels. None if it is no clearer than that of noise."""
    ordered = np.sort(trace)
    if ordered[-1] - ordered[0] <= 1e-9 * np.abs(ordered).max():
        return None
    below = np.arange(1, len(trace))
    explained = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * (len(trace) - below))
    cut = int(explained.argmax()) + 1
    clarity = float(explained.max() / ordered.var())
    low, high = float(np.median(ordered[:cut])), float(np.median(ordered[cut:]))
    return _Levels(trace, low, high, clarity) if clarity > _NOISE_CLARITY else None


def _combine(channels: list[_Levels]) -> Trace | None:
    if not channels:
        return None
    weights = [channel.clarity - _NOISE_CLARITY for channel in channels]
    levels = _split(np.average([channel.scaled for channel in channels], 0, weights))
    return levels.scaled if levels else None
