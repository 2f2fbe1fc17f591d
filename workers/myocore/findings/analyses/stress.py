"""The score as simulated faults are put into the test signals. Training is left as it was."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import floor
from statistics import fmean
from typing import Any
from zlib import crc32

import numpy as np
from numpy.random import default_rng
from scipy.ndimage import uniform_filter1d

from myocore.common.wording import listing
from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.protocols import Fold
from myocore.evaluation.protocols.folds import grouped
from myocore.findings.analyses.samples import evenly
from myocore.findings.analyses.target import Target
from myocore.parts.features.common import ratio
from myocore.parts.features.steady import Baseline
from myocore.parts.windows import Array, Windows
from myocore.pipelines.framing import Framing
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.dataset import Trial
from myocore.recordings.store import Signal

MOST_TEST_WINDOWS, MOST_CHANNELS, MOST_MEASURED_TRIALS = 1000, 8, 100
TURNS = (-2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2)
GAINS, UNEVEN_GAINS, NOISES = (0.25, 0.5, 2, 4), (1.25, 1.5, 2), (0.03, 0.1, 0.3, 1)
_ENVELOPE_S = 0.2
SIMULATED = (
    "These faults are simulated, so the scores are never ranked. A real fault can do more harm "
    "or less."
)


@dataclass(frozen=True)
class Swing:
    """A recording's selected channels, measured from their resting level in training."""

    x: Array
    size: Array
    """Each channel's RMS in training."""
    raw: np.ndarray
    """Whether each channel is raw EMG, and not an envelope or a force."""
    rng: np.random.Generator


@dataclass(frozen=True)
class Fault:
    kind: str
    amount: float | str
    """A number, or a channel's name."""
    apply: Callable[[Swing], Array]


def _turned(framing: Framing, turn: float, swing: Swing) -> Array:
    """An electrode between two places is as loud as something between them."""
    ring, x, part = list(framing.ring), swing.x.copy(), turn - floor(turn)
    before, after = (np.roll(x[:, ring], floor(turn) + step, axis=1) for step in (0, 1))
    if part and swing.raw[ring].all():
        # A mix of raw signals would make neighbours far more alike than real electrodes are.
        span = max(3, round(_ENVELOPE_S * framing.rates[0]))
        own, other = (uniform_filter1d(np.abs(one), span, axis=0) for one in (before, after))
        x[:, ring] = before * (1 - part + part * ratio(other, own))
    else:
        x[:, ring] = (1 - part) * before + part * after
    return x


def _scaled(gains: Array | float, swing: Swing) -> Array:
    return swing.x * gains


def _noisy(share: float, swing: Swing) -> Array:
    return swing.x + share * swing.size * swing.rng.standard_normal(swing.x.shape)


def faults(framing: Framing, raw: np.ndarray) -> Iterator[Fault]:
    places = np.arange(len(framing.channels))
    for turn in TURNS if framing.ring else ():
        yield Fault("turn", turn, partial(_turned, framing, turn))
    for kind, gain, some in (("lost", 0, places), ("reversed", -1, places[raw])):
        for place in evenly(list(some), MOST_CHANNELS) if len(some) else ():
            gains = np.where(places == place, gain, 1.0)
            yield Fault(kind, framing.channels[place], partial(_scaled, gains))
    for factor in GAINS:
        yield Fault("gain", factor, partial(_scaled, factor))
    for factor in UNEVEN_GAINS if len(places) > 1 else ():
        yield Fault("uneven", factor, partial(_scaled, np.where(places % 2, 1 / factor, factor)))
    for share in NOISES:
        yield Fault("noise", share, partial(_noisy, share))


class _FaultySignals(TrialSignals):
    """The fault goes in before the filters, as a real one would."""

    def __init__(self, target: Target, baseline: Baseline, fault: Fault) -> None:
        super().__init__(target.store, target.framing)
        self._seed, self._baseline, self._fault = target.seed, baseline, fault
        self._latest: dict[str, Signal] = {}

    def recording(self, key: str) -> Signal:
        if key not in self._latest:
            signal, columns = np.array(super().recording(key), float), self.framing.columns
            rest, unit = np.ravel(self._baseline.idle), np.ravel(self._baseline.levels.unit)
            size, rng = np.nan_to_num(unit, posinf=0), [self._seed, crc32(key.encode())]
            swing = Swing(signal[:, columns] - rest, size, _raw(self._baseline), default_rng(rng))
            signal[:, columns] = self._fault.apply(swing) + rest
            self._latest = {key: signal}
        return self._latest[key]


def _raw(baseline: Baseline) -> np.ndarray:
    return ~baseline.holds_level.ravel()


def _baseline(target: Target, fold: Fold) -> Baseline:
    """Of the training trials as they were recorded, in pieces of a window's length."""
    framing = target.framing
    length = max(1, round(framing.window * framing.rates[0] / framing.rate_hz))
    batches = []
    for trial in evenly(fold.train, MOST_MEASURED_TRIALS):
        x = np.asarray(target.signals.unfiltered(trial)[:, framing.columns], float)
        if pieces := len(x) // length:
            x = x[: pieces * length].reshape(pieces, length, -1).swapaxes(1, 2)
            batches.append(Windows(x, framing.rates[0], framing.channels))
    return Baseline.fit(lambda: batches)


def _some_trials(fold: Fold, framing: Framing) -> tuple[Trial, ...]:
    """Whole trials of every gesture."""
    share = min(1, MOST_TEST_WINDOWS / sum(map(framing.windows, fold.test)))
    by_gesture = grouped("gesture", fold.test).values()
    kept = {t for own in by_gesture for t in evenly(own, max(1, round(share * len(own))))}
    return tuple(trial for trial in fold.test if trial in kept)


def stress_test(target: Target) -> dict[str, Any]:
    framing, first = target.framing, target.folds[0]
    raw = _raw(_baseline(target, first))
    tried = list(faults(framing, raw))
    tested = sum(map(framing.windows, _some_trials(first, framing)))
    # A window is taken to cost a third as much to test as to train on.
    folds = target.affordable(1 + len(tried) * tested / 3 / sum(map(framing.windows, first.train)))
    plain, scores, notes = [], [list[float]() for _ in tried], [SIMULATED]
    for fold in target.each(folds):
        model, baseline = target.fit(fold).model, _baseline(target, fold)
        some = replace(fold, test=_some_trials(fold, framing))
        if len(some.test) < len(fold.test):
            notes.append(f"About {MOST_TEST_WINDOWS:,} windows of each fold are tested.")
        plain.append(HeldOut(target.signals, some, model.normalizer).score(model))
        for fault, own in zip(tried, scores, strict=True):
            signals = _FaultySignals(target, baseline, fault)
            own.append(HeldOut(signals, some, model.normalizer).score(model))
    found: dict[str, list[dict[str, Any]]] = {}
    for fault, own in zip(tried, scores, strict=True):
        point = {"amount": fault.amount, "balanced_accuracy": fmean(own), "folds": own}
        found.setdefault(fault.kind, []).append(point)
    untouched = {"balanced_accuracy": fmean(plain), "folds": plain}
    answer = target.answer(_summary(fmean(plain), found), folds, [*notes, *_notes(target, raw)])
    return answer | {"simulated": True, "untouched": untouched, "faults": found}


def _notes(target: Target, raw: np.ndarray) -> Iterator[str]:
    if not target.framing.ring:
        yield "Turning is not simulated, because the channels are not stated to be a whole ring."
    elif target.framing.turns:
        yield "This pipeline is also trained on simulated turns, so its scores here are optimistic."
    if not raw.all():
        yield "An envelope or a force has no lead to reverse, so such channels are not reversed."
    if target.folds[0].calibrates:
        yield "The faults are added after calibration, so calibration cannot correct them."


def typical_scores(found: dict[str, list[dict[str, Any]]]) -> dict[str, float]:
    """The mean score under each of the commonest faults, by the words for it."""
    told = {
        "turn": ("with the ring turned by one electrode", (-1, 1)),
        "lost": ("with a channel lost", None),
        "reversed": ("with a lead reversed", None),
        "gain": ("with the gain halved or doubled", (0.5, 2)),
    }
    scores = {}
    for kind, (words, amounts) in told.items():
        if points := [p for p in found.get(kind, ()) if not amounts or p["amount"] in amounts]:
            scores[words] = fmean(p["balanced_accuracy"] for p in points)
    return scores


def _summary(plain: float, found: dict[str, list[dict[str, Any]]]) -> str:
    clauses = [f"{score:.1%} {words}" for words, score in typical_scores(found).items()]
    return (
        f"Balanced accuracy is {plain:.1%} on the signals as recorded. Under simulated faults it "
        f"averages {listing(clauses, 4)}."
    )
