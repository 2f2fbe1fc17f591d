"""Quadratic discriminant analysis that always fits."""

from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.windows import Array

_FLOOR = 1e-4


class ShrunkQDA(ProbabilisticClassifier):
    """A Gaussian per class, whose covariance is shrunk toward a sphere.

    scikit-learn's QDA refuses a class with constant columns or with one window. Here columns are
    first divided by their pooled within-class deviation, so their units do not matter. With no
    `shrinkage` given, each class gets the oracle approximating shrinkage of Chen et al. (2010).
    Covariances are kept as axes and variances, so more columns than windows cost little.
    """

    def __init__(self, shrinkage: float | None = None) -> None:
        self.shrinkage = shrinkage

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.log_priors_ = np.log(np.bincount(codes) / len(codes))
        self.means_ = np.array([X[codes == code].mean(axis=0) for code in range(codes.max() + 1)])
        centred = X - self.means_[codes]
        # A column that never varied says nothing, whatever it holds at prediction.
        spread = np.maximum(centred.std(axis=0), _FLOOR * X.std(axis=0))
        self.scale_ = np.where((np.ptp(X, axis=0) > 0) & (spread > 0), spread, np.inf)
        centred /= self.scale_
        self.shapes_ = [self._shape(centred[codes == code]) for code in range(len(self.classes_))]
        return self

    def _shape(self, centred: Array) -> tuple[Array, Array, float]:
        """A class's axes, the variance along each, and the variance in all other directions."""
        count, width = centred.shape
        _, singular, axes = np.linalg.svd(centred, full_matrices=False)
        variances = singular**2 / count
        mean = variances.sum() / width
        shrinkage = self.shrinkage
        if shrinkage is None:
            squares = np.square(variances).sum() / width**2
            excess = (count + 1) * (squares - mean**2 / width)
            shrinkage = min((squares + mean**2) / excess, 1.0) if excess > 0 else 1.0
        sphere = max(shrinkage, _FLOOR) * (max(mean, _FLOOR) if count > 1 else 1.0)
        return axes, (1 - shrinkage) * variances + sphere, sphere

    def _log_joint(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        scores = []
        for mean, (axes, variances, sphere) in zip(self.means_, self.shapes_, strict=True):
            centred = (X - mean) / self.scale_
            along = np.square(centred @ axes.T)
            score = (along / variances).sum(axis=1) + np.log(variances).sum()
            if others := X.shape[1] - len(axes):
                beside = np.square(centred).sum(axis=1) - along.sum(axis=1)
                score += beside / sphere + others * np.log(sphere)
            scores.append(-0.5 * score)
        return np.column_stack(scores) + self.log_priors_

    def predict_proba(self, X: Any) -> Array:
        return softmax(self._log_joint(X), axis=1)
