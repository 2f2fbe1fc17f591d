"""Classifiers other than trees. Gestures are numbered from 0."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import softmax

from myocore.parts.networks.forward import Network
from myocore.parts.windows import Array
from myocore.trained.plain.transforms import Scaling

_KERNEL_VALUES = 2**22


class ByChance:
    """It predicts the gesture to which its `predict_proba` gives the most."""

    def predict(self, x: Array) -> np.ndarray:
        return self.predict_proba(x).argmax(axis=1)  # type: ignore[attr-defined]


def each_gesture(logits: Array) -> Array:
    """Libraries give two gestures one logit, which is that of the second."""
    return logits if logits.shape[1] > 1 else np.hstack([np.zeros_like(logits), logits])


@dataclass(frozen=True, eq=False)
class Perceptron(ByChance):
    """With one layer it is a linear model."""

    scaling: Scaling
    layers: list[tuple[Array, Array]]

    def predict_proba(self, x: Array) -> Array:
        x = self.scaling.transform(x)
        for weights, bias in self.layers[:-1]:
            x = np.maximum(x @ weights + bias, 0)
        weights, bias = self.layers[-1]
        return softmax(each_gesture(x @ weights + bias), axis=1)


@dataclass(frozen=True, eq=False)
class RadialNetwork:
    scaling: Scaling
    layers: list[tuple[Array, Array]]

    def predict(self, x: Array) -> np.ndarray:
        (weights, bias), (readout, shift) = self.layers
        hidden = np.exp(-np.square(self.scaling.transform(x) @ weights + bias))
        return each_gesture(hidden @ readout + shift).argmax(axis=1)


@dataclass(frozen=True, eq=False)
class DeepNetwork(ByChance):
    network: Network

    def predict_proba(self, x: Array) -> Array:
        windows = x.reshape(len(x), len(self.network.centre), -1)
        return softmax(self.network.logits(windows), axis=1)


@dataclass(frozen=True, eq=False)
class NaiveBayes(ByChance):
    means: Array
    variances: Array
    priors: Array

    def predict_proba(self, x: Array) -> Array:
        pairs = zip(self.means, self.variances, strict=True)
        squares = np.column_stack([(np.square(x - mean) / own).sum(axis=1) for mean, own in pairs])
        sizes = np.log(2 * np.pi * self.variances).sum(axis=1)
        return softmax(np.log(self.priors) - (sizes + squares) / 2, axis=1)


@dataclass(frozen=True, eq=False)
class Neighbours(ByChance):
    """It holds the training windows' columns. Only their index is built again."""

    rows: Array
    labels: np.ndarray
    k: int
    weights: str
    metric: str

    @cached_property
    def _index(self) -> Any:
        from sklearn.neighbors import KNeighborsClassifier

        model = KNeighborsClassifier(self.k, weights=self.weights, metric=self.metric)
        return model.fit(self.rows, self.labels)

    @cached_property
    def _squares(self) -> Array:
        return np.square(self.rows).sum(axis=1)

    def predict_proba(self, x: Array) -> Array:
        index, plain = self._index, self.metric in ("minkowski", "euclidean")
        # For a stream's one window, the library's own checks take longer than the search.
        if len(x) == 1 and plain and self.weights == "uniform" and self.k < len(self.rows):
            apart = self._squares - 2 * (self.rows @ x[0])
            order = np.argpartition(apart, self.k)
            nearest, rounding = order[: self.k], 1e-6 * (self._squares[order[self.k]] + x[0] @ x[0])
            # The library breaks any tie, as it did in the experiment.
            if apart[order[self.k]] - apart[nearest].max() > rounding:
                votes = np.bincount(self.labels[nearest], minlength=len(index.classes_))
                return votes[None] / self.k
        return index.predict_proba(x)


@dataclass(frozen=True, eq=False)
class SupportVectors:
    """A vote of each pair of gestures, laid out as in LIBSVM."""

    vectors: Array
    counts: np.ndarray
    """Of each gesture's vectors."""
    duals: Array
    intercepts: Array
    gamma: float | None
    """None for a linear kernel."""

    @cached_property
    def _squares(self) -> Array:
        return np.square(self.vectors).sum(axis=1)

    def predict(self, x: Array) -> np.ndarray:
        step = max(1, _KERNEL_VALUES // max(len(self.vectors), len(self.counts) ** 2))
        return np.concatenate([self._vote(x[at : at + step]) for at in range(0, len(x), step)])

    def _vote(self, x: Array) -> np.ndarray:
        kernel = x @ self.vectors.T
        if self.gamma is not None:
            squares = np.square(x).sum(axis=1, keepdims=True) + self._squares - 2 * kernel
            kernel = np.exp(-self.gamma * np.maximum(squares, 0))
        bounds = np.cumsum(self.counts)[:-1]
        own = zip(np.split(kernel, bounds, axis=1), np.split(self.duals.T, bounds), strict=True)
        sums = np.stack([near @ duals for near, duals in own], axis=1)
        first, second = np.triu_indices(len(self.counts), 1)
        margins = sums[:, first, second - 1] + sums[:, second, first] + self.intercepts
        winners = np.where(margins > 0, first, second)
        return np.array([np.bincount(row).argmax() for row in winners])
