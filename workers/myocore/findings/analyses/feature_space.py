"""Pictures of the feature space: after each transform, and by t-SNE."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.manifold import TSNE, trustworthiness
from sklearn.metrics import pairwise_distances_argmin

from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.findings.analyses.samples import Sample, evenly, mean_recall
from myocore.findings.analyses.target import FoldFit, Target, of_sessions
from myocore.parts.windows import Array
from myocore.pipelines.adaptation.methods import UNCALIBRATED
from myocore.recordings.dataset import Trial

MOST_SESSIONS = 5
PANEL_WINDOWS = 450
PERPLEXITY = 50
_FEWEST_FOR_TSNE = 16


def _fit_first_fold(target: Target) -> tuple[FoldFit, list[Trial], dict[str, Any]]:
    """The model, the subject's trials that it has not seen, and what that covers."""
    fold = target.affordable(2)[0]
    fitted = target.fit(fold)
    target.progress(0.4)
    # Calibration makes a model for one session, which says nothing of the others.
    calibrated = target.pipeline.preparation.adapt not in ("", UNCALIBRATED)
    folds = [fold] if calibrated else target.folds
    tested = dict.fromkeys(trial for one in folds for trial in one.test)
    trained = set(fold.train)
    unseen = [trial for trial in tested if trial not in trained]
    sessions = evenly(distinct(trial.session for trial in unseen), MOST_SESSIONS)
    unseen = [trial for trial in unseen if trial.session in sessions]
    notes = list(fitted.model.notes)
    if target.spec.protocol.kind == "within-session" and sessions[1:]:
        notes.append(
            f"Everything here was fitted in session {fold.session}. The experiment trained "
            "again in each session, so the drift that you see between sessions is not in its score."
        )
    covers = f"fitted as in the fold that tests {fold.name}, and applied to "
    return fitted, unseen, {"folds": [fold], "notes": notes, "covers": covers + of_sessions(unseen)}


def _points(plane: Array, sample: Sample) -> dict[str, Any]:
    x, y = ([float(f"{value:.4g}") for value in axis] for axis in plane.T)
    return {"x": x, "y": y, "gestures": [sample.gestures[code] for code in sample.truth]}


def _planes(tables: Sequence[Array], names: list[str], seed: int) -> tuple[list[Array], list[str]]:
    """Two axes from the first table, which is the training one, and all tables on those axes."""
    if len(names) == 1:
        spread = np.random.default_rng(seed).uniform
        return [np.c_[x, spread(size=len(x))] for x in tables], [names[0], "Random spread"]
    if len(names) == 2 or not np.ptp(tables[0], axis=0).any():
        return [x[:, :2] for x in tables], names[:2]
    view = PCA(2, random_state=seed).fit(tables[0])
    shares = view.explained_variance_ratio_
    axes = [f"PC {place} ({share:.0%})" for place, share in enumerate(shares, 1)]
    return [view.transform(x) for x in tables], axes


def feature_space(target: Target) -> dict[str, Any]:
    fitted, unseen, about = _fit_first_fold(target)
    fitted.require_every_stage()
    sessions = distinct(trial.session for trial in unseen)
    held = (fitted.sample([t for t in unseen if t.session == session]) for session in sessions)
    samples = [sample.thinned(PANEL_WINDOWS) for sample in (fitted.training(), *held)]
    target.progress(0.7)
    by_stage = zip(*(fitted.model.tables(sample.x) for sample in samples), strict=True)
    titles = ["Features", *(step.name for step in target.pipeline.transforms)]
    stages: list[dict[str, Any]] = []
    for title, stage, tables in zip(titles, fitted.model.stages, by_stage, strict=True):
        planes, axes = _planes(tables, stage.names, target.seed)
        codes = np.unique(samples[0].truth)
        centres = np.array([tables[0][samples[0].truth == code].mean(axis=0) for code in codes])
        panels = [
            {
                "session": session,
                "nearest_centre": mean_recall(
                    sample.truth, codes[pairwise_distances_argmin(x, centres)]
                ),
                **_points(plane, sample),
            }
            for session, sample, x, plane in zip(
                [None, *sessions], samples, tables, planes, strict=True
            )
        ]
        stages.append({"name": title, "columns": len(stage.names), "axes": axes, "panels": panels})
    near = [np.mean([panel["nearest_centre"] for panel in one["panels"][1:]]) for one in stages]
    summary = (
        f"In the scaled features, {near[0]:.0%} of held-out windows are nearest to the training "
        "mean of their own gesture."
    )
    summary += f" After {' → '.join(titles[1:])}, the share is {near[-1]:.0%}." * bool(titles[1:])
    return target.answer(summary, **about) | {"stages": stages}


def tsne(target: Target) -> dict[str, Any]:
    fitted, unseen, about = _fit_first_fold(target)
    samples = [one.thinned(PANEL_WINDOWS) for one in (fitted.training(), fitted.sample(unseen))]
    train, held = (fitted.model.tables(sample.x)[-1] for sample in samples)
    x = np.vstack([train, held])
    if (different := len(np.unique(x, axis=0))) < _FEWEST_FOR_TSNE:
        raise InputError(
            f"t-SNE needs {_FEWEST_FOR_TSNE} windows that differ, and there are {different}. "
            "Use a shorter stride, or check that the features are not constant."
        )
    # t-SNE looks at three times as many neighbours as its perplexity.
    perplexity = min(PERPLEXITY, (len(x) - 1) // 3)
    if perplexity < PERPLEXITY:
        about["notes"].append(
            f"With only {len(x)} windows, the perplexity is {perplexity}, not {PERPLEXITY}."
        )
    target.progress(0.5)
    flat = np.linalg.matrix_rank(x - x.mean(axis=0)) < 2
    embedding = TSNE(
        perplexity=perplexity, init="random" if flat else "pca", random_state=target.seed
    )
    plane = embedding.fit_transform(x / np.abs(x).max())
    agree = mean_recall(samples[1].truth, samples[0].truth[pairwise_distances_argmin(held, train)])
    summary = (
        f"{agree:.0%} of held-out windows have the same gesture as their nearest training window."
    )
    about["notes"].append(
        "The map is only a picture. It was fitted on all the windows shown, and no score uses it."
    )
    return target.answer(summary, **about) | {
        "nearest_neighbour": agree,
        "perplexity": perplexity,
        "trustworthiness": trustworthiness(x, plane, n_neighbors=5),
        "training": _points(plane[: len(train)], samples[0]),
        "held_out": _points(plane[len(train) :], samples[1]),
    }
