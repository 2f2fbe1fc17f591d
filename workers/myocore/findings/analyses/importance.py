"""Permutation importance: the score that is lost when some columns of test windows are shuffled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from myocore.findings.analyses.column_origins import groups, origins
from myocore.findings.analyses.samples import mean_recall
from myocore.findings.analyses.target import Target

SHUFFLES = 5
MOST_WINDOWS = 330
MOST_COLUMNS = 48
"""Among more, one column alone is hardly ever missed, so only groups are shuffled."""
NEGLIGIBLE = 0.005


def ranked(by_fold: Sequence[Mapping[str, float]]) -> list[dict[str, Any]]:
    """Each name's mean over folds, largest first. It is 0 in a fold that does not have it."""
    names = dict.fromkeys(name for fold in by_fold for name in fold)
    values = {name: [float(fold.get(name, 0)) for fold in by_fold] for name in names}
    rows = [{"name": name, "mean": np.mean(own), "folds": own} for name, own in values.items()]
    return sorted(rows, key=lambda row: -row["mean"])


def permutation_importance(target: Target) -> dict[str, Any]:
    channels = target.framing.channels
    known = origins(target.pipeline.features, target.framing)
    # A network's columns are single samples, which mean nothing alone.
    most_columns = 0 if target.pipeline.classifier.part.raw else MOST_COLUMNS
    shuffled = len(channels) + min(len(known), most_columns)
    trained = sum(map(target.framing.windows, target.folds[0].train))
    tested = min(MOST_WINDOWS, sum(map(target.framing.windows, target.folds[0].test)))
    # A window is taken to cost a tenth as much to predict as to train on.
    folds = target.affordable(1 + 0.1 * shuffled * SHUFFLES * tested / trained)
    rng = np.random.default_rng(target.seed)
    losses: dict[str, list[dict[str, float]]] = defaultdict(list)
    scores, notes = [], target.before_deciding
    for fold in target.each(folds):
        fitted = target.fit(fold)
        notes += fitted.model.notes
        held = fitted.sample(fold.test).thinned(MOST_WINDOWS)
        scores.append(score := mean_recall(held.truth, fitted.model.classify(held.x).gestures))
        orders = np.concatenate([rng.permutation(len(held.x)) for _ in range(SHUFFLES)])
        truth, plain = np.tile(held.truth, SHUFFLES), np.tile(held.x, (SHUFFLES, 1))
        sets = groups(held.names, known, channels)
        if len(sets["families"]) < 2 and sets["channels"]:
            sets["families"] = {}
        if len(sets["channels"]) < len(held.names) <= most_columns:
            sets["columns"] = defaultdict(list)
            for place, name in enumerate(held.names):
                sets["columns"][name].append(place)
        for key, members in sets.items():
            losses[key].append(lost := {})
            for name, places in members.items():
                x = plain.copy()
                x[:, places] = held.x[:, places][orders]
                lost[name] = score - mean_recall(truth, fitted.model.classify(x).gestures)
    found = {key: ranked(losses[key]) for key in ("channels", "families", "columns")}
    top, base = (found["channels"] or found["families"])[0], float(np.mean(scores))
    what = "channel" if found["channels"] else "feature"
    if top["mean"] < NEGLIGIBLE:
        summary = (
            f"No single {what} matters: shuffling any one of them leaves balanced accuracy at "
            f"about {base:.1%}. Either the others make up for it, or the pipeline has learnt "
            "nothing."
        )
    else:
        summary = (
            f"The pipeline depends most on {what} {top['name']}: shuffling it in held-out windows "
            f"lowers balanced accuracy from {base:.1%} to {base - top['mean']:.1%}."
        )
    return target.answer(summary, folds, notes) | {"balanced_accuracy": base, **found}
