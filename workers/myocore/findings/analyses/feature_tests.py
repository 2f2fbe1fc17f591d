"""Do a pipeline's columns differ between gestures? Shapiro-Wilk, Kruskal-Wallis and Dunn.

The windows of a trial are not independent, so each trial counts once, by its mean.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scikit_posthocs import posthoc_dunn
from scipy import stats

from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.common.wording import count, listing
from myocore.findings.analyses.samples import Sample
from myocore.findings.analyses.splits import halved
from myocore.findings.analyses.target import Target, of_sessions, refuse_long
from myocore.findings.statistics.comparisons import LEVEL
from myocore.parts.windows import Array
from myocore.recordings.dataset import Trial

SHOWN_COLUMNS = 30
_TOO_FEW = (
    "These tests need two or more trials of two or more gestures, besides any that choose the "
    "columns. Record three repetitions at least, and ten for a firm answer."
)


def _columns(target: Target) -> tuple[Sample, Array, list[str], Sequence[Trial], str]:
    """The windows to test, the values and names of their columns, and where they come from."""
    steps = target.pipeline.candidates()[0].transforms
    selectors = [at for at, step in enumerate(steps, 1) if step.part.selects]
    if not selectors and not any(step.tuned for step in target.pipeline.features):
        target.affordable(len(target.trials) / len(target.folds[0].train) / 2)
        sample = target.untrained(target.trials)
        source = "The pipeline selects nothing, so all its feature columns are tested."
        return sample, sample.x, sample.names, target.trials, source
    fold = halved(target.trials, np.random.default_rng(target.seed))
    if not fold.usable:
        raise InputError(_TOO_FEW)
    refuse_long(target.seconds(fold))
    (fitted := target.fit(fold)).require_every_stage()
    sample, stage = fitted.sample(fold.test), max(selectors, default=0)
    source = (
        f"The columns were chosen on {count(len(fold.train), 'other trial')}, half of each "
        "gesture's repetitions, so they can differ from those of the experiment's folds."
    )
    x, names = fitted.model.tables(sample.x)[stage], fitted.model.stages[stage].names
    return sample, x, names, fold.test, source


def feature_tests(target: Target) -> dict[str, Any]:
    sample, x, names, trials, source = _columns(target)
    target.progress(0.7)
    means = np.array([x[sample.trial == place].mean(axis=0) for place in range(len(trials))])
    of_trial = np.array([trial.gesture for trial in trials])
    everyone = distinct(trial.gesture for trial in trials)
    gestures = [gesture for gesture in everyone if np.sum(of_trial == gesture) > 1]
    if len(gestures) < 2:
        raise InputError(_TOO_FEW)
    found = compare_gestures([means[of_trial == gesture] for gesture in gestures], names)
    notes = [source, *found.pop("notes")]
    if lone := [gesture for gesture in everyone if gesture not in gestures]:
        notes.append(f"Gestures with one trial to test are left out: {listing(lone)}.")
    trials = [trial for trial in trials if trial.gesture in gestures]
    if len({trial.session for trial in trials}) > 1:
        notes.append("Sessions are pooled, so drift between them counts as noise.")
    if target.folds[0].calibrates:
        notes.append("The columns are tested as recorded, with no calibration.")
    summary = (
        f"Gestures differ significantly in {found['significant']:,} of "
        f"{count(found['tested'], 'column')} (Kruskal-Wallis test on trial means, p < {LEVEL} "
        "after Bonferroni correction)."
        if found["significant"] or found["enough_trials"]
        else f"There are too few trials to tell: with {len(trials)}, even a column that "
        "separates all gestures perfectly would not be significant. Record more repetitions."
    )
    return target.answer(summary, [], notes, of_sessions(trials)) | found | {"gestures": gestures}


def compare_gestures(groups: Sequence[Array], names: Sequence[str]) -> dict[str, Any]:
    """`groups` has each gesture's trials by columns."""
    pooled, sizes = np.vstack(groups), [len(group) for group in groups]
    # Means of equal values can differ in their last digit, and ranks would make much of that.
    varying = np.flatnonzero(np.ptp(pooled, axis=0) > 1e-12 * np.abs(pooled).max(axis=0))
    if not len(varying):
        raise InputError(
            "Every column has the same mean in every trial, so there is nothing to test. "
            "Check the normalisation and the feature's threshold."
        )
    h, p = stats.kruskal(*(group[:, varying] for group in groups), axis=0)
    corrected = np.minimum(1, p * len(varying))
    columns = []
    for place in np.argsort(-h, kind="stable")[:SHOWN_COLUMNS]:
        own = [group[:, varying[place]] for group in groups]
        dunn = _dunn(own)
        columns.append(
            {
                "name": names[varying[place]],
                "h": h[place],
                "p": p[place],
                "p_bonferroni": corrected[place],
                "epsilon_squared": h[place] / (len(pooled) - 1),
                **_normality(own),
                "dunn": dunn,
                "pairs_apart": _apart(dunn),
                "means": own,
            }
        )
    pairs = len(groups) * (len(groups) - 1) // 2
    perfect = np.split(np.arange(len(pooled), dtype=float), np.cumsum(sizes)[:-1])
    notes = []
    if constant := len(names) - len(varying):
        notes.append(f"{count(constant, 'constant column')} could not be tested.")
    if min(sizes) < 5:
        notes.append(
            f"A gesture has only {count(min(sizes), 'trial')}. With fewer than five, the "
            "p-values are approximate"
            + (". The Shapiro-Wilk test needs three, so it is not run." if min(sizes) < 3 else ".")
        )
    if (reachable := _apart(_dunn(perfect))) < pairs:
        notes.append(
            f"Dunn's test works on ranks. With this many trials, even a perfect column would be "
            f"significant for only {reachable} of {count(pairs, 'pair')} of gestures."
        )
    significant = int(np.sum(corrected < LEVEL))
    totals = {"tested": len(varying), "significant": significant, "pairs": pairs}
    enough = bool(stats.kruskal(*perfect).pvalue * len(varying) < LEVEL)
    every = [
        {"name": names[at], "epsilon_squared": own / (len(pooled) - 1), "significant": bool(passes)}
        for at, own, passes in zip(varying.tolist(), h, corrected < LEVEL, strict=True)
    ]
    return totals | {
        "enough_trials": enough,
        "columns": columns,
        "all_columns": every,
        "notes": notes,
    }


def _dunn(groups: Sequence[Array]) -> Array:
    return posthoc_dunn([list(group) for group in groups], p_adjust="bonferroni").to_numpy()


def _apart(dunn: Array) -> int:
    return int(np.sum(dunn < LEVEL)) // 2


def _normality(groups: Sequence[Array]) -> dict[str, float | None]:
    """Of the residuals: a column that tells gestures apart is never normal as a whole."""
    residuals = np.concatenate([group - group.mean() for group in groups])
    if min(map(len, groups)) < 3 or np.ptp(residuals) <= 1e-9 * np.ptp(np.concatenate(groups)):
        return {"shapiro_w": None, "shapiro_p": None}
    w, p = stats.shapiro(residuals / residuals.std())
    return {"shapiro_w": w, "shapiro_p": p}
