"""Reading results, for the pages and the API alike."""

from collections import defaultdict
from functools import lru_cache
from typing import Any, TypeVar

from django.shortcuts import get_object_or_404

from myobench.datasets.models import Subject
from myobench.datasets.versions import load_as_for
from myobench.experiments.brief import brief_pipelines, revision_of
from myobench.experiments.models import SAW_LABELS, Experiment, FoldResult, Pipeline, Result
from myobench.experiments.outdated import as_it_ran, outdated
from myobench.experiments.totals import SCORE_FIELDS
from myocore.common.ordering import natural_key
from myocore.evaluation.benchmarks.terms import ANY_MODEL
from myocore.evaluation.design import make_design
from myocore.evaluation.protocols import Fold
from myocore.evaluation.scoring.confusion import Confusion, pooled
from myocore.evaluation.scoring.scores import FoldScore, ranks
from myocore.findings.report import Entry, design_report, report
from myocore.findings.statistics.calibration import verdict
from myocore.parts.steps import refuse_other_plugins
from myocore.pipelines.framing import Framing
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Dataset

Row = TypeVar("Row", Pipeline, Result)
_UNFINISHED = "Not all of this subject's folds have been run."


def _ranked(rows: list[Row]) -> list[Row]:
    """With `rank` set: complete scores by rank, then unfinished ones, then those with nothing."""
    for row, rank in zip(rows, ranks([row.score for row in rows]), strict=True):
        row.rank = rank
    return sorted(rows, key=lambda r: (0, r.rank) if r.rank else (1, -(r.so_far or -1)))


def leaderboard(experiment: Experiment, whole: bool = False) -> list[Pipeline]:
    return _ranked(list(experiment.pipelines.all()) if whole else brief_pipelines(experiment))


def subject_leaderboard(experiment: Experiment, subject: Subject) -> list[Result]:
    results = Result.objects.filter(pipeline__experiment=experiment, subject=subject)
    brief = results.select_related("pipeline").defer("pipeline__settings", "pipeline__timing")
    return _ranked(list(brief.order_by("pipeline__position")))


def scored_subjects(experiment: Experiment) -> list[Subject]:
    found = Subject.objects.filter(dataset=experiment.version.dataset_id)
    return sorted(found.filter(label__in=experiment.subjects), key=lambda s: natural_key(s.label))


def scored_subject(experiment: Experiment, label: str) -> Subject:
    scored = [label] if label in experiment.subjects else []
    return get_object_or_404(experiment.version.dataset.subjects, label__in=scored)


@lru_cache(maxsize=32)
def _best_results(experiment: Experiment, revision: object) -> list[int]:
    scored = Result.objects.filter(pipeline__experiment=experiment, score__isnull=False)
    scored = scored.exclude(pipeline__summary__contains=SAW_LABELS)
    ordered = scored.order_by("subject", "-score", "pipeline__position")
    return list(ordered.distinct("subject").values_list("pk", flat=True))


def subject_bests(experiment: Experiment) -> list[tuple[Subject, Result | None]]:
    """Each scored subject, with their best complete result."""
    find = _best_results.__wrapped__ if experiment.is_active else _best_results
    firsts = Result.objects.filter(pk__in=find(experiment, revision_of(experiment)))
    best = {one.subject_id: one for one in firsts.select_related("pipeline")}
    return [(subject, best.get(subject.pk)) for subject in scored_subjects(experiment)]


def pipeline_results(pipeline: Pipeline) -> list[Result]:
    results = pipeline.results.select_related("subject")
    return sorted(results, key=lambda result: natural_key(result.subject.label))


def fold_results(pipeline: Pipeline, subject: Subject | None = None) -> list[FoldResult]:
    folds = FoldResult.objects.filter(result__pipeline=pipeline).select_related("result__subject")
    return sorted(
        folds.filter(result__subject=subject) if subject else folds,
        key=lambda fold: (natural_key(fold.result.subject.label), natural_key(fold.fold)),
    )


def pooled_confusion(folds: list[FoldResult]) -> Confusion:
    return pooled(fold.confusion for fold in folds)


def subject_scores(experiment: Experiment) -> dict[str, list[float]]:
    """Each complete pipeline's scores by its name, in the order of `experiment.subjects`."""
    complete = Result.objects.filter(pipeline__experiment=experiment, pipeline__score__isnull=False)
    scores: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, subject, score in complete.order_by("pipeline__position").values_list(
        "pipeline__name", "subject__label", "score"
    ):
        scores[name][subject] = score
    return {name: [own[subject] for subject in experiment.subjects] for name, own in scores.items()}


def calibration_verdict(experiment: Experiment) -> dict[str, Any] | None:
    if not experiment.spec["protocol"].get("calibrate"):
        return None
    adapts = dict(experiment.pipelines.values_list("name", "summary__adapt"))
    return verdict(subject_scores(experiment), adapts)


def selection(experiment: Experiment) -> dict[str, Any]:
    """The `select` that gives any one of its pipelines the trials that all of them shared."""
    least = experiment.design.get("min_trial_ms")
    return experiment.spec["select"] | ({"min_trial_ms": least} if least else {})


def pipeline_spec(pipeline: Pipeline) -> dict[str, Any]:
    """A spec that gives the same numbers. This is its first pipeline, and its only one but for
    the baselines of calibration."""
    whole, own = pipeline.experiment.spec, dict(pipeline.settings)
    own["classifiers"] = as_it_ran(pipeline.experiment, own["classifiers"])
    select = selection(pipeline.experiment) | {"channels": own.pop("channels")}
    chosen = {key: value for key, value in select.items() if value}
    return {
        "protocol": whole["protocol"],
        "select": chosen,
        **own,
        "seed": own.get("seed", whole["seed"]),
    }


def spec_as_run(pipeline: Pipeline) -> Spec:
    """Raises InputError if one of its plug-ins is gone, or is no longer the one that ran."""
    spec = Spec.parse(pipeline_spec(pipeline))
    refuse_other_plugins(pipeline.plugins, spec.pipelines()[0].plugins)
    return spec


def pipeline_folds(pipeline: Pipeline) -> tuple[Dataset, Framing, list[Fold]]:
    """Its features and classifier need not be installed any more."""
    experiment, keys = pipeline.experiment, pipeline_spec(pipeline)
    spec = Spec.parse(keys | ANY_MODEL | {"transforms": [[]]})
    dataset = load_as_for(experiment, experiment.version)
    framing = Framing.of(spec.pipelines()[0].preparation, dataset)
    design = make_design(dataset, spec, [framing], experiment.legacy_folds)
    return dataset, framing, design.folds[framing]


def full_report(experiment: Experiment) -> dict[str, Any]:
    """What `evaluate` prints. A subject's score is null until all their folds are there."""
    entries = {p.pk: Entry(p.name, p.summary, []) for p in experiment.pipelines.all()}
    results = Result.objects.filter(pipeline__experiment=experiment)
    # Read before the folds: a subject who finishes in between then still counts as unfinished.
    unfinished = list(
        results.filter(score=None, error="").values_list("pipeline", "subject__label")
    )
    folds = FoldResult.objects.filter(result__pipeline__experiment=experiment)
    for pk, subject, *values in folds.values_list(
        "result__pipeline", "result__subject__label", *SCORE_FIELDS
    ).iterator():
        entries[pk].scores.append(FoldScore(subject, *values))
    for pk, subject in unfinished:
        entries[pk].scores.append(FoldScore(subject, "unfinished", error=_UNFINISHED))
    stale = [f"Run this again for corrected scores. {reason}" for reason in outdated(experiment)]
    found = report(list(entries.values()), experiment.subjects, [*stale, *experiment.warnings])
    return found | design_report(experiment.spec["protocol"], experiment.design)
