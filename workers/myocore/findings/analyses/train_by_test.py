"""Training in one condition or session and testing in each: the matrix of limb-position studies."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.evaluation.protocols.folds import Fold, gestures_of, grouped, holding_out
from myocore.evaluation.protocols.repetitions import into_folds
from myocore.findings.analyses.cohort.answers import estimate
from myocore.findings.analyses.samples import evenly
from myocore.findings.analyses.target import LIMIT_SECONDS, Target, refuse_long
from myocore.recordings.dataset import Trial

MOST_LEVELS = 16
MOST_OWN_FOLDS = 5

_Cell = tuple[str, str]


def _folds(subject: str, parts: dict[str, list[Trial]]) -> Iterator[tuple[_Cell, Fold]]:
    """A cell that could test only half of the gestures, or fewer, stays empty."""
    most = max(len(gestures_of(own)) for own in parts.values())
    full = {label: own for label, own in parts.items() if 2 * len(gestures_of(own)) > most}
    for trained, train in full.items():
        for tested, test in full.items():
            if tested != trained:
                yield (trained, tested), Fold(subject, tested, tuple(train), tuple(test))
        for held in into_folds(train, MOST_OWN_FOLDS).values():
            yield (trained, trained), holding_out(subject, trained, train, held)


def train_by_test(targets: Sequence[Target], by: str, order: Sequence[str]) -> dict[str, Any]:
    """`targets` are one pipeline on each subject, and `order` has every value of `by`."""
    present = {trial.label(by) for target in targets for trial in target.trials}
    levels = evenly([label for label in order if label in present], MOST_LEVELS)
    work = []
    for target in targets:
        parts = {k: own for k, own in grouped(by, target.trials).items() if k in levels}
        folds = [pair for pair in _folds(target.subject, parts) if pair[1].usable] if parts else []
        if any(trained != tested for (trained, tested), _ in folds):
            work.append((target, folds))
    if not work:
        raise InputError(f"No subject has most of the gestures with two or more values of {by}.")
    first, its_folds = work[0]
    refuse_long(seconds := sum(map(first.seconds, {f.train: f for _, f in its_folds}.values())))
    chosen = evenly(work, max(1, int(LIMIT_SECONDS // seconds)))
    scores = np.full((len(chosen), len(levels), len(levels)), np.nan)
    for place, (target, folds) in enumerate(first.each(chosen)):
        found: dict[_Cell, list[float]] = {}
        for cell, fold in folds:
            found.setdefault(cell, []).append(target.fit(fold).score())
        target.forget()
        for (trained, tested), own in found.items():
            scores[place, levels.index(trained), levels.index(tested)] = fmean(own)
    subjects = [target.subject for target, _ in chosen]
    notes = [
        f"On the diagonal, whole trials are held out in up to {MOST_OWN_FOLDS} folds, so those "
        "cells have a little less training data than the others."
    ]
    if len(levels) < len(present):
        notes.append(f"{len(levels)} of the {len(present):,} values are shown, evenly spread.")
    if len(chosen) < len(work):
        notes.append(f"There was time for {len(chosen)} of {count(len(work), 'subject')}.")
    if first.folds[0].calibrates:
        notes.append("The experiment calibrates this pipeline, but this analysis does not.")
    same = np.eye(len(levels), dtype=bool)
    numbers = np.isfinite(scores).sum(axis=0)
    means = np.nansum(scores, axis=0) / np.where(numbers, numbers, np.nan)
    return {
        "summary": _summary(means, levels, by),
        "covers": f"Subject{'s' * (len(subjects) > 1)} {listing(subjects, 12)}.",
        "subjects": subjects,
        "folds": [],
        "notes": notes,
        "by": by,
        "levels": levels,
        "balanced_accuracy": np.where(numbers, means, None),
        "subjects_in_cell": numbers,
        "same": _over_subjects(scores, same),
        "other": _over_subjects(scores, ~same),
    }


def _over_subjects(scores: np.ndarray, cells: np.ndarray) -> dict[str, Any]:
    """Of each subject's mean in these cells."""
    known = (own[cells & np.isfinite(own)] for own in scores)
    return estimate(fmean(own) if len(own) else None for own in known)


def _summary(means: np.ndarray, levels: Sequence[str], by: str) -> str:
    across = np.where(np.eye(len(levels)), np.nan, means)
    trained, tested = divmod(int(np.nanargmin(across)), len(levels))
    same = means.diagonal()[np.isfinite(means.diagonal())]
    own = f"{same.mean():.1%} in the {by} that was trained on, and " if len(same) else ""
    return (
        f"Balanced accuracy is {own}{np.nanmean(across):.1%} in another {by}. The lowest "
        f"score is {across[trained, tested]:.1%}, for training in {by} {levels[trained]} and "
        f"testing in {by} {levels[tested]}."
    )
