"""One pipeline on one subject: all that the analyses know of the engine."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar

import numpy as np

from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.common.wording import count, duration, listing
from myocore.evaluation.costs import Shape, cost
from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.plan import Plan, plan
from myocore.evaluation.protocols import Fold
from myocore.evaluation.tuning import TuningTrainer
from myocore.findings.analyses.samples import Sample, evenly
from myocore.parts.windows import Columns
from myocore.pipelines.extraction import TrialWindows
from myocore.pipelines.fitted import FittedPipeline
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.spec import Spec
from myocore.pipelines.training import Trainer
from myocore.pipelines.trial_cache import process_cache
from myocore.recordings.dataset import Dataset, Trial
from myocore.recordings.store import SignalStore

BUDGET_SECONDS = 45
"""Estimated, not measured, so that the same question covers the same folds on any machine."""
LIMIT_SECONDS = 300
MOST_FOLDS = 6

Item = TypeVar("Item")


@dataclass(frozen=True)
class Target:
    spec: Spec
    pipeline: Pipeline
    framing: Framing
    folds: list[Fold]
    store: SignalStore
    progress: Callable[[float], None] = field(default=lambda _: None)

    @classmethod
    def of(cls, dataset: Dataset, spec: Spec, subject: str, store: SignalStore) -> "Target":
        """Of the spec's first pipeline. The subject has folds in it."""
        return cls.by_subject(plan(dataset, spec), store)[subject]

    @classmethod
    def by_subject(cls, planned: Plan, store: SignalStore) -> dict[str, "Target"]:
        framing, folds = planned.folds_of(0)
        return {
            subject: cls(planned.spec, planned.pipelines[0], framing, list(own), store)
            for subject, own in groupby(folds, lambda fold: fold.subject)
        }

    @property
    def seed(self) -> int:
        return self.spec.first_seed

    @property
    def subject(self) -> str:
        return self.folds[0].subject

    @cached_property
    def trials(self) -> list[Trial]:
        """The subject's own, of any fold."""
        used = dict.fromkeys(t for f in self.folds for t in f.trials)
        return [trial for trial in used if trial.subject == self.subject]

    @cached_property
    def signals(self) -> TrialSignals:
        return TrialSignals(self.store, self.framing, process_cache())

    @property
    def before_deciding(self) -> list[str]:
        """The note for an analysis that looks at the classifier's own output."""
        decision = self.pipeline.decision
        decides = decision and (decision.vote > 1 or decision.reject_below)
        note = "This analysis scores each window on its own, before any voting or rejection."
        return [note] * bool(decides)

    def on_channels(self, kept: Sequence[int]) -> "Target":
        """The same with only some of its channels, given by their places among them."""
        names = tuple(self.framing.channels[place] for place in sorted(kept))
        columns = tuple(self.framing.columns[place] for place in sorted(kept))
        preparation = replace(self.pipeline.preparation, channels=names)
        kinds = tuple(self.framing.kinds[place] for place in sorted(kept))
        framing = Framing(preparation, columns, names, self.framing.rates, kinds)
        pipeline = replace(self.pipeline, preparation=preparation)
        return replace(self, pipeline=pipeline, framing=framing)

    def seconds(self, fold: Fold) -> float:
        """Estimated, for one fit. Raises InputError if the fold does not suit the pipeline."""
        shape = Shape.of([fold], self.framing, self.pipeline.is_tuned)
        return cost(self.pipeline, self.framing, shape).seconds

    def affordable(self, fits_each: float) -> list[Fold]:
        """As many folds as there is time for, spread over all of them."""
        seconds = fits_each * max(map(self.seconds, self.folds))
        refuse_long(seconds)
        return evenly(self.folds, int(np.clip(BUDGET_SECONDS // seconds, 1, MOST_FOLDS)))

    def each(self, steps: Sequence[Item]) -> Iterator[Item]:
        """The steps, with progress reported as each is done."""
        for done, step in enumerate(steps, 1):
            yield step
            self.progress(done / len(steps))

    def fit(self, fold: Fold) -> "FoldFit":
        """Folds that follow each other with the same training trials share a fit."""
        self.seconds(fold)
        if (key := fold.given) not in self._latest:
            self._latest.clear()
            trainer = TuningTrainer.of(self.signals, fold, self.seed)
            try:
                self._latest[key] = trainer, trainer.fit(self.pipeline)
            except InputError:
                raise
            except ValueError as error:
                raise InputError(f"The pipeline cannot be fitted here: {error!s:.300}") from None
        return FoldFit(fold, self.signals, *self._latest[key])

    def forget(self) -> None:
        """Free the memory of its latest fit and its filtered recordings."""
        for name in ("_latest", "signals"):
            self.__dict__.pop(name, None)

    @cached_property
    def _latest(self) -> dict[object, tuple[Trainer, FittedPipeline]]:
        return {}

    def untrained(self, trials: Sequence[Trial]) -> Sample:
        """The columns of trials that nothing is scored on, normalised by those trials."""
        trainer = Trainer(self.signals, trials, self.seed)
        windows = TrialWindows(self.signals, trials, trainer.normalizer)
        features = trainer.features(self.pipeline.candidates()[0].features)
        return _sample(windows, windows.columns(features), trainer.gestures)

    def answer(
        self, summary: str, folds: Sequence[Fold], notes: Sequence[str], covers: str = ""
    ) -> dict[str, Any]:
        """The keys that every result has."""
        names = [fold.name for fold in folds]
        share = f"{len(folds)} of {len(self.folds)} folds" if self.folds[1:] else "the one fold"
        if len(folds) == len(self.folds) > 1:
            share = f"all {len(folds)} folds" if folds[2:] else "both folds"
        covers = covers or f"{share}, testing {listing(names, MOST_FOLDS)}"
        return {
            "summary": summary,
            "covers": f"Subject {self.subject}, {covers}.",
            "subjects": [self.subject],
            "folds": names,
            "notes": list(dict.fromkeys(notes)),
        }


@dataclass(frozen=True)
class FoldFit:
    """The pipeline as the experiment fits it, on a fold's training trials alone, and its data."""

    fold: Fold
    _signals: TrialSignals
    _trainer: Trainer
    model: FittedPipeline

    def score(self) -> float:
        """Balanced accuracy on the fold's test trials, as the experiment measures it."""
        return HeldOut(self._signals, self.fold, self.model.normalizer).score(self.model)

    def training(self) -> Sample:
        """The windows that were trained on, as calibration left them."""
        columns = self._trainer.columns(self.model.pipeline.features)
        return _sample(self._trainer.windows, columns, self.fold.gestures)

    def sample(self, trials: Sequence[Trial]) -> Sample:
        gestures = list(dict.fromkeys(self.fold.gestures + distinct(t.gesture for t in trials)))
        windows = TrialWindows(self._signals, trials, self.model.normalizer)
        return _sample(windows, windows.columns(self.model.features), gestures)

    def require_every_stage(self) -> None:
        if len(self.model.stages) <= len(self.model.pipeline.transforms):
            raise InputError(
                f"Every column was constant in training ({self.fold.name}), so the transforms "
                "were not fitted. Check the normalisation and the feature's threshold."
            )


def _sample(windows: TrialWindows, columns: Columns, gestures: list[str]) -> Sample:
    trial = np.repeat(np.arange(len(windows.trials)), windows.counts)
    return Sample(columns.values, columns.names, windows.labels(gestures), gestures, trial)


def refuse_long(seconds: float) -> None:
    if seconds > LIMIT_SECONDS:
        raise InputError(
            f"This would take about {duration(seconds)} at the least, and the limit is "
            f"{duration(LIMIT_SECONDS)}. Run the pipeline with a longer stride, or with fewer "
            "gestures, features or tuned values, and analyse that run."
        )


def of_sessions(trials: Sequence[Trial]) -> str:
    """'24 trials of sessions 1 and 2'."""
    sessions = distinct(trial.session for trial in trials)
    noun = "sessions" if sessions[1:] else "session"
    return f"{count(len(trials), 'trial')} of {noun} {listing(sessions, 8)}"
