"""Column selection by neighbourhood component analysis."""

from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.standardising import centre_and_spread
from myocore.parts.kernels.weighted_distances import distances, pulled_differences
from myocore.parts.windows import Array

_ANCHORS, _OTHERS = 32, 1000
# The squared weights start with this sum. With weights of 1 on thousands of columns, one
# neighbour would take all the probability and there would be no gradient.
_FIRST_TOTAL = 10.0
_RATE = 0.1
_NEGLIGIBLE_PULL = 1e-5


def agreement_gradient(
    x: np.ndarray, codes: np.ndarray, anchors: np.ndarray, others: np.ndarray, weights: Array
) -> Array:
    """By weight, of the mean chance that an anchor picks a neighbour of its own class."""
    apart = distances(x, anchors, others, np.square(weights).astype(np.float32))
    apart[anchors[:, None] == others] = np.inf
    chances = softmax(-apart, axis=1)
    alike = codes[anchors, None] == codes[others]
    pulls = chances * ((chances * alike).sum(axis=1, keepdims=True) - alike)
    pulls[np.abs(pulls) < _NEGLIGIBLE_PULL] = 0
    differences = pulled_differences(x, anchors, others, pulls.astype(np.float32))
    return 2 * weights * differences / len(anchors)


class NCASelector(SelectorMixin, BaseEstimator):
    """Keeps the k columns of greatest weight in a distance that suits a nearest-neighbour rule.

    The distance is the sum of w² × abs(difference) over standardised columns. A row picks a
    neighbour with a chance proportional to exp(−distance). The weights maximise the mean chance
    of picking the row's own class, less `penalty` × sum(w²); by default that is 1 / rows.
    """

    def __init__(
        self, k: int = 270, penalty: float | None = None, steps: int = 100, random_state: Any = None
    ) -> None:
        self.k = k
        self.penalty = penalty
        self.steps = steps
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        check_classification_targets(y)
        centre, spread = centre_and_spread(X)
        x = X - centre
        x /= spread
        x = np.ascontiguousarray(x, dtype=np.float32)
        self.weights_ = self._climb(x, np.unique(y, return_inverse=True)[1], np.isfinite(spread))
        return self

    def _climb(self, x: np.ndarray, codes: np.ndarray, varies: np.ndarray) -> Array:
        """Adam on random anchors, at a rate that falls to nothing."""
        rng, count = check_random_state(self.random_state), len(x)
        penalty = 1 / count if self.penalty is None else self.penalty
        first = min(1.0, np.sqrt(_FIRST_TOTAL / max(varies.sum(), 1)))
        weights = first * varies
        mean, power = np.zeros_like(weights), np.zeros_like(weights)
        for step in range(1, self.steps + 1):
            order = rng.permutation(count)
            anchors, others = order[:_ANCHORS], np.sort(order[:_OTHERS])
            slope = agreement_gradient(x, codes, anchors, others, weights) - 2 * penalty * weights
            mean += 0.1 * (slope - mean)
            power += 0.01 * (slope**2 - power)
            move = mean / (1 - 0.9**step) / (np.sqrt(power / (1 - 0.99**step)) + 1e-12)
            weights += first * _RATE * (1 - (step - 1) / self.steps) * move
        return np.abs(weights)

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        kept = np.zeros(len(self.weights_), dtype=bool)
        kept[np.argsort(-self.weights_, kind="stable")[: self.k]] = True
        return kept

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
