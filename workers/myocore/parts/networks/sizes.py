"""How large a network's parts are for a window, and how long it trains. It needs no PyTorch."""

from dataclasses import dataclass
from math import ceil
from typing import Self

BATCH = 64
ROUND = 50
"""Steps between two looks at the held-out trials."""
PATIENCE = 4
"""Rounds without a better held-out loss, after which the search ends."""
FEWEST_ROUNDS, TUNING_ROUNDS = 6, 4


@dataclass(frozen=True)
class Stem:
    """The filters that both networks begin with."""

    taps: int
    stride: int
    outputs: int

    @classmethod
    def of(cls, samples: int) -> Self:
        taps, stride = min(max(samples // 12, 3), 16, samples), max(1, samples // 96)
        return cls(taps, stride, (samples - taps) // stride + 1)

    def pool(self, stretches: int) -> int:
        return max(1, self.outputs // stretches)


def most_rounds(windows: int, epochs: int) -> int:
    return min(max(ceil(epochs * windows / BATCH / ROUND), FEWEST_ROUNDS), 2 * epochs)
