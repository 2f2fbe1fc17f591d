"""Scores by subject."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.urls import reverse

from myobench.experiments.models import FoldResult, Pipeline, Result
from myocore.evaluation.scoring.metrics import MAIN
from myoui.figures import Figure, figure, labelled_axis, text
from myoui.figures.scores import dots_trace, metric_axis, rows_figure


def _dashboard(pipeline: Pipeline, result: Result) -> str:
    page = reverse("subject", args=[pipeline.experiment_id, result.subject_id])
    return f"{page}?pipeline={pipeline.position}"


def subjects_figure(
    pipeline: Pipeline,
    results: list[Result],
    own: Result | None = None,
    folds: Sequence[FoldResult] = (),
) -> Figure | None:
    """With `own`, that subject's dot stands out. With `folds`, a line spans each subject's."""
    if not (scored := [result for result in results if result.score is not None]):
        return None
    labels = [result.subject.label for result in results]
    colours = ["--accent" if own in (None, result) else "--edge" for result in results]
    by_result = defaultdict(list)
    for fold in folds:
        if fold.balanced_accuracy is not None:
            by_result[fold.result_id].append(fold.balanced_accuracy)
    spreads = [by_result[result.pk] for result in results]
    dots = dots_trace([result.score for result in results], labels, colours, spreads)
    dots["customdata"] = [_dashboard(pipeline, result) for result in scored]
    mean: dict[str, Any] = {"type": "line", "x0": pipeline.score, "x1": pipeline.score}
    mean |= {"layer": "below", "yref": "paper", "y0": 0, "y1": 1}
    mean["line"] = {"color": "--edge", "dash": "dot"}
    shapes = [mean] if pipeline.score is not None and scored[1:] else []
    chart = rows_figure([dots], labels, metric_axis(MAIN), shapes=shapes)
    chart["layout"]["yaxis"]["title"] = {"text": "Subject"}
    return chart


def sessions_figure(sessions: list[dict[str, Any]], folds: list[FoldResult]) -> Figure:
    """Each test session's mean, over its folds."""
    places = {one["session"]: place for place, one in enumerate(sessions)}
    own = [fold for fold in folds if fold.session in places]
    means = {
        "name": "Mean",
        "mode": "lines+markers",
        "x": list(places.values()),
        "y": [one["balanced_accuracy"] for one in sessions],
        "marker": {"color": "--accent", "size": 9},
        "hovertemplate": "%{y:.1%}<extra></extra>",
    }
    each = {
        "name": "One fold",
        "mode": "markers",
        "x": [places[fold.session] for fold in own],
        "y": [fold.balanced_accuracy for fold in own],
        "text": [text(fold.fold) for fold in own],
        "marker": {"color": "--edge", "size": 6},
        "hovertemplate": "%{text}<br>%{y:.1%}<extra></extra>",
    }
    several = len(own) > len(sessions)
    return figure(
        [each, means] if several else [means],
        height=320,
        xaxis=labelled_axis(list(places), "Test session"),
        yaxis=metric_axis(MAIN),
        showlegend=several,
    )


def best_pairs_figure(results: list[Result]) -> Figure:
    """One subject's best pipelines, beside how each does over all subjects."""
    labels = [result.pipeline.name for result in results]
    own = dots_trace([result.score for result in results], labels, "--accent") | {
        "name": "This subject",
        "showlegend": True,
        "customdata": [_dashboard(result.pipeline, result) for result in results],
    }
    cohort = {
        "type": "scatter",
        "mode": "markers",
        "name": "Mean of all subjects",
        "x": [result.pipeline.score for result in results],
        "y": list(range(len(results))),
        "marker": {"color": "--muted", "size": 9, "symbol": "diamond-open"},
        "hovertemplate": "All subjects: %{x:.1%}<extra></extra>",
    }
    return rows_figure([own, cohort], labels, metric_axis(MAIN), showlegend=True)
