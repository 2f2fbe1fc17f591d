"""From windows to feature columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.steps import Step
from myocore.parts.windows import Columns, Windows
from myocore.pipelines.guarding import guarded_feature
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.thinning import thinned
from myocore.pipelines.windowing import KEPT_VALUES, cut, in_batches
from myocore.recordings.dataset import Trial


@dataclass(frozen=True, eq=False)
class FittedFeature:
    """A feature, with whatever its traits say that it takes from the training trials."""

    step: Step
    span: tuple[float, float] | None = None
    learned: object = None

    def __call__(self, batches: Iterable[Windows], windows: int) -> Columns:
        """The columns of so many windows in all."""
        values, filled = None, 0
        for batch in batches:
            found = extract(self.step, replace(batch, span=self.span, learned=self.learned))
            if values is None:
                values = np.empty((windows, len(found.names)))
            values[filled : filled + len(batch.x)] = found.values
            filled += len(batch.x)
        assert values is not None
        values.flags.writeable = False
        return Columns(values, found.names)


def extract(step: Step, windows: Windows) -> Columns:
    """One feature's named, finite columns."""
    found = guarded_feature(step, windows) if step.plugin else step(windows)
    columns = found if isinstance(found, Columns) else windows.per_channel(found, [step.name])
    if not (finite := np.isfinite(columns.values).all(axis=0)).all():
        raise InputError(
            f"The column '{columns.names[finite.argmin()]}' is not a finite number in every "
            "window. Normalise the signal, or leave the feature out."
        )
    return columns


def joined(found: Sequence[Columns]) -> Columns:
    if len(found) == 1:
        return found[0]
    names = [name for columns in found for name in columns.names]
    return Columns(np.hstack([columns.values for columns in found]), names)


class TrialWindows:
    """The normalised windows of some trials. Nothing is fitted here, and no feature computed twice.

    `rows` are the numbers of the windows to keep, where they are thinned. `kept_values` is how
    many samples may stay in memory from one feature to the next.
    """

    def __init__(
        self,
        signals: TrialSignals,
        trials: Sequence[Trial],
        normalizer: Normalizer,
        rows: np.ndarray | None = None,
        kept_values: int = KEPT_VALUES,
    ) -> None:
        self.signals, self.trials, self.normalizer = signals, trials, normalizer
        self._framing = framing = signals.framing
        self.counts = [framing.windows(trial) for trial in trials]
        """The windows of each trial."""
        self.rows = rows
        self._picks: list[np.ndarray] | None = None
        if rows is not None:
            starts = np.cumsum(self.counts) - self.counts
            parts = np.split(rows, np.searchsorted(rows, starts[1:]))
            self._picks = [part - start for part, start in zip(parts, starts, strict=True)]
            self.counts = list(map(len, parts))
        self._few = sum(self.counts) * len(framing.channels) * framing.window <= kept_values
        self._columns: dict[FittedFeature, Columns] = {}

    def labels(self, gestures: Sequence[str]) -> np.ndarray:
        """Each window's gesture, as its index in `gestures`."""
        return np.repeat([gestures.index(trial.gesture) for trial in self.trials], self.counts)

    def trial_numbers(self) -> np.ndarray:
        """Each window's trial, as its index in `trials`."""
        return np.repeat(np.arange(len(self.trials)), self.counts)

    def thinned(self, most: int | None, calibration: int = 0) -> "TrialWindows":
        """At most so many of these. `calibration` is how many of the last trials are that."""
        if not most or sum(self.counts) <= most:
            return self
        rows = thinned(self.counts, [trial.gesture for trial in self.trials], most, calibration)
        rows = rows if self.rows is None else self.rows[rows]
        return TrialWindows(self.signals, self.trials, self.normalizer, rows)

    def batches(self) -> Iterable[Windows]:
        return self._kept if self._few else self._cut()

    def columns(self, features: Sequence[FittedFeature]) -> Columns:
        for feature in features:
            if feature not in self._columns:
                self._columns[feature] = self._compute(feature)
        return joined([self._columns[feature] for feature in features])

    def _compute(self, feature: FittedFeature) -> Columns:
        if feature.step.part.learn or self._picks or not self.signals.cache:
            return feature(self.batches(), sum(self.counts))
        # Any fold that has the same normaliser gives a trial the same columns.
        depends_on = feature.step, feature.span, self.normalizer.mapping
        parts = self.signals.per_trial(depends_on, self.trials, partial(self._by_trial, feature))
        values = np.concatenate([part.values for part in parts])
        values.flags.writeable = False
        return Columns(values, parts[0].names)

    def _by_trial(self, feature: FittedFeature, trials: Sequence[Trial]) -> list[Columns]:
        whole = len(trials) == len(self.trials)
        some = self if whole else TrialWindows(self.signals, trials, self.normalizer, kept_values=0)
        found = feature(some.batches(), sum(some.counts))
        parts = np.split(found.values, np.cumsum(some.counts)[:-1])
        return [Columns(part, found.names) for part in parts]

    @cached_property
    def _kept(self) -> list[Windows]:
        return list(self._cut())

    def _cut(self) -> Iterator[Windows]:
        picks: list[Any] = [slice(None)] * len(self.trials) if self._picks is None else self._picks
        views = (
            cut(self.normalizer(self.signals[trial]), self._framing)[chosen]
            for trial, chosen, windows in zip(self.trials, picks, self.counts, strict=True)
            if windows
        )
        return in_batches(views, self._framing)
