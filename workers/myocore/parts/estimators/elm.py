"""The extreme learning machine."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import RidgeClassifierCV
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.standardising import centre_and_spread
from myocore.parts.windows import Array


class ELM(ClassifierMixin, BaseEstimator):
    """A random layer of radial-basis neurons, exp(−(w·x + b)²), read out by least squares.

    Columns are standardised and the weights have a deviation of gain / sqrt(columns), so that w·x
    has a deviation near `gain` however many columns there are. With no `ridge` given, the
    output weights take the one with the least leave-one-out error on the training rows.
    """

    def __init__(
        self,
        neurons: int = 250,
        gain: float = 0.3,
        ridge: float | None = None,
        random_state: Any = None,
    ) -> None:
        self.neurons = neurons
        self.gain = gain
        self.ridge = ridge
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        rng = check_random_state(self.random_state)
        self.centre_, self.spread_ = centre_and_spread(X)
        deviation = self.gain / np.sqrt(max(np.isfinite(self.spread_).sum(), 1))
        self.weights_ = rng.normal(0, deviation, (X.shape[1], self.neurons))
        self.biases_ = rng.uniform(-1, 1, self.neurons)
        ridges = np.logspace(-5, 2, 8) if self.ridge is None else [self.ridge]
        self.readout_ = RidgeClassifierCV(ridges).fit(self._hidden(X), y)
        self.classes_ = self.readout_.classes_
        return self

    def _hidden(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        return np.exp(-np.square((X - self.centre_) / self.spread_ @ self.weights_ + self.biases_))

    def decision_function(self, X: Any) -> Array:
        hidden = self._hidden(X)
        return self.readout_.decision_function(hidden)

    def predict(self, X: Any) -> Any:
        hidden = self._hidden(X)
        return self.readout_.predict(hidden)
