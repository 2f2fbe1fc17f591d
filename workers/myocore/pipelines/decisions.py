"""From a classifier's output for each window to decisions: rejection, then a majority vote."""

from collections.abc import Sequence

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.windows import Array
from myocore.pipelines.pipeline import Decision

NO_GESTURE = -1
"""The predicted number of a rejected window."""

# Seven trees of ten are a confidence of 0.7, however their sum was rounded.
_ROUNDING = 1e-9


def decide(
    decision: Decision, predicted: np.ndarray, probabilities: Array | None, counts: Sequence[int]
) -> np.ndarray:
    """Each window's gesture number, or NO_GESTURE. `counts` are the windows of each trial."""
    if decision.reject_below:
        if probabilities is None:
            raise InputError(
                "The classifier has no probabilities, or they are not finite numbers, so there is "
                "no confidence to reject by. Leave out 'reject_below', or scale the features."
            )
        sure = probabilities.max(axis=1) >= decision.reject_below - _ROUNDING
        predicted = np.where(sure, predicted, NO_GESTURE)
    return _vote(predicted, counts, decision.vote) if decision.vote > 1 else predicted


def _vote(said: np.ndarray, counts: Sequence[int], windows: int) -> np.ndarray:
    """The commonest of the last few in the same trial. Of equals, the one said most recently."""
    now = np.arange(len(said))
    oldest = np.maximum(now - windows + 1, np.repeat(np.cumsum(counts) - counts, counts))
    winners, best = said.copy(), np.zeros(len(said), int)
    for choice in np.unique(said):
        running = np.concatenate([[0], np.cumsum(said == choice)])
        latest = np.maximum.accumulate(np.where(said == choice, now, 0))
        standing = (running[now + 1] - running[oldest]) * len(said) + latest
        winners[standing > best] = choice
        best = np.maximum(best, standing)
    return winners
