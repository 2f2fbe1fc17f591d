"""What a pipeline seems to score when windows are shuffled across folds, as many papers do."""

from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.protocols import Fold
from myocore.evaluation.tuning import TuningTrainer
from myocore.findings.analyses.target import Target
from myocore.parts.windows import Array
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.dataset import Trial


class _SingleWindows(TrialSignals):
    """Every window as a trial of its own, so that the engine can be made to split a trial."""

    def __init__(self, signals: TrialSignals, trials: tuple[Trial, ...]) -> None:
        whole = signals.framing
        # These trials are cut from samples that are already filtered and trimmed.
        untrimmed = replace(whole.preparation, trim_ms=0)
        self.framing = replace(whole, preparation=untrimmed, rates=(whole.rate_hz,))
        self.samples: dict[Trial, Array] = {}
        for number, trial in enumerate(trials):
            signal = signals[trial]
            for start in range(0, whole.windows(trial) * whole.stride, whole.stride):
                window = replace(trial, signal=str(number), start=start, stop=start + whole.window)
                self.samples[window] = signal[window.start : window.stop]

    def __getitem__(self, trial: Trial) -> Array:
        return self.samples[trial]


def _shuffled_score(target: Target, fold: Fold, rng: np.random.Generator) -> float:
    """With as many test windows of each gesture as the fold has, drawn from all its windows."""
    signals = _SingleWindows(target.signals, fold.train + fold.calibration + fold.test)
    train: list[Trial] = []
    test: list[Trial] = []
    for gesture in fold.gestures:
        windows = [window for window in signals.samples if window.gesture == gesture]
        tested = sum(target.framing.windows(t) for t in fold.test if t.gesture == gesture)
        for window, place in zip(windows, rng.permutation(len(windows)), strict=True):
            (test if place < tested else train).append(window)
    fitted = TuningTrainer(signals, train, target.spec.seed).fit(target.pipeline)
    shuffled = Fold(fold.subject, fold.name, tuple(train), tuple(test))
    return HeldOut(signals, shuffled, fitted.normalizer).score(fitted)


def leakage(target: Target) -> dict[str, Any]:
    folds, rng = target.affordable(3), np.random.default_rng(target.spec.seed)
    plain = replace(target, pipeline=target.pipeline.undecided)
    scores = [(plain.fit(f).score(), _shuffled_score(plain, f, rng)) for f in target.each(folds)]
    honest, shuffled = zip(*scores, strict=True)
    gain = 100 * (fmean(shuffled) - fmean(honest))
    summary = (
        f"With whole trials held out, balanced accuracy is {fmean(honest):.1%}. With windows "
        f"shuffled across folds it seems to be {fmean(shuffled):.1%}"
    ) + (f": leakage adds {gain:.1f} points." if gain >= 0.05 else ", which is no higher.")
    notes = [
        "The shuffled score is not a result: its test windows have neighbours from the same trial "
        "in training. It is never ranked.",
        *target.before_deciding,
    ]
    if (kind := target.spec.protocol.kind) != "within-session":
        mixed = kind.removeprefix("cross-")
        notes.append(f"Shuffling also puts the tested {mixed} in training, which adds to the gain.")
    found = {"by_trial": list(honest), "shuffled_leaky": list(shuffled)}
    return target.answer(summary, folds, notes) | found
