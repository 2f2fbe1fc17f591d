"""A small neural network that trains for a fixed number of epochs."""

from copy import deepcopy
from typing import Any, Self

import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.estimators.standardising import centre_and_spread
from myocore.parts.windows import Array


class MLP(ProbabilisticClassifier):
    """scikit-learn's network on standardised columns, as it was after its best epoch.

    Epochs are judged on the last rows of each class, which are not trained on. scikit-learn's own
    early stopping draws them at random, beside their neighbours in time, and refuses small classes.
    """

    def __init__(
        self,
        layers: tuple[int, ...] = (256, 256),
        learning_rate: float = 0.001,
        epochs: int = 30,
        batch: int = 1024,
        validation: float = 0.2,
        random_state: Any = None,
    ) -> None:
        self.layers = layers
        self.learning_rate = learning_rate
        self.epochs = epochs
        self.batch = batch
        self.validation = validation
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.centre_, self.spread_ = centre_and_spread(X)
        x = (X - self.centre_) / self.spread_
        held = np.zeros(len(x), dtype=bool)
        for code in range(len(self.classes_)):
            rows = np.flatnonzero(codes == code)
            held[rows[len(rows) - int(self.validation * len(rows)) :]] = True
        self.network_ = network = MLPClassifier(
            self.layers,
            learning_rate_init=self.learning_rate,
            batch_size=min(self.batch, int((~held).sum())),
            random_state=check_random_state(self.random_state),
        )
        self.validation_losses_: list[float] = []
        for _ in range(self.epochs):
            network.partial_fit(x[~held], codes[~held], classes=np.arange(len(self.classes_)))
            if held.any():
                chances = network.predict_proba(x[held])[np.arange(held.sum()), codes[held]]
                self.validation_losses_.append(-np.log(chances + 1e-15).mean())
                if self.validation_losses_[-1] == min(self.validation_losses_):
                    self.network_ = deepcopy(network)
        return self

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        if len(self.classes_) == 1:
            return np.ones((len(X), 1))
        return self.network_.predict_proba((X - self.centre_) / self.spread_)
