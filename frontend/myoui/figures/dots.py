"""Dots with intervals for the rows of a table, on one axis that is fitted to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

from myocore.evaluation.scoring.metrics import Metric
from myoui.figures.scores import Row


@dataclass(frozen=True)
class DotAxis:
    low: float
    high: float

    def style(self, row: Row) -> str:
        """The custom properties by which results.css places a row's dot and line."""
        values = row["mean"], *(row["interval"] or (row["mean"],) * 2)
        return "; ".join(
            f"--{name}: {(value - self.low) / (self.high - self.low):.3f}"
            for name, value in zip(("at", "low", "high"), values, strict=True)
        )


def dot_axis(rows: Sequence[Row], metric: Metric) -> DotAxis | None:
    """From a round number to a round number. None unless there are two different values."""
    values = [value for row in rows for value in row["interval"] or (row["mean"],)]
    if len(rows) < 2 or (span := max(values) - min(values)) < 1e-9:
        return None
    step = max(0.001, 10 ** floor(log10(span) - 0.7))
    low, high = step * floor(min(values) / step), step * ceil(max(values) / step)
    return DotAxis(max(low, metric.bounds[0]), min(high, metric.bounds[1]))
