"""A work unit's life on a worker: claimed, computed or found in the cache, and stored."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce, Now

from myobench.datasets.models import Subject
from myobench.datasets.signals import StoredSignals
from myobench.experiments.cached_folds import earlier_folds, finish_known_units
from myobench.experiments.models import Experiment, FoldResult, WorkUnit
from myobench.experiments.planned import PlannedUnit, planned_unit
from myobench.experiments.predictions import delete_if_unused, save_predictions
from myobench.experiments.totals import fold_row, store_folds
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myobench.quotas.room import refuse_if_full
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.units import Cell


def claim_unit(experiment: UUID | None = None, **only: object) -> WorkUnit | None:
    """The next unit of this experiment, or else of the one that has waited longest."""
    active = Experiment.objects.filter(status__in=ACTIVE)
    by_wait = active.order_by(F("served_at").asc(nulls_first=True)).values_list("pk", flat=True)
    for pk in [experiment] if experiment else by_wait:
        units = WorkUnit.objects.filter(experiment=pk, status__in=ACTIVE, **only)
        if unit := claim(units.order_by("pk")):
            _mark_served(active.filter(pk=pk))
            return unit
    return None


@transaction.atomic
def _mark_served(experiment: QuerySet[Experiment]) -> None:
    """A running one that another worker is adding up is not worth the wait."""
    free = experiment.select_for_update(skip_locked=True, no_key=True)
    experiment.filter(Q(started_at=None) | Q(pk__in=free.values("pk"))).update(
        status=Status.RUNNING, served_at=Now(), started_at=Coalesce("started_at", Now())
    )


def compute_unit(row: WorkUnit, checkpoint: Callable[[], None]) -> None:
    planned, dataset = planned_unit(row), row.subject.dataset
    fitted: dict[Cell, FoldResult] = {}
    # Earlier scores are looked for again after a fit, as their experiment may be deleted by then.
    while True:
        wanted = {cell: key for cell, key in planned.keys.items() if cell not in fitted}
        cached = earlier_folds(dataset, wanted.values(), planned.timed_keys)
        folds = fitted | {cell: cached[key] for cell, key in wanted.items() if key in cached}
        if not (missing := planned.unit.without(folds)):
            break
        refuse_if_full(dataset.lab_id)
        fitted |= _fit(replace(planned, unit=missing), dataset.pk, checkpoint)
    store_folds(row, folds)
    if not Subject.objects.filter(pk=row.subject_id).exists():
        # They were deleted during the fit.
        delete_if_unused(dataset.pk, {fold.predictions for fold in folds.values()} - {""})
    elif not fitted:
        finish_known_units(row.experiment_id, dataset)


def _fit(
    planned: PlannedUnit, dataset_id: UUID, checkpoint: Callable[[], None]
) -> dict[Cell, FoldResult]:
    """Rows that are yet to be stored. Their predictions are stored already, a file a fold."""
    from myocore.evaluation.running import run_unit

    keys, outcomes = planned.keys, []
    arrays: dict[str, dict[str, Any]] = defaultdict(dict)
    for one in run_unit(planned.unit, StoredSignals(dataset_id), planned.timed):
        checkpoint()
        outcomes.append(one)
        if one.arrays:
            arrays[one.score.fold][keys[one.cell]] = one.arrays
    files = {fold: save_predictions(dataset_id, own) for fold, own in arrays.items()}
    return {
        one.cell: fold_row(one.score, cache_key=keys[one.cell], predictions=files[one.score.fold])
        if one.arrays
        else fold_row(one.score)
        for one in outcomes
    }


def fail_unit(row: WorkUnit, reason: str) -> None:
    failed = {
        (fold, position): fold_row(FoldScore(row.subject.label, fold, error=reason))
        for fold in row.folds
        for position in row.positions
    }
    store_folds(row, failed, reason)


@transaction.atomic
def give_up_unit(row: WorkUnit, reason: str) -> None:
    """For a unit that keeps ending its worker. It is halved until the cause stands alone."""
    if (cells := len(row.folds) * len(row.positions)) == 1:
        fail_unit(row, reason)
        return
    Experiment.objects.select_for_update().filter(pk=row.experiment_id).first()
    if row.finish(reason):
        if len(row.positions) > 1:
            halves = [(row.folds, positions) for positions in _halves(row.positions)]
        else:
            halves = [(folds, row.positions) for folds in _halves(row.folds)]
        for folds, positions in halves:
            WorkUnit.objects.create(
                experiment_id=row.experiment_id,
                subject_id=row.subject_id,
                folds=folds,
                positions=positions,
                seconds=row.seconds * len(folds) * len(positions) / cells,
                # One try each: the cause is known to be among them.
                attempts=row.attempts - 1,
            )


def _halves(items: list[Any]) -> tuple[list[Any], list[Any]]:
    return items[: len(items) // 2], items[len(items) // 2 :]
