"""Selectors that keep the k best columns by one measure, or combine four measures."""

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.common.errors import Notice
from myocore.parts.estimators import relevance
from myocore.parts.windows import Array


class _Selector(SelectorMixin, BaseEstimator):
    """Chooses among the columns that vary, each mapped to 0 to 1, so scaling does not matter."""

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        least = X.min(axis=0)
        extent = X.max(axis=0) - least
        self.varying_ = np.flatnonzero(extent > 0)
        x = X.take(self.varying_, axis=1)
        x -= least[self.varying_]
        x /= extent[self.varying_]
        chosen = self.varying_[self._choose(x, np.unique(y, return_inverse=True)[1])]
        self.support_ = np.zeros(X.shape[1], dtype=bool)
        # With nothing to choose from, one constant column keeps the table from being empty.
        self.support_[chosen if len(chosen) else 0] = True
        return self

    def _choose(self, x: Array, codes: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


class Ranker(_Selector):
    """The k best columns by 'anova', 'chi2', 'mi' or 'relieff'. Of equals, the earlier.

    `scores_` has a score for each column, and −inf for a constant one. `neighbours` is by default
    3 for 'mi' and 10 for 'relieff', which looks around `anchors` random rows.
    """

    def __init__(
        self,
        measure: str = "anova",
        k: int = 100,
        neighbours: int | None = None,
        anchors: int = 500,
        random_state: int = 0,
    ) -> None:
        self.measure = measure
        self.k = k
        self.neighbours = neighbours
        self.anchors = anchors
        self.random_state = random_state

    def _measure(self, x: Array, codes: np.ndarray) -> Array:
        seed = self.random_state
        if self.measure == "mi":
            return relevance.mutual_information(x, codes, self.neighbours or 3, seed)
        if self.measure == "relieff":
            return relevance.relieff(x, codes, self.neighbours or 10, self.anchors, seed)
        return {"anova": relevance.anova, "chi2": relevance.chi_square}[self.measure](x, codes)

    def _choose(self, x: Array, codes: np.ndarray) -> np.ndarray:
        self.scores_ = np.full(self.n_features_in_, -np.inf)
        self.scores_[self.varying_] = scores = self._measure(x, codes)
        return _best(scores, self.k)


class EnsembleSelector(_Selector):
    """The four rankers' k best, merged by `combine`."""

    def __init__(
        self,
        k: int = 100,
        redundancy: float = 0.85,
        rest_redundancy: float = 0.85,
        relevance: float = 0.9,
        random_state: int = 0,
    ) -> None:
        self.k = k
        self.redundancy = redundancy
        self.rest_redundancy = rest_redundancy
        self.relevance = relevance
        self.random_state = random_state

    def _choose(self, x: Array, codes: np.ndarray) -> np.ndarray:
        rankers = [
            Ranker(measure, random_state=self.random_state)
            for measure in ("anova", "chi2", "mi", "relieff")
        ]
        lists = [_best(ranker._measure(x, codes), self.k) for ranker in rankers]
        return combine(x, codes, lists, (self.redundancy, self.rest_redundancy, self.relevance))


def _best(scores: Array, k: int) -> np.ndarray:
    return np.argsort(-scores, kind="stable")[:k]


def combine(
    x: Array, codes: np.ndarray, lists: Sequence[np.ndarray], thresholds: tuple[float, float, float]
) -> np.ndarray:
    """Algorithm 5 of the ensemble-selection paper, on lists of columns that have the best first.

    Of two correlated columns, the one on more lists stays, and then the one placed higher on them.
    """
    redundancy, rest_redundancy, least_relevance = thresholds
    listed = np.concatenate(lists)
    if not len(listed):
        return listed
    columns, which, votes = np.unique(listed, return_inverse=True, return_counts=True)
    places = np.bincount(which, np.concatenate([np.arange(len(one)) for one in lists]))
    order = np.lexsort((places, -votes))
    columns, votes = columns[order], votes[order]
    correlations = np.abs(np.atleast_2d(np.corrcoef(x[:, columns], rowvar=False)))

    def extend(kept: np.ndarray, candidates: np.ndarray, threshold: float) -> np.ndarray:
        kept = kept.copy()
        for index in np.flatnonzero(candidates):
            kept[index] = not (correlations[index, kept] > threshold).any()
        return kept

    nothing = np.zeros(len(columns), dtype=bool)
    agreed = extend(nothing, votes > 1, redundancy)
    rest = extend(nothing, ~agreed, rest_redundancy)
    relevant = relevance.correlation_ratio(x[:, columns], codes) >= least_relevance
    final = extend(agreed, rest & relevant, redundancy)
    if not final.any():
        said = "No two rankers agreed on a column, so ENSEMBLE kept the choices of each. Raise k."
        warnings.warn(said, Notice, stacklevel=2)
        return columns[rest]
    return columns[final]
