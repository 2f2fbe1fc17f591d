"""Choosing tuned parameters on inner folds, which hold training trials only."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.protocols import inner_folds
from myocore.pipelines.fitted import FittedPipeline
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.training import Trainer
from myocore.recordings.dataset import Trial


class TuningTrainer(Trainer):
    """A Trainer that also takes pipelines with `{tune: [...]}`."""

    def __init__(
        self,
        signals: TrialSignals,
        trials: Sequence[Trial],
        seed: int,
        calibration: Sequence[Trial] = (),
    ) -> None:
        super().__init__(signals, trials, seed, calibration)
        self._signals = signals

    def fit(self, pipeline: Pipeline) -> FittedPipeline:
        if pipeline.is_tuned:
            chosen = self._choose(pipeline.undecided.candidates())
            pipeline = replace(chosen, decision=pipeline.decision)
        return super().fit(pipeline)

    def _choose(self, candidates: list[Pipeline]) -> Pipeline:
        """The candidate that does best; of equals, the first."""
        scores = [
            sum(held.score(trainer.fit(candidate)) for trainer, held in self._inner)
            for candidate in candidates
        ]
        return candidates[int(np.argmax(np.round(scores, 12)))]

    @cached_property
    def _inner(self) -> list[tuple[Trainer, HeldOut]]:
        pairs = []
        for fold in inner_folds(self._sources, self._calibration):
            trainer = Trainer(self._signals, fold.train, self._seed, fold.calibration)
            pairs.append((trainer, HeldOut(self._signals, fold, trainer.normalizer)))
        return pairs
