"""What a pipeline seems to score when windows are shuffled across folds, as many papers do."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from myocore.common.ordering import distinct
from myocore.common.wording import listing
from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.protocols import Fold
from myocore.evaluation.tuning import TuningTrainer
from myocore.findings.analyses.target import Target
from myocore.parts.windows import Array
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.dataset import Conditions, Trial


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


def unseen(fold: Fold) -> list[str]:
    """What the test trials have and training lacks: 'subject', 'session' or a condition's name."""
    subjects = {trial.subject for trial in fold.train}
    sessions = {(trial.subject, trial.session) for trial in fold.train}
    values = {pair for trial in fold.train for pair in trial.conditions}
    # A new subject's sessions are new too, which goes without saying.
    known = [trial for trial in fold.test if trial.subject in subjects]
    return (
        ["subject"] * (len(known) < len(fold.test))
        + ["session"] * any((trial.subject, trial.session) not in sessions for trial in known)
        + distinct(name for trial in fold.test for name, _ in set(trial.conditions) - values)
    )


def _setting(trial: Trial) -> tuple[str, str, Conditions]:
    return trial.subject, trial.session, trial.conditions


def mixed(fold: Fold, rng: np.random.Generator) -> Fold:
    """With as many test repetitions of each gesture as the fold has, drawn from all its trials.

    Each subject, session and condition gives its share of them, as it does of shuffled windows.
    """
    trials = fold.trials
    wanted = Counter(key[0] for key in {(t.gesture, _setting(t), t.repetition) for t in fold.test})
    repetitions: dict[str, dict[object, set[str]]] = defaultdict(lambda: defaultdict(set))
    for trial in trials:
        repetitions[trial.gesture][_setting(trial)].add(trial.repetition)
    drawn = set()
    for gesture, settings in repetitions.items():
        row = [
            (gesture, setting, repetition)
            for setting, own in settings.items()
            for repetition in rng.permutation(distinct(own)).tolist()
        ]
        start, tested = rng.integers(len(row)), wanted[gesture]
        drawn |= {row[(start + step * len(row)) // tested] for step in range(tested)}
    tests = [(trial.gesture, _setting(trial), trial.repetition) in drawn for trial in trials]
    train = tuple(trial for trial, chosen in zip(trials, tests, strict=True) if not chosen)
    test = tuple(trial for trial, chosen in zip(trials, tests, strict=True) if chosen)
    return Fold(fold.subject, fold.name, train, test)


def _score(target: Target, signals: TrialSignals, fold: Fold) -> float:
    fitted = TuningTrainer(signals, fold.train, target.seed).fit(target.pipeline)
    return HeldOut(signals, fold, fitted.normalizer).score(fitted)


def _shuffled_score(target: Target, fold: Fold, rng: np.random.Generator) -> float:
    """With as many test windows of each gesture as the fold has, drawn from all its windows."""
    signals = _SingleWindows(target.signals, fold.trials)
    train: list[Trial] = []
    test: list[Trial] = []
    for gesture in fold.gestures:
        windows = [window for window in signals.samples if window.gesture == gesture]
        tested = sum(target.framing.windows(t) for t in fold.test if t.gesture == gesture)
        for window, place in zip(windows, rng.permutation(len(windows)), strict=True):
            (test if place < tested else train).append(window)
    return _score(target, signals, Fold(fold.subject, fold.name, tuple(train), tuple(test)))


def _adds(gain: float) -> str:
    if abs(gain) < 0.0005:
        return "changes nothing"
    return f"{'adds' if gain > 0 else 'takes away'} {100 * abs(gain):.1f} points"


def _mixing_notes(folds: Sequence[Fold], mixes: Sequence[Fold], new: str) -> list[str]:
    notes = [
        f"The mixed score keeps trials whole, but the tested {new} is also in training, so it does "
        f"not tell you how a new {new} would do. Like the shuffled score, it is tested on a sample "
        "of all the fold's trials."
    ]
    if any(fold.calibrates for fold in folds):
        notes.append(
            "Only the held-out score is calibrated. The other two take the calibration trials "
            "as ordinary ones."
        )
    alone = []
    for fold in mixes:
        trained = {(trial.gesture, _setting(trial)) for trial in fold.train}
        # A gesture that training lacks altogether is lacking after shuffling too.
        known = {gesture for gesture, _ in trained}
        alone += [t.gesture in known and (t.gesture, _setting(t)) not in trained for t in fold.test]
    if any(alone):
        notes.append(
            f"With so few repetitions, {sum(alone):,} of the {len(alone):,} mixed test trials have "
            f"no training trial of the same gesture and {new}. Some of the gain from seeing the "
            f"{new} is therefore counted under splitting trials."
        )
    return notes


def leakage(target: Target) -> dict[str, Any]:
    folds = target.affordable(3 + any(map(unseen, target.folds)))
    shuffling, mixing = (np.random.default_rng(target.seed) for _ in range(2))
    mixes = {fold.name: mixed(fold, mixing) for fold in folds if unseen(fold)}
    plain = replace(target, pipeline=target.pipeline.undecided)
    honest, shuffled, middle = [], [], list[float | None]()
    for fold in target.each(folds):
        honest.append(plain.fit(fold).score())
        shuffled.append(_shuffled_score(plain, fold, shuffling))
        mix = mixes.get(fold.name)
        middle.append(_score(plain, plain.signals, mix) if mix else None)
    # A fold with nothing unseen is mixed as it stands.
    seen = fmean(own if one is None else one for own, one in zip(honest, middle, strict=True))
    seeing, splitting = seen - fmean(honest), fmean(shuffled) - seen
    aspects = list(dict.fromkeys(aspect for fold in folds for aspect in unseen(fold)))
    summary = f"With whole trials held out, balanced accuracy is {fmean(honest):.1%}. "
    notes = [
        "Do not report the shuffled score as a result, because its test windows have neighbours "
        "from the same trial in training. It is never ranked.",
        *target.before_deciding,
    ]
    if new := listing(aspects):
        summary += (
            f"Seeing the tested {new} in training {_adds(seeing)}, which gives {seen:.1%}. "
            f"Splitting trials too, by shuffling their windows, {_adds(splitting)}, which gives "
            f"{fmean(shuffled):.1%}."
        )
        notes += _mixing_notes(folds, list(mixes.values()), new)
    else:
        summary += f"With windows shuffled across folds, it appears to be {fmean(shuffled):.1%}"
        higher = splitting >= 0.0005
        summary += f", so leakage {_adds(splitting)}." if higher else ", which is no higher."
    return target.answer(summary, folds, notes) | {
        "by_trial": honest,
        "mixed_trials": middle,
        "shuffled_leaky": shuffled,
        "unseen": aspects,
        "gain_from_seeing": seeing if aspects else None,
        "gain_from_splitting": splitting,
    }
