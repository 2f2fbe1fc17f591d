"""Scalers, projections and selections."""

from dataclasses import dataclass

import numpy as np

from myocore.parts.windows import Array


@dataclass(frozen=True, eq=False)
class Scaling:
    centre: Array | float = 0.0
    spread: Array | float = 1.0
    factor: Array | float = 1.0
    shift: Array | float = 0.0

    def transform(self, x: Array) -> Array:
        return (x - self.centre) / self.spread * self.factor + self.shift


@dataclass(frozen=True, eq=False)
class Projection:
    centre: Array | float
    weights: Array
    shift: Array | float = 0.0

    def transform(self, x: Array) -> Array:
        return (x - self.centre) @ self.weights + self.shift


@dataclass(frozen=True, eq=False)
class Selection:
    columns: np.ndarray

    def transform(self, x: Array) -> Array:
        return x[:, self.columns]
