"""LightGBM's boosted trees, on one thread."""

from typing import Any, Self

import numpy as np
from lightgbm import Booster, Dataset
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.windows import Array

SETTINGS = {
    "max_bin": 63,
    # LightGBM's default of 20 windows a leaf is more than many gestures have.
    "min_child_samples": 3,
    "n_jobs": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}


class LeanLightGBM(ProbabilisticClassifier):
    """LGBMClassifier writes its trees out as text and reads them in again, which on a few hundred
    windows is a third of its time. This keeps the booster that grew them."""

    def __init__(
        self,
        n_estimators: int = 50,
        max_depth: int = 3,
        learning_rate: float = 0.1,
        random_state: int = 0,
    ) -> None:
        self.n_estimators = n_estimators
        self.max_depth = max_depth
        self.learning_rate = learning_rate
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if (classes := len(self.classes_)) < 2:
            raise ValueError("LightGBM cannot be fitted on one class.")
        settings = SETTINGS | {
            "objective": "multiclass" if classes > 2 else "binary",
            "num_class": classes if classes > 2 else 1,
            "metric": "None",
            "max_depth": self.max_depth,
            "num_leaves": 2**self.max_depth,
            "learning_rate": self.learning_rate,
            "seed": self.random_state,
        }
        self.booster_ = Booster(settings, Dataset(X, codes, params=settings))
        for _ in range(self.n_estimators):
            self.booster_.update()
        self.booster_.free_dataset()
        return self

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        chances = np.asarray(self.booster_.predict(X, num_threads=1))
        return chances if chances.ndim == 2 else np.column_stack([1 - chances, chances])
