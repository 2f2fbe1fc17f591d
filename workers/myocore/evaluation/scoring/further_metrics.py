"""A fold's further metrics, from its confusion counts and its probabilities.

scikit-learn checks its input on each call, which would cost more than a small fit. The tests
compare these with its own.
"""

from collections import Counter
from math import sqrt
from statistics import fmean

import numpy as np

from myocore.evaluation.scoring.confusion import Confusion

LEAST_PROBABILITY = 1e-15
"""A sure and wrong answer costs 34.5 in log loss, rather than infinity."""


def further_metrics(
    counts: Confusion, truth: np.ndarray, probabilities: np.ndarray | None
) -> dict[str, float]:
    """A metric that is not defined for this fold is left out."""
    true = {gesture: sum(row.values()) for gesture, row in counts.items()}
    right = {gesture: row.get(gesture, 0) for gesture, row in counts.items()}
    said: Counter[str] = Counter()
    for row in counts.values():
        said.update(row)
    total = sum(true.values())
    by_chance = sum(number * said[gesture] for gesture, number in true.items())
    beyond_chance = sum(right.values()) * total - by_chance
    found = {"macro_f1": fmean(2 * right[g] / (true[g] + said[g]) for g in true)}
    if len(true) > 1:
        spreads = [total**2 - sum(n * n for n in side.values()) for side in (true, said)]
        found["mcc"] = beyond_chance / sqrt(spreads[0] * spreads[1]) if spreads[1] else 0.0
        found["kappa"] = beyond_chance / (total**2 - by_chance)
    return found if probabilities is None else found | _of_probabilities(truth, probabilities)


def _of_probabilities(truth: np.ndarray, probabilities: np.ndarray) -> dict[str, float]:
    # A gesture that was never trained has no column, and no chance.
    chances = np.zeros((max(probabilities.shape[1], truth.max() + 1), len(truth)))
    chances[: probabilities.shape[1]] = probabilities.T
    of_truth = np.clip(chances[truth, np.arange(len(truth))], LEAST_PROBABILITY, 1)
    found = {"log_loss": abs(float(np.log(of_truth).mean()))}
    if len(tested := np.unique(truth)) > 1:
        found["auc"] = fmean(_auc(chances[gesture], truth == gesture) for gesture in tested)
    return found


def _auc(chances: np.ndarray, is_true: np.ndarray) -> float:
    """How often a true window has a higher chance than another. A tie counts half."""
    own, rest = chances[is_true], np.sort(chances[~is_true])
    wins = rest.searchsorted(own, "left").sum() + rest.searchsorted(own, "right").sum()
    return int(wins) / (2 * len(own) * len(rest))
