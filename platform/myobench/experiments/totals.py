"""Storing a unit's fold scores, and adding them up, in one transaction."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from statistics import fmean, median, stdev
from typing import Any
from uuid import UUID

from django.db import connection, models, transaction
from django.db.models.functions import Now
from django.utils import timezone

from myobench.experiments.events import experiment_ended
from myobench.experiments.models import Experiment, FoldResult, Pipeline, Result, WorkUnit
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.evaluation.scoring.confusion import pooled, rejection
from myocore.evaluation.scoring.scores import FoldScore, whole_mean
from myocore.evaluation.units import CODE_VERSION, Cell
from myocore.findings.report import summarise_notes

SCORE_FIELDS = [field.name for field in fields(FoldScore) if field.name != "subject"]
_COPIED = [*(name for name in SCORE_FIELDS if name != "fold"), "cache_key", "predictions"]
_UPGRADED = (
    "MyoBench was upgraded while this ran, so its folds come from two versions. "
    "Run a copy to have them all from one."
)
_TOTALS = ["score", "so_far", "error", "fit_seconds", "rejection_rate", "active_error"]


def fold_row(score: FoldScore, **more: str) -> FoldResult:
    return FoldResult(**{name: getattr(score, name) for name in SCORE_FIELDS}, **more)


@transaction.atomic
def store_folds(unit: WorkUnit, folds: Mapping[Cell, FoldResult], error: str = "") -> None:
    """Store a row for each of the unit's cells, unless the unit is no longer this worker's."""
    # The experiment's row is the lock under which its units take turns to add up.
    experiment = Experiment.objects.select_for_update().filter(pk=unit.experiment_id).first()
    if experiment is None or not unit.finish(error):
        return
    results = _results([unit])
    for (name, position), fold in folds.items():
        fold.pk, fold.fold, fold.result = None, name, results[unit.subject_id, position]
    FoldResult.objects.bulk_create(folds.values())
    timed = any(fold.timing for fold in folds.values())
    _add_up_units(experiment, [unit], list(results.values()), timed)


@transaction.atomic
def copy_folds(experiment_id: UUID, sources: Mapping[WorkUnit, Mapping[Cell, int]]) -> None:
    """End those of the units that still wait, with copies of the rows that have these keys."""
    experiment = Experiment.objects.select_for_update().filter(pk=experiment_id).first()
    waiting = WorkUnit.objects.filter(pk__in=[unit.pk for unit in sources], status=Status.QUEUED)
    if experiment is None or not (units := list(waiting.select_for_update(skip_locked=True))):
        return
    results = _results(units)
    copies = [
        (source, results[unit.subject_id, position].pk, fold)
        for unit in units
        for (fold, position), source in sources[unit].items()
    ]
    # In the database, since reading and writing their JSON here would take most of the time.
    table, same = FoldResult._meta.db_table, ", ".join(_COPIED)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} (result_id, fold, {same}) SELECT new.result, new.name, {same} "
            "FROM unnest(%s::bigint[], %s::bigint[], %s::text[]) new (source, result, name) "
            f"JOIN {table} ON {table}.id = new.source",
            list(map(list, zip(*copies, strict=True))),
        )
        if cursor.rowcount < len(copies):
            # Their experiment has just been deleted, so the units will be computed after all.
            transaction.set_rollback(True)
            return
    ended = WorkUnit.objects.filter(pk__in=[unit.pk for unit in units])
    ended.update(status=Status.DONE, started_at=Now(), finished_at=Now())
    _add_up_units(experiment, units, list(results.values()), timed=True)


def _results(units: Sequence[WorkUnit]) -> dict[tuple[int, int], Result]:
    """Those that the units add to, with their pipelines, by subject and position."""
    wanted = {(unit.subject_id, position) for unit in units for position in unit.positions}
    subjects, positions = map(set, zip(*wanted, strict=True))
    own = Pipeline.objects.filter(experiment=units[0].experiment_id, position__in=positions)
    pipelines = {pipeline.pk: pipeline for pipeline in own.defer("settings")}
    found = {}
    for result in Result.objects.filter(pipeline__in=pipelines, subject__in=subjects):
        result.pipeline = pipelines[result.pipeline_id]
        found[result.subject_id, result.pipeline.position] = result
    return {key: found[key] for key in wanted}


def _add_up_units(
    experiment: Experiment, units: Sequence[WorkUnit], results: list[Result], timed: bool
) -> None:
    pipelines = {result.pipeline_id: result.pipeline for result in results}
    stored = FoldResult.objects.filter(result__in=results).order_by("fold")
    by_result = _grouped(stored, "result", "balanced_accuracy", "balanced_accuracy")
    for result in results:
        _add_up(result, by_result[result.pk], result.folds_total)
        _add_rejections(result, result.pipeline, result=result)
    _save(results, _TOTALS)
    if timed:
        _add_response_times(pipelines)
    _add_up_pipelines(list(pipelines.values()))

    if experiment.code_version != CODE_VERSION and _UPGRADED not in experiment.warnings:
        experiment.warnings.append(_UPGRADED)
    experiment.work_done += sum(unit.seconds for unit in units)
    if not experiment.units.filter(status__in=ACTIVE).exists():
        experiment.finished_at = timezone.now()
        _conclude(experiment)
    experiment.save()
    if experiment.status == Status.DONE:
        experiment_ended.send(Experiment, experiment=experiment)


def recount(experiment: Experiment) -> None:
    """Work out its totals again, once it has ended and has lost a subject. It is not saved."""
    _add_up_pipelines(list(experiment.pipelines.all()))
    if experiment.status != Status.CANCELLED:
        _conclude(experiment)


def _add_up_pipelines(pipelines: list[Pipeline]) -> None:
    all_results = Result.objects.filter(pipeline__in=pipelines).order_by("pk")
    by_pipeline = _grouped(all_results, "pipeline", "score", "so_far")
    for pipeline in pipelines:
        parts = by_pipeline[pipeline.pk]
        _add_up(pipeline, parts, len(parts))
        _add_rejections(pipeline, pipeline, result__pipeline=pipeline)
        several = pipeline.score is not None and len(parts) > 1
        pipeline.spread = stdev(score for score, *_ in parts) if several else None
    _save(pipelines, [*_TOTALS, "spread", "response_ms", "timing"])


def _grouped(rows: models.QuerySet[Any], by: str, score: str, so_far: str) -> dict[int, list[Any]]:
    groups = defaultdict(list)
    for row in rows.values(by, score, so_far, "error", "fit_seconds"):
        groups[row[by]].append((row[score], row[so_far], row["error"], row["fit_seconds"]))
    return groups


def _add_up(total: Result | Pipeline, parts: Sequence[Any], expected: int) -> None:
    scores, so_far, errors, seconds = zip(*parts, strict=True)
    total.error = next(filter(None, errors), "")
    total.score = whole_mean(scores) if len(scores) == expected else None
    total.so_far = None if total.error else _mean_of_present(so_far)
    total.fit_seconds = None if total.error else _mean_of_present(seconds)


def _add_rejections(total: Result | Pipeline, pipeline: Pipeline, **its_folds: Any) -> None:
    """Over all its test windows: a mean over folds would break on one that accepts none."""
    if total.score is not None and "reject_below" in pipeline.summary:
        folds = FoldResult.objects.filter(**its_folds)
        figures = rejection(pooled(folds.values_list("confusion", flat=True)))
        total.rejection_rate, total.active_error = figures.values()


def _add_response_times(pipelines: Mapping[int, Pipeline]) -> None:
    """The median over the timed folds, as a busy worker makes outliers."""
    timings = defaultdict(list)
    timed = FoldResult.objects.filter(result__pipeline__in=pipelines).exclude(timing={})
    for pk, timing in timed.values_list("result__pipeline", "timing"):
        timings[pk].append(timing)
    for pk, own in timings.items():
        pipelines[pk].timing = {part: median(one[part] for one in own) for part in own[0]}
        pipelines[pk].response_ms = sum(pipelines[pk].timing.values())


def _mean_of_present(values: Sequence[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def _save(rows: Sequence[Any], names: list[str]) -> None:
    # Other workers wait meanwhile, and the ORM takes longer to write this than PostgreSQL to do it.
    table, given = rows[0]._meta.db_table, ", ".join(f"{name} = new.{name}" for name in names)
    values = [{name: getattr(row, name) for name in ("id", *names)} for row in rows]
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {table} SET {given} FROM json_populate_recordset(NULL::{table}, %s) new "
            f"WHERE {table}.id = new.id AND {table}.id = ANY(%s)",
            [json.dumps(values), [row.pk for row in rows]],
        )


def _conclude(experiment: Experiment) -> None:
    noted = FoldResult.objects.filter(result__pipeline__experiment=experiment).exclude(notes=[])
    pairs = noted.order_by("result__pipeline__position").values_list(
        "result__pipeline__name", "notes"
    )
    experiment.notes = summarise_notes((name, note) for name, notes in pairs for note in notes)
    results = Result.objects.filter(pipeline__experiment=experiment)
    if results.exclude(score=None).exists():
        experiment.status = Status.DONE
    else:
        experiment.status = Status.FAILED
        experiment.error = results.order_by("pk").values_list("error", flat=True)[0]
