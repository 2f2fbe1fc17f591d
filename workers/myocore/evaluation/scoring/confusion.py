"""Scores of one fold, from its confusion counts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

import numpy as np

from myocore.common.ordering import distinct
from myocore.pipelines.decisions import NO_GESTURE

Confusion = dict[str, dict[str, int]]
"""Windows by true gesture, then by predicted gesture. Zeros are left out."""

REJECTED = "(rejected)"
"""A rejected window's predicted gesture in a Confusion. It is a miss in both accuracies."""


def confusion(truth: np.ndarray, predicted: np.ndarray, gestures: Sequence[str]) -> Confusion:
    labels = [*gestures, REJECTED]
    guesses = np.where(predicted == NO_GESTURE, len(gestures), predicted)
    pairs, numbers = np.unique(truth * len(labels) + guesses, return_counts=True)
    counts: Confusion = {}
    for pair, number in zip(pairs.tolist(), numbers.tolist(), strict=True):
        true, guess = divmod(pair, len(labels))
        counts.setdefault(gestures[true], {})[labels[guess]] = number
    return counts


def pooled(confusions: Iterable[Confusion]) -> Confusion:
    total: dict[str, Counter[str]] = defaultdict(Counter)
    for counts in confusions:
        for gesture, row in counts.items():
            total[gesture].update(row)
    return {gesture: dict(row) for gesture, row in total.items()}


def recalls(counts: Confusion) -> dict[str, float]:
    return {gesture: row.get(gesture, 0) / sum(row.values()) for gesture, row in counts.items()}


def mean_recalls(confusions: Iterable[Confusion]) -> dict[str, float]:
    """Each gesture's recall, as the mean over the folds that test it."""
    found = defaultdict(list)
    for counts in confusions:
        for gesture, recall in recalls(counts).items():
            found[gesture].append(recall)
    return {gesture: fmean(found[gesture]) for gesture in distinct(found)}


def balanced_accuracy(counts: Confusion) -> float:
    """The mean recall over the gestures that were tested."""
    return fmean(recalls(counts).values())


def accuracy(counts: Confusion) -> float:
    return _right(counts) / _windows(counts)


def rejection(counts: Confusion) -> dict[str, float | None]:
    """The share of windows that was rejected, and the share of the others that was wrong."""
    windows = _windows(counts)
    accepted = windows - sum(row.get(REJECTED, 0) for row in counts.values())
    return {
        "rejection_rate": (windows - accepted) / windows if windows else None,
        "active_error": (accepted - _right(counts)) / accepted if accepted else None,
    }


def _right(counts: Confusion) -> int:
    return sum(row.get(gesture, 0) for gesture, row in counts.items())


def _windows(counts: Confusion) -> int:
    return sum(sum(row.values()) for row in counts.values())
