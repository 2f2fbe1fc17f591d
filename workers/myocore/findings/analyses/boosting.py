"""Inside CatBoost: its SHAP values, and its metrics round by round."""

from collections import Counter, defaultdict
from itertools import islice
from typing import Any

import numpy as np
from sklearn.dummy import DummyClassifier

from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.evaluation.scoring.confusion import accuracy, confusion
from myocore.evaluation.scoring.further_metrics import further_metrics
from myocore.evaluation.scoring.scores import whole_mean
from myocore.findings.analyses.column_origins import groups, origins
from myocore.findings.analyses.importance import ranked
from myocore.findings.analyses.samples import Sample, evenly
from myocore.findings.analyses.shap_points import LEADING_COLUMNS, Explained, points, share_of_rows
from myocore.findings.analyses.target import FoldFit, Target
from myocore.parts.windows import Array

SHAP_WINDOWS = 220
SHOWN_COLUMNS = 20
ROUND_WINDOWS = 2000
MOST_ROUNDS = 50
ROUND_METRICS = ("accuracy", "mcc", "kappa", "auc", "log_loss")

Curves = dict[str, list[Any]]
"""Each metric by round, or None where a fold cannot have it."""


def _booster(fitted: FoldFit) -> Any:
    if isinstance(fitted.model.classifier, DummyClassifier):
        raise InputError(
            f"Every column was constant in training ({fitted.fold.name}), so CatBoost grew no "
            "trees. Check the normalisation and the feature's threshold."
        )
    return fitted.model.classifier


def shap_values(fitted: FoldFit, x: Array) -> Array:
    """Windows by trained gestures by the classifier's columns, with the expected output last."""
    return _booster(fitted).shap_values(fitted.model.tables(x)[-1])


def shap(target: Target) -> dict[str, Any]:
    folds = target.affordable(3)
    known = origins(target.pipeline.features, target.framing)
    sizes: dict[str, list[Counter[str]]] = defaultdict(list)
    by_gesture: dict[str, list[Counter[str]]] = defaultdict(list)
    outputs = len({gesture for fold in folds for gesture in fold.gestures})
    explained: list[Explained] = []
    notes = []
    for turn, fold in enumerate(target.each(folds)):
        fitted = target.fit(fold)
        held = fitted.sample(fold.test).thinned(SHAP_WINDOWS)
        values, names = shap_values(fitted, held.x)[..., :-1], fitted.model.stages[-1].names
        # Added with their signs, a group's values are the group's own contribution.
        for key, members in groups(names, known, target.framing.channels).items():
            pushes = {name: np.abs(values[..., at].sum(-1)).mean() for name, at in members.items()}
            sizes[key].append(Counter(pushes))
        per_output = np.abs(values).mean(axis=0)
        sizes["columns"].append(_by_name(names, per_output.mean(axis=0)))
        for gesture, row in zip(fold.gestures, per_output, strict=False):
            by_gesture[gesture].append(_by_name(names, row))
        if known.keys() >= set(names):
            rows = share_of_rows(len(values), outputs, turn, len(folds))
            explained.append(Explained.of(fitted, held, values, rows))
        else:
            # Another fold's projection may point the other way, so its values cannot be pooled.
            rows = share_of_rows(len(values), outputs, 0, 1)
            explained = explained or [Explained.of(fitted, held, values, rows)]
            notes.append(
                "CatBoost is given projected columns, and each fold fits its own projection. To "
                "see which channels matter, use permutation importance."
                + " Single windows are shown from the first fold only."
                * bool(folds[1:])
            )
    found = {key: ranked(sizes[key]) for key in ("columns", "channels", "families")}
    top, total = found["columns"][0], sum(row["mean"] for row in found["columns"])
    summary = (
        f"The column “{top['name']}” has the most influence on CatBoost, with "
        f"{top['mean'] / (total or 1):.0%} of the total mean absolute SHAP value of "
        f"{len(found['columns']):,} columns."
    )
    every = {row["name"]: row["mean"] for row in found["columns"]}
    found["columns"] = found["columns"][:SHOWN_COLUMNS]
    gestures = [
        {
            "gesture": gesture,
            "top": ranked(own := by_gesture[gesture])[0]["name"],
            "columns": [np.mean([fold[row["name"]] for fold in own]) for row in found["columns"]],
        }
        for gesture in distinct(by_gesture)
    ]
    leading = {
        gesture: [row["name"] for row in ranked(by_gesture[gesture][: len(explained)])]
        for gesture in distinct(gesture for one in explained for gesture in one.shap)
    }
    windows = points(explained, {g: names[:LEADING_COLUMNS] for g, names in leading.items()})
    return (
        target.answer(summary, folds, notes + _unturned(target))
        | found
        | {"gestures": gestures, "windows": windows, "all_columns": every}
    )


def _unturned(target: Target) -> list[str]:
    note = (
        "This analysis covers CatBoost alone. It leaves out the linear model that decides "
        "the windows of a turned armband."
    )
    return [note] if target.framing.turns and not target.folds[0].calibrates else []


def _by_name(names: list[str], values: Array) -> Counter[str]:
    total: Counter[str] = Counter()
    for name, value in zip(names, values, strict=True):
        total[name] += value
    return total


def boosting_rounds(target: Target) -> dict[str, Any]:
    folds = target.affordable(1.5)
    fits = [target.fit(fold) for fold in target.each(folds)]
    # Tuning may give the folds different numbers of rounds.
    fewest = min(_booster(fitted).rounds_ for fitted in fits)
    rounds = evenly(range(1, fewest + 1), MOST_ROUNDS)
    by_fold = [
        {
            "training": _by_round(one, one.training(), rounds),
            "held_out": _by_round(one, one.sample(one.fold.test), rounds),
        }
        for one in fits
    ]
    curves = {side: _mean([one[side] for one in by_fold]) for side in by_fold[0]}
    loss = curves["held_out"]["log_loss"]
    lowest = int(np.argmin(loss))
    trend = (
        "is at its lowest in the last round"
        if lowest == len(rounds) - 1
        else f"is lowest at round {rounds[lowest]} ({loss[lowest]:.2f}) and ends at {loss[-1]:.2f}"
    )
    ends = {side: own["accuracy"][-1] for side, own in curves.items()}
    summary = (
        f"After round {fewest}, accuracy is {ends['held_out']:.1%} on held-out windows and "
        f"{ends['training']:.1%} on training windows. Held-out log loss {trend}."
    )
    notes = [
        "Do not choose the number of rounds from these curves, because that would fit it to the "
        "test data. Tune n_estimators in the experiment instead.",
        *target.before_deciding,
        *_unturned(target),
    ]
    return target.answer(summary, folds, notes) | {"rounds": rounds, **curves, "by_fold": by_fold}


def _by_round(fitted: FoldFit, sample: Sample, rounds: list[int]) -> Curves:
    rows = evenly(range(len(sample.x)), ROUND_WINDOWS)
    truth, table = sample.truth[rows], fitted.model.tables(sample.x[rows])[-1]
    staged = islice(_booster(fitted).staged_predict_proba(table), rounds[-1])
    found = []
    for number, probabilities in enumerate(staged, 1):
        if number in rounds:
            counts = confusion(truth, probabilities.argmax(axis=1), sample.gestures)
            metrics = further_metrics(counts, truth, probabilities)
            found.append(metrics | {"accuracy": accuracy(counts)})
    return {key: [one.get(key) for one in found] for key in ROUND_METRICS}


def _mean(by_fold: list[Curves]) -> Curves:
    return {
        key: [whole_mean(folds) for folds in zip(*(one[key] for one in by_fold), strict=True)]
        for key in ROUND_METRICS
    }
