"""Running a work unit."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.protocols import Fold, by_training
from myocore.evaluation.response_time import Stopwatch
from myocore.evaluation.scoring.predictions import scored
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.tuning import TuningTrainer
from myocore.evaluation.units import Cell, Unit
from myocore.parts.steps import written
from myocore.pipelines.fitted import FittedPipeline, Prediction
from myocore.pipelines.pipeline import Pipeline, numbered
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.trial_cache import process_cache
from myocore.pipelines.windowing import KEPT_VALUES
from myocore.pipelines.zero_level import ZeroLevel
from myocore.recordings.store import SignalStore

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    position: int
    score: FoldScore
    arrays: dict[str, np.ndarray]
    """Per test window: `truth`, `predicted` and any `probabilities`, whose numbers index
    `gestures`. `counts` holds the number of windows in each test trial. Empty after a failure.

    With a vote or rejection `predicted` holds the decisions, −1 for a rejected window, and
    `undecided` what the classifier said. The probabilities are always the classifier's own."""

    @property
    def cell(self) -> Cell:
        return self.score.fold, self.position


def run_unit(unit: Unit, store: SignalStore, timed: str | None = None) -> Iterator[Outcome]:
    """An outcome for each pipeline on each fold, with response times on the fold named `timed`.

    One pipeline's or one fold's failure is its own, and the rest go on.
    """
    for folds in by_training(unit.folds):
        shared = _SharedFit(TrialSignals(store, unit.framing, process_cache()), folds, unit.seed)
        for position, pipeline in unit.pipelines.items():
            for fold in folds:
                try:
                    yield Outcome(position, *shared.test(pipeline, fold, fold.name == timed))
                # A plug-in may call sys.exit.
                except (Exception, SystemExit) as error:
                    log.debug("Pipeline %s failed on %s", position, fold.name, exc_info=True)
                    failed = FoldScore(fold.subject, fold.name, fold.session, error=reason(error))
                    yield Outcome(position, failed, {})


class _SharedFit:
    """Folds that have the same training trials. A pipeline is fitted once for all of them."""

    def __init__(self, signals: TrialSignals, folds: Sequence[Fold], seed: int) -> None:
        self._signals, self._folds, self._seed = signals, folds, seed
        self._held: dict[str, HeldOut] = {}
        self._stopwatch = Stopwatch()
        self._latest: tuple[Pipeline, FittedPipeline | Exception] | None = None
        self._said: dict[str, Prediction] = {}

    @cached_property
    def _trainer(self) -> TuningTrainer:
        return TuningTrainer.of(self._signals, self._folds[0], self._seed)

    @cached_property
    def _zero_level(self) -> ZeroLevel:
        return ZeroLevel(self._signals, self._folds[0].train, self._trainer.normalizer)

    def _fit(self, pipeline: Pipeline) -> FittedPipeline:
        if self._latest is None or self._latest[0] != pipeline.undecided:
            self._latest, self._said = None, {}
            try:
                self._latest = pipeline.undecided, self._trainer.fit(pipeline.undecided)
            except Exception as error:
                self._latest = pipeline.undecided, error
        if isinstance(fitted := self._latest[1], Exception):
            raise fitted
        return fitted.deciding(pipeline.decision)

    def test(
        self, pipeline: Pipeline, fold: Fold, timed: bool
    ) -> tuple[FoldScore, dict[str, np.ndarray]]:
        fitted = self._fit(pipeline)
        if fold.name not in self._held:
            room = KEPT_VALUES // len(self._folds)
            self._held[fold.name] = HeldOut(self._signals, fold, fitted.normalizer, room)
        held = self._held[fold.name]
        if fold.name not in self._said:
            self._said[fold.name] = held.classify(fitted)
        said = self._said[fold.name]
        predicted = fitted.decide(said, held.windows.counts)
        kept = None if said.probabilities is None else said.probabilities.astype(np.float32)
        score = replace(
            scored(fold, held.windows.counts, held.truth, predicted, kept),
            fit_seconds=fitted.fit_seconds,
            timing=self._stopwatch.time(fitted, held.windows) if timed else {},
            chosen=_chosen(pipeline, fitted),
            selected=fitted.selected,
            curve=fitted.curve,
            notes=[*fitted.notes, *self._zero_level.notes(fitted)],
        )
        arrays = {
            "gestures": np.array(fold.gestures),
            "counts": np.array(held.windows.counts),
            "truth": held.truth.astype(np.int32),
            "predicted": predicted.astype(np.int32),
        }
        if pipeline.decision:
            arrays["undecided"] = said.gestures.astype(np.int32)
        if kept is not None:
            arrays["probabilities"] = kept
        return score, arrays


def reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Use a longer stride, or fewer columns."
    if isinstance(error, OSError):
        return f"The worker could not read or write a file: {error.strerror or 'no reason given'}."
    return f"{type(error).__name__}: {' '.join(str(error).split()):.400}"


def _chosen(pipeline: Pipeline, fitted: FittedPipeline) -> dict[str, Any]:
    steps = numbered(pipeline.steps)
    return {
        f"{part}.{name}": written(getattr(got.parameters, name))
        for (part, asked), got in zip(steps.items(), fitted.pipeline.steps, strict=True)
        for name in asked.tuned
    }
