"""The axis of the dots and intervals that a table draws in its rows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

_STEPS = (1, 2, 5, 10, 20, 25)
_MOST_STEPS = 5
_FAR_BEHIND = 0.25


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

    @classmethod
    def near_the_best(cls, rows: Iterable[Sequence[float | None]]) -> Self:
        """Each row is a score and the ends of its interval. Those far behind are left off the
        axis, or one failure would squeeze all the close contenders into a corner."""
        scored = [(row[0], row) for row in rows if row[0] is not None]
        least = max((score for score, _ in scored), default=0) - _FAR_BEHIND
        return cls.around(value for score, row in scored if score >= least for value in row)

    @property
    def low(self) -> float:
        return self.ticks[0] / 100

    @property
    def style(self) -> str:
        """The custom properties by which leaderboards.css places the marks."""
        return f"--from: {self.low}; --to: {self.ticks[-1] / 100}; --steps: {len(self.ticks) - 1}"
