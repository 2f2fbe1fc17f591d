"""CatBoost as a scikit-learn classifier that keeps to one thread and writes no files."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from catboost import CatBoostClassifier, Pool
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.windows import Array


def _pool(x: Array, codes: np.ndarray | None = None) -> Pool:
    largest = np.finfo(np.float32).max
    return Pool(np.clip(x, -largest, largest).astype(np.float32), codes, thread_count=1)


class OneThreadCatBoost(ProbabilisticClassifier):
    """CatBoost's own class reads data and predicts on every core, whatever it was built with.

    `model_` is the fitted CatBoostClassifier, whose classes are positions in `classes_`.
    """

    def __init__(
        self,
        n_estimators: int = 150,
        max_depth: int = 6,
        learning_rate: float | None = None,
        borders: int = 32,
        random_state: int = 0,
    ) -> None:
        self.n_estimators = n_estimators
        self.max_depth = max_depth
        self.learning_rate = learning_rate
        self.borders = borders
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("CatBoost cannot be fitted on one class.")
        self.model_ = CatBoostClassifier(
            iterations=self.n_estimators,
            depth=self.max_depth,
            learning_rate=self.learning_rate,
            border_count=self.borders,
            loss_function="MultiClass",
            random_seed=self.random_state,
            thread_count=1,
            allow_writing_files=False,
            logging_level="Silent",
        ).fit(_pool(X, codes))
        self.rounds_ = self.model_.tree_count_
        return self

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        return self.model_.predict_proba(_pool(X), thread_count=1)

    def staged_predict_proba(self, X: Array) -> Iterator[Array]:
        """The probabilities after each round."""
        return self.model_.staged_predict_proba(_pool(X), thread_count=1)

    def shap_values(self, X: Array) -> Array:
        """Rows by classes by columns, with the expected output last."""
        return self.model_.get_feature_importance(_pool(X), type="ShapValues", thread_count=1)
