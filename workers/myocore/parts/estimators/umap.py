"""Supervised UMAP (McInnes, Healy and Melville, 2018)."""

from typing import Any, Self

import numpy as np
from scipy.optimize import curve_fit
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.preprocessing import normalize
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.fuzzy_graph import memberships, supervised_graph
from myocore.parts.kernels.embedding import descend, nearest
from myocore.parts.windows import Array

_PLACING_EPOCHS, _PLACING_RATE = 100, 0.25


def _curve(min_dist: float) -> Array:
    """a and b such that 1 / (1 + a d^2b) is near 1 up to `min_dist`, then falls exponentially."""
    distances = np.linspace(0, 3, 300)
    wanted = np.exp(-np.maximum(distances - min_dist, 0))
    with np.errstate(divide="ignore"):
        return curve_fit(lambda d, a, b: 1 / (1 + a * d ** (2 * b)), distances, wanted)[0]


class SupervisedUMAP(TransformerMixin, BaseEstimator):
    """UMAP with a Euclidean target metric and a random start, which places each new row alone.

    umap-learn's transform depends on the other rows of the batch, so it is never used. The training
    rows are laid out either by umap-learn, which compiles for a minute or more in each process, or
    by our own code, which follows its graph, forces and schedule.
    """

    def __init__(
        self,
        components: int = 2,
        neighbours: int = 2,
        metric: str = "cosine",
        target_weight: float = 0.75,
        repulsion: float = 3.0,
        min_dist: float = 0.25,
        random_state: Any = None,
        by_library: bool = False,
    ) -> None:
        self.components = components
        self.neighbours = neighbours
        self.metric = metric
        self.target_weight = target_weight
        self.repulsion = repulsion
        self.min_dist = min_dist
        self.random_state = random_state
        self.by_library = by_library

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64, order="C", ensure_min_samples=2)
        rng = check_random_state(self.random_state)
        self.rows_ = self._rows(X)
        codes = np.unique(y, return_inverse=True)[1]
        a, b = _curve(self.min_dist)
        self.forces_ = (a, b, float(self.repulsion))
        self.seed_ = int(rng.randint(2**31))
        if self.by_library:
            self.embedding_ = self._laid_out_by_library(X, codes)
            return self
        self.graph_ = supervised_graph(*self._nearest(self.rows_), codes, self.target_weight)
        self.embedding_ = points = rng.uniform(0, 10, (len(X), self.components))
        heads, tails = (ends.astype(np.int64) for ends in self.graph_.coords)
        epochs = 500 if len(X) <= 10_000 else 200
        edges = heads, tails, self.graph_.data
        descend(points, points, edges, self.forces_, epochs, 1.0, True, self.seed_)
        return self

    def _laid_out_by_library(self, X: Array, codes: np.ndarray) -> Array:
        from umap import UMAP

        library = UMAP(
            n_neighbors=self.neighbours,
            n_components=self.components,
            metric=self.metric,
            target_metric="euclidean",
            target_weight=self.target_weight,
            repulsion_strength=self.repulsion,
            min_dist=self.min_dist,
            init="random",
            # By default a row whose neighbours all point the opposite way is given no place.
            disconnection_distance=np.inf,
            random_state=self.random_state,
            n_jobs=1,
        )
        return np.array(library.fit(X, codes).embedding_, dtype=np.float64, order="C")

    def fit_transform(self, X: Any, y: Any) -> Array:
        return self.fit(X, y).embedding_.copy()

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, order="C", reset=False)
        neighbours, distances = self._nearest(self._rows(X))
        strengths = memberships(distances, 0.0)
        shares = strengths / strengths.sum(axis=1, keepdims=True)
        points = (self.embedding_[neighbours] * shares[..., None]).sum(axis=1)
        known = distances[:, 0] == 0
        points[known] = self.embedding_[neighbours[known, 0]]
        heads = np.zeros(neighbours.shape[1], np.int64)
        # Every row starts the same random stream anew, so its place is a function of it alone.
        schedule = _PLACING_EPOCHS, _PLACING_RATE, False, self.seed_
        for row in np.flatnonzero(~known):
            edges = heads, neighbours[row], strengths[row]
            descend(points[row : row + 1], self.embedding_, edges, self.forces_, *schedule)
        return points

    def _rows(self, X: Array) -> np.ndarray:
        # Single precision also drops the rounding by which a batch differs after a projection.
        return (normalize(X) if self.metric == "cosine" else X).astype(np.float32)

    def _nearest(self, rows: np.ndarray) -> tuple[np.ndarray, Array]:
        found, squares = nearest(rows, self.rows_, min(self.neighbours, len(self.rows_)))
        return found, squares / 2 if self.metric == "cosine" else np.sqrt(squares)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
