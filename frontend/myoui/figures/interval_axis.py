"""The axis of the dots and intervals that a table draws in its rows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

_STEPS = (1, 2, 5, 10, 20, 25)
_MOST_STEPS = 5


@dataclass(frozen=True)
class IntervalAxis:
    ticks: range
    """In per cent, evenly spaced from one end to the other."""

    @classmethod
    def around(cls, shares: Iterable[float | None]) -> Self:
        """Fitted to these, since an axis from 0 to 100% would hide their differences."""
        values = [round(100 * share, 6) for share in shares if share is not None] or [0, 100]
        for step in _STEPS:
            low = min(100 - step, step * math.floor(min(values) / step))
            high = max(low + step, step * math.ceil(max(values) / step))
            if high - low <= _MOST_STEPS * step:
                break
        return cls(range(low, high + 1, step))

    @property
    def style(self) -> str:
        """The custom properties by which leaderboards.css places the marks."""
        low, high = self.ticks[0] / 100, self.ticks[-1] / 100
        return f"--from: {low}; --to: {high}; --steps: {len(self.ticks) - 1}"
