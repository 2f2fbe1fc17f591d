"""What a feature takes and gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Columns:
    """A row per window, and a readable name per column."""

    values: Array
    names: list[str]


@dataclass(frozen=True)
class Windows:
    """A batch of normalised windows. A window's features must not depend on the others."""

    x: Array
    """Windows by channels by samples, contiguous. Shared between features: do not write to it."""
    rate_hz: float
    channels: tuple[str, ...]
    span: tuple[float, float] | None = None
    """The range that the training samples were normalised to, for a feature that `uses_span`."""
    learned: Any = None
    """What the feature's `learn` hook found in the training windows, if it has been fitted."""

    def per_channel(self, values: Array, labels: Iterable[object]) -> Columns:
        """Columns from an array of windows by channels by labels, named 'channel: label'."""
        labels = list(labels)
        names = [f"{channel}: {label}" for channel in self.channels for label in labels]
        return Columns(values.reshape(len(self.x), len(names)), names)


Batches = Callable[[], Iterable[Windows]]
"""Each call starts another pass over the same windows."""
