"""Whether a signal is at all like those that a model was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from myocore.parts.windows import Array
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.dataset import Trial

_OUTSIDE, _QUIETER = 0.25, 20
_WAY = "Check the unit, the gain and the offset. Until they match, the gestures mean little."


@dataclass(frozen=True, eq=False)
class TrainedRange:
    """Of each channel, after the filters."""

    low: Array
    high: Array
    least_swing: Array
    """From lowest to highest, in the quietest trial."""

    @classmethod
    def of(cls, signals: TrialSignals, trials: Sequence[Trial]) -> Self:
        lows, highs = np.swapaxes(signals.extremes(trials), 0, 1)
        return cls(lows.min(axis=0), highs.max(axis=0), (highs - lows).min(axis=0))

    def remark(self, samples: Array) -> str:
        """A classifier is as sure of such a signal as of any. Most channels must show it."""
        if np.median(((samples < self.low) | (samples > self.high)).mean(axis=0)) > _OUTSIDE:
            return f"Much of the signal lies outside the range of all the training trials. {_WAY}"
        if np.mean(_QUIETER * np.ptp(samples, axis=0) < self.least_swing) > 0.5:
            return f"The signal is far weaker than the quietest training trial. {_WAY}"
        return ""
