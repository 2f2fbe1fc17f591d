"""Dietterich's 5x2cv paired t-test of two pipelines, halving by repetition."""

from collections import Counter
from dataclasses import replace
from statistics import median_high
from typing import Any

import numpy as np
from scipy import stats

from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.common.wording import count
from myocore.evaluation.protocols import Fold
from myocore.evaluation.scoring.metrics import p_text
from myocore.findings.analyses.samples import evenly
from myocore.findings.analyses.splits import halved, repeated
from myocore.findings.analyses.target import BUDGET_SECONDS, Target, of_sessions, refuse_long
from myocore.parts.windows import Array
from myocore.recordings.dataset import Trial

FEWEST_REPETITIONS = 6
"""With fewer the halves are too alike, and equal pipelines are told apart up to 18% of the time."""
STRICT_LEVEL = 0.025
"""The ten halves share trials, which makes p too small. Below this it errs under 5% of the time."""


def t_test(differences: Array) -> tuple[float | None, float | None]:
    """t and its two-sided p from five pairs of differences. None if no pair has any variance."""
    variance = np.var(differences, axis=1, ddof=1).mean()
    if variance < 1e-20:
        return None, None
    t = float(differences[0, 0] / np.sqrt(variance))
    return t, float(2 * stats.t.sf(abs(t), 5))


def _folds(trials: list[Trial], seed: int) -> list[Fold]:
    rng = np.random.default_rng(seed)
    halvings = [halved(trials, rng) for _ in range(5)]
    return [fold for h in halvings for fold in (h, replace(h, train=h.test, test=h.train))]


def _repetitions(trials: list[Trial]) -> int:
    """Of a typical gesture, in all sessions."""
    different = {(trial.gesture, trial.session, trial.repetition) for trial in trials}
    return median_high(Counter(gesture for gesture, *_ in different).values())


def _affordable(trials: list[Trial], targets: tuple[Target, Target]) -> list[Trial]:
    """As many sessions as there is time for, but no fewer than the test needs."""
    sessions = distinct(trial.session for trial in trials)
    needed = min(FEWEST_REPETITIONS, _repetitions(trials))
    for most in range(len(sessions), 0, -1):
        chosen = evenly(sessions, most)
        fewer = [trial for trial in trials if trial.session in chosen]
        if _repetitions(fewer) < needed:
            break
        kept, halves = fewer, _folds(fewer, 0)[:2]
        seconds = 5 * sum(target.seconds(half) for target in targets for half in halves)
        if seconds <= BUDGET_SECONDS:
            break
    refuse_long(seconds)
    return kept


def five_by_two(first: Target, second: Target, names: tuple[str, str]) -> dict[str, Any]:
    shared = set(second.trials)
    trials = repeated([trial for trial in first.trials if trial in shared])
    if len({trial.gesture for trial in trials}) < 2:
        raise InputError(
            "Halving needs two or more repetitions of two or more gestures in a session, and "
            f"subject {first.subject} has fewer. Choose another subject, or record more."
        )
    notes = []
    if left_out := len(shared.union(first.trials)) - len(trials):
        notes.append(
            f"The test leaves out {count(left_out, 'trial')}. A trial is left out if it is the "
            "only repetition in its session, or is too short for one of the pipelines."
        )
    kept = _affordable(trials, (first, second))
    folds = _folds(kept, first.seed)
    if len({trial.session for trial in kept}) > 1 or first.spec.protocol.kind != "within-session":
        notes.append(
            "Both halves contain the same subject and sessions. These scores therefore differ from "
            "the experiment's, and do not tell you how a new session or person would do."
        )
    scores = np.array(
        [[one.fit(fold).score() for one in (first, second)] for fold in first.each(folds)]
    )
    differences = (scores[:, 0] - scores[:, 1]).reshape(5, 2)
    t, p = t_test(differences)
    means = scores.mean(axis=0)
    summary = f"{names[0]} scores {means[0]:.1%} and {names[1]} scores {means[1]:.1%} on average. "
    if t is None or p is None:
        summary += (
            "The two halves always gave the same difference, so the t-test cannot be computed."
            if differences.any()
            else "They tie in all ten halves, so there is nothing to test."
        )
    elif (repetitions := _repetitions(kept)) < FEWEST_REPETITIONS:
        p = None
        summary += (
            f"There is no p-value, because the test needs {FEWEST_REPETITIONS} repetitions of each "
            f"gesture and this subject has {repetitions}."
        )
    else:
        figures = f"t = {t:.2f}, {p_text(p)}".replace("-", "−")
        summary += (
            f"For this subject the 5x2cv t-test finds {names[t < 0]} better ({figures})."
            if p < STRICT_LEVEL
            else f"The difference is not significant for this subject ({figures})."
        )
        notes.append(
            "The ten halves share trials, which makes p somewhat too small. A difference counts as "
            f"significant only if p < {STRICT_LEVEL}, which keeps false positives under 5%."
        )
        if t * differences.mean() < 0:
            notes.append(
                "The t statistic uses the difference in the first half only. Here that "
                "difference has the opposite sign to the mean."
            )
    covers = f"five random halvings of {of_sessions(kept)}"
    return first.answer(summary, [], notes, covers) | {
        "names": list(names),
        "scores": scores.T,
        "difference": differences.mean(),
        "t": t,
        "level": STRICT_LEVEL,
        "p": p,
    }
