"""The training trials that an adaptable model carries, since self-training fits it anew."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from myocore.parts.windows import Array
from myocore.pipelines.adaptation.recentring import session_numbers
from myocore.pipelines.fitted import FittedPipeline
from myocore.pipelines.framing import Framing
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.training import Trainer
from myocore.recordings.dataset import Trial
from myocore.recordings.store import NoStore


@dataclass(frozen=True, eq=False)
class Examples:
    """Filtered and trimmed. No subject or session is named."""

    samples: np.ndarray
    """Of one trial after another."""
    trials: np.ndarray
    """For each: its session's number, its gesture's, and its start and stop in its recording."""

    @classmethod
    def of(cls, signals: TrialSignals, trials: Sequence[Trial], gestures: list[str]) -> Self:
        samples = np.concatenate([signals[trial] for trial in trials])
        with np.errstate(over="ignore"):
            narrow = samples.astype(np.float32)
        sessions = zip(session_numbers(trials), trials, strict=True)
        rows = [(number, gestures.index(t.gesture), t.start, t.stop) for number, t in sessions]
        return cls(narrow if np.array_equal(narrow, samples) else samples, np.array(rows))

    def self_trained(self, fitted: FittedPipeline, seed: int, heap: Array) -> FittedPipeline:
        trials = [
            Trial("", str(session), fitted.gestures[gesture], "", str(at), start, stop)
            for at, (session, gesture, start, stop) in enumerate(self.trials.tolist())
        ]
        signals = _Carried(fitted.framing, trials, self.samples)
        return Trainer(signals, trials, seed, unlabelled=heap).fit(fitted.pipeline)


class _Carried(TrialSignals):
    def __init__(self, framing: Framing, trials: list[Trial], samples: np.ndarray) -> None:
        super().__init__(NoStore(), framing)
        ends = np.cumsum([len(framing.kept(trial)) for trial in trials])
        self._own = dict(zip(trials, np.split(samples.astype(float), ends[:-1]), strict=True))

    def __getitem__(self, trial: Trial) -> Array:
        return self._own[trial]
