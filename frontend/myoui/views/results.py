"""The results of one pipeline, and of one subject."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from myobench.analyses.reports.subjects import dashboard, most_confused
from myobench.experiments import results
from myobench.experiments.models import Experiment, FoldResult, Pipeline
from myocore.common.ordering import distinct
from myocore.evaluation.scoring.confusion import mean_recalls
from myocore.evaluation.scoring.metrics import METRICS, Metric
from myocore.pipelines.adaptation.methods import BASELINES
from myocore.pipelines.naming import parts_in
from myoui.figures.confusion import confusion_figure
from myoui.figures.gestures import recall_figure
from myoui.figures.learning import learning_figure
from myoui.figures.subjects import best_pairs_figure, sessions_figure, subjects_figure
from myoui.tables import Column, sorted_table
from myoui.views.access import may_edit, visible

_BEST_PAIRS = 10


def pipeline(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    experiment = visible(request, Experiment, pk)
    shown = get_object_or_404(experiment.pipelines, position=position)
    ranked = results.leaderboard(experiment, whole="adapt" in shown.summary)
    own, folds = results.pipeline_results(shown), results.fold_results(shown)
    context = {
        "experiment": experiment,
        "may_edit": may_edit(request, experiment),
        "pipeline": shown,
        "rank": next(one.rank for one in ranked if one == shown),
        "pipelines": len(ranked),
        "baselines": _baselines(shown, ranked) if "adapt" in shown.summary else [],
        "subjects_figure": subjects_figure(shown, own, folds=folds),
        "spec": results.pipeline_spec(shown),
        "parts": parts_in([shown.summary]),
        "every_fold": folds,
        "models": shown.trained_models.all(),
        **_folds(request, experiment, folds),
    }
    return render(request, "experiments/pipeline.html", context)


def _baselines(shown: Pipeline, pipelines: list[Pipeline]) -> list[tuple[str, Pipeline]]:
    """The baselines of calibration that are the same as this pipeline in all else."""
    return [
        (title, other)
        for adapt, title in BASELINES.items()
        for other in pipelines
        if other != shown and other.settings == shown.settings | {"adapt": [adapt]}
    ]


def subject(request: HttpRequest, pk: UUID, subject_pk: int) -> HttpResponse:
    experiment = visible(request, Experiment, pk)
    subjects = results.scored_subjects(experiment)
    shown = get_object_or_404(
        experiment.version.dataset.subjects, pk=subject_pk, label__in=experiment.subjects
    )
    ranked = results.subject_leaderboard(experiment, shown)
    asked = request.GET.get("pipeline")
    chosen = next((one for one in ranked if str(one.pipeline.position) == asked), ranked[0])
    complete = [one for one in ranked if one.pipeline.score is not None]
    top = [one for one in ranked[:_BEST_PAIRS] if one.rank]
    folds, own = results.fold_results(chosen.pipeline, shown), dashboard(chosen)
    context = {
        "experiment": experiment,
        "subject": shown,
        "subjects": subjects,
        "top": top,
        "several": len(ranked) > 1,
        "chosen": chosen,
        "cohort_best": min(complete, key=lambda one: _by_score(one.pipeline), default=None),
        "best_pairs_figure": top and best_pairs_figure(top),
        "standing": own["standing"],
        "cohort_figure": subjects[1:]
        and subjects_figure(chosen.pipeline, results.pipeline_results(chosen.pipeline), chosen),
        "sessions_figure": own["sessions"][1:] and sessions_figure(own["sessions"], folds),
        **_folds(request, experiment, folds),
    }
    return render(request, "experiments/subject.html", context)


def _by_score(pipeline: Pipeline) -> tuple[float, int]:
    return -(pipeline.score or 0), pipeline.position


def _folds(request: HttpRequest, experiment: Experiment, folds: list[FoldResult]) -> dict[str, Any]:
    further = [m for m in METRICS.values() if any(m.key in fold.metrics for fold in folds)]
    columns = [
        Column("subject", "Subject", lambda fold: fold.result.subject.label, numeric=False),
        Column("fold", "Tested on", lambda fold: fold.fold, numeric=False),
        Column("score", "Balanced accuracy", lambda f: f.balanced_accuracy, highest_first=True),
        Column("accuracy", "Accuracy", lambda fold: fold.accuracy, highest_first=True),
        *map(_metric_column, further),
    ]
    return {
        "folds": sorted_table(request, folds, columns),
        "further": further,
        "remarks": any(f.chosen or f.selected or f.notes or f.error for f in folds),
        **_gestures(request, experiment, folds),
        **_learning(request, [fold for fold in folds if fold.curve]),
    }


def _learning(request: HttpRequest, folds: list[FoldResult]) -> dict[str, Any]:
    if not folds:
        return {}
    shown = next((fold for fold in folds if str(fold.pk) == request.GET.get("curve")), folds[0])
    return {"learning": {"folds": folds, "shown": shown, "figure": learning_figure(shown.curve)}}


def _metric_column(metric: Metric) -> Column:
    return Column(
        metric.key,
        metric.title,
        lambda fold: fold.metrics.get(metric.key),
        highest_first=not metric.lower_is_better,
    )


def _gestures(
    request: HttpRequest, experiment: Experiment, folds: list[FoldResult]
) -> dict[str, Any]:
    """The confusion matrix and what follows from it, over all folds or those of one session."""
    folds = [fold for fold in folds if fold.confusion]
    tested = {fold.session for fold in folds} - {""}
    sessions = [label for label in experiment.session_order or distinct(tested) if label in tested]
    if session := next((one for one in sessions if one == request.GET.get("session")), None):
        folds = [fold for fold in folds if fold.session == session]
    if not (counts := results.pooled_confusion(folds)):
        return {}
    names, by_subject = experiment.version.gesture_names, defaultdict(list)
    for fold in folds:
        by_subject[fold.result_id].append(fold.confusion)
    parts = list(by_subject.values()) if len(by_subject) > 1 else [[f.confusion] for f in folds]
    recalls = mean_recalls(fold.confusion for fold in folds)
    return {
        "sessions": sessions,
        "session": session,
        "confusion": confusion_figure(counts, names),
        "windows": sum(sum(row.values()) for row in counts.values()),
        "pooled_folds": len(folds),
        "recall": recall_figure(recalls, names, [mean_recalls(part) for part in parts]),
        "recall_over": "subject" if len(by_subject) > 1 else "fold" * (len(folds) > 1),
        "mistakes": [
            one | {key: names.get(one[key], one[key]) for key in ("gesture", "taken_for")}
            for one in most_confused(counts)
        ],
    }
