"""The windows that an analysis looks at, and thinning them out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from myocore.parts.windows import Array


@dataclass(frozen=True)
class Sample:
    """Windows as feature columns, before any scaling."""

    x: Array
    names: list[str]
    truth: np.ndarray
    """Each window's gesture, as its index in `gestures`."""
    gestures: list[str]
    trial: np.ndarray
    """Each window's trial, as its index in those that were asked for."""

    def thinned(self, most: int) -> "Sample":
        """About `most` windows at even steps, the same number of each gesture where it has them."""
        codes = np.unique(self.truth)
        each = max(1, most // len(codes))
        rows = [row for code in codes for row in evenly(np.flatnonzero(self.truth == code), each)]
        return replace(self, x=self.x[rows], truth=self.truth[rows], trial=self.trial[rows])


def mean_recall(truth: np.ndarray, predicted: np.ndarray) -> float:
    """Balanced accuracy, from gesture numbers."""
    return float(np.mean([np.mean(predicted[truth == code] == code) for code in np.unique(truth)]))


def evenly(items: Any, most: int) -> list[Any]:
    """At most so many of the items, at even steps from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]
