"""The normalisation of each channel, fitted on training samples."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from myocore.parts.windows import Array
from myocore.pipelines.pipeline import Normalization


@dataclass(frozen=True, eq=False)
class Normalizer:
    """Per channel: (x − origin) / extent × factor + shift."""

    span: tuple[float, float]
    origin: Array | float = 0.0
    extent: Array | float = 1.0
    factor: float = 1.0
    shift: float = 0.0

    @classmethod
    def fit(cls, kind: Normalization, signals: Iterable[Array]) -> "Normalizer":
        """Only the signals' extremes count, so those may stand in for them."""
        samples = np.vstack(list(signals))
        least, most = samples.min(axis=0), samples.max(axis=0)
        if isinstance(kind, tuple):
            low, high = kind
            return cls(kind, least, np.where(most > least, most - least, 1.0), high - low, low)
        if kind == "peak":
            peak = np.maximum(-least, most)
            return cls((-1.0, 1.0), extent=np.where(peak > 0, peak, 1.0))
        return cls((float(least.min()), float(most.max())))

    @property
    def mapping(self) -> Hashable:
        """Equal for two normalisers that give the same samples."""
        numbers = (self.origin, self.extent, self.factor, self.shift)
        return tuple(np.asarray(one, dtype=float).tobytes() for one in numbers)

    def __call__(self, signal: Array) -> Array:
        return (signal - self.origin) / self.extent * self.factor + self.shift
