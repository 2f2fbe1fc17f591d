"""A work unit's life on a worker: claimed, computed or found in the cache, and stored."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce, Now

from myobench.datasets.models import Subject
from myobench.datasets.signals import StoredSignals
from myobench.experiments.cached_folds import earlier_folds
from myobench.experiments.models import SMALL_SECONDS, Experiment, FoldResult, WorkUnit
from myobench.experiments.predictions import delete_if_unused, save_predictions
from myobench.experiments.services import plan_experiment
from myobench.experiments.totals import fold_row, store_folds
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myocore.common.errors import InputError
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.units import Cell, Unit
from myocore.pipelines.spec import Spec


def claim_unit(small: bool = False) -> WorkUnit | None:
    """A unit of the experiment that has waited longest, so that a small one never queues."""
    active = Experiment.objects.filter(status__in=ACTIVE)
    offered = active.filter(work_total__lte=SMALL_SECONDS) if small else active
    for pk in offered.order_by(F("served_at").asc(nulls_first=True)).values_list("pk", flat=True):
        if unit := claim(WorkUnit.objects.filter(experiment=pk, status__in=ACTIVE).order_by("pk")):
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


@lru_cache(maxsize=4)
def _planned(experiment_id: UUID) -> dict[tuple[str, str, int], Unit]:
    """The plan's units by subject, fold and pipeline. Planning again gives the same plan."""
    experiment = Experiment.objects.get(pk=experiment_id)
    planned = plan_experiment(experiment.version, Spec.parse(experiment.spec))
    stored = list(experiment.pipelines.values_list("settings", flat=True))
    if stored != [pipeline.written() for pipeline in planned.pipelines]:
        raise InputError("This version of MyoBench reads the spec differently. Run a copy of it.")
    return {(unit.subject, *cell): unit for unit in planned.units for cell in unit.cells}


def _core_unit(row: WorkUnit) -> Unit:
    """What myocore needs to run it. An earlier release may have grouped the work otherwise."""
    planned, subject = _planned(row.experiment_id), row.subject.label
    holding = (planned[subject, name, row.positions[0]] for name in row.folds)
    folds = (
        f for name, u in zip(row.folds, holding, strict=True) for f in u.folds if f.name == name
    )
    units = {position: planned[subject, row.folds[0], position] for position in row.positions}
    pipelines = {position: unit.pipelines[position] for position, unit in units.items()}
    return replace(units[row.positions[0]], folds=tuple(folds), pipelines=pipelines)


def compute_unit(row: WorkUnit, checkpoint: Callable[[], None]) -> None:
    unit, timed = _core_unit(row), _timed_fold(row)
    keys = {cell: unit.cache_key(cell) for cell in unit.cells}
    folds: dict[Cell, FoldResult] = {}
    # Earlier scores are looked for again after a fit, as their experiment may be deleted by then.
    while True:
        wanted = {cell: key for cell, key in keys.items() if cell not in folds}
        with_times = [key for (name, _), key in wanted.items() if name == timed]
        cached = earlier_folds(row.subject, wanted.values(), with_times)
        found = {cell: cached[key] for cell, key in wanted.items() if key in cached}
        if not (missing := unit.without(folds | found)):
            break
        folds |= _fit(missing, keys, row.subject, timed, checkpoint)
    store_folds(row, folds := folds | found)
    if not Subject.objects.filter(pk=row.subject_id).exists():
        # They were deleted during the fit.
        files = {fold.predictions for fold in folds.values()} - {""}
        delete_if_unused(row.subject.dataset_id, files)


def _fit(
    unit: Unit,
    keys: dict[Cell, str],
    subject: Subject,
    timed: str | None,
    checkpoint: Callable[[], None],
) -> dict[Cell, FoldResult]:
    """Rows that are yet to be stored. Their predictions are stored already, a file a fold."""
    from myocore.evaluation.running import run_unit

    outcomes = []
    arrays: dict[str, dict[str, Any]] = defaultdict(dict)
    for one in run_unit(unit, StoredSignals(subject.dataset_id), timed):
        checkpoint()
        outcomes.append(one)
        if one.arrays:
            arrays[one.score.fold][keys[one.cell]] = one.arrays
    files = {fold: save_predictions(subject.dataset_id, own) for fold, own in arrays.items()}
    return {
        one.cell: fold_row(one.score, cache_key=keys[one.cell], predictions=files[one.score.fold])
        if one.arrays
        else fold_row(one.score)
        for one in outcomes
    }


def _timed_fold(row: WorkUnit) -> str | None:
    """Only one fold of each subject is timed, so that timing costs an experiment little."""
    own = WorkUnit.objects.filter(experiment=row.experiment_id, subject=row.subject_id)
    alike = own.filter(positions__overlap=row.positions).order_by("pk")
    return alike.values_list("folds__0", flat=True).first()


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
    if len(row.positions) == 1:
        fail_unit(row, reason)
        return
    Experiment.objects.select_for_update().filter(pk=row.experiment_id).first()
    if row.finish(reason):
        half = len(row.positions) // 2
        for positions in (row.positions[:half], row.positions[half:]):
            WorkUnit.objects.create(
                experiment_id=row.experiment_id,
                subject_id=row.subject_id,
                folds=row.folds,
                positions=positions,
                seconds=row.seconds * len(positions) / len(row.positions),
                # One try each: the cause is known to be among them.
                attempts=row.attempts - 1,
            )
