"""Fold scores, and how they add up to a subject's and a pipeline's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from myocore.evaluation.scoring.confusion import Confusion
from myocore.evaluation.scoring.metrics import METRICS

NO_FOLD = "This subject has no fold whose trials are long enough for this window and trim."


@dataclass(frozen=True)
class FoldScore:
    subject: str
    fold: str
    session: str = ""
    balanced_accuracy: float | None = None
    accuracy: float | None = None
    confusion: Confusion = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    """The further ones that this fold defines."""
    fit_seconds: float = 0.0
    timing: dict[str, float] = field(default_factory=dict)
    """The parts of the response time, if this fold was timed."""
    chosen: dict[str, Any] = field(default_factory=dict)
    """The values that tuning chose, by 'PART.parameter'."""
    selected: list[str] = field(default_factory=list)
    """The columns that selection kept."""
    notes: list[str] = field(default_factory=list)
    error: str = ""
    conditions: list[dict[str, Any]] = field(default_factory=list)
    """For each combination of conditions that is tested: its `labels`, and its `metrics`."""
    curve: list[dict[str, Any]] = field(default_factory=list)
    """How a network's training went."""

    @property
    def measured(self) -> dict[str, float | None]:
        """Every metric, with None for one that the fold does not define."""
        found = {"balanced_accuracy": self.balanced_accuracy, "accuracy": self.accuracy}
        return dict.fromkeys(METRICS) | found | self.metrics


def whole_mean(values: Iterable[float | None]) -> float | None:
    """The mean, or None if any value is missing: a mean over the rest would not be comparable."""
    values = list(values)
    present = [value for value in values if value is not None]
    return fmean(present) if present and len(present) == len(values) else None


def ranks(scores: Sequence[float | None]) -> list[int | None]:
    """1 for the best. Equal scores share a rank, and a missing score has none."""
    rounded = [None if score is None else round(score, 12) for score in scores]
    first: dict[float | None, int] = {}
    for place, score in enumerate(sorted((s for s in rounded if s is not None), reverse=True), 1):
        first.setdefault(score, place)
    return [first.get(score) for score in rounded]
