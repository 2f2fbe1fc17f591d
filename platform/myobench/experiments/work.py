"""A work unit's life on a worker: claimed, computed or found in the cache, and stored."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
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
from myocore.evaluation.units import Unit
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
    return {
        (unit.fold.subject, unit.fold.name, position): unit
        for unit in planned.units
        for position in unit.pipelines
    }


def core_unit(experiment_id: UUID, subject: str, fold: str, positions: list[int]) -> Unit:
    """What myocore needs to run these pipelines, which share a preparation, on that fold."""
    units = [_planned(experiment_id)[subject, fold, position] for position in positions]
    pipelines = {p: unit.pipelines[p] for p, unit in zip(positions, units, strict=True)}
    return replace(units[0], pipelines=pipelines)


def compute_unit(row: WorkUnit, checkpoint: Callable[[], None]) -> None:
    unit = core_unit(row.experiment_id, row.subject.label, row.fold, row.positions)
    keys = {position: unit.cache_key(position) for position in unit.pipelines}
    timed = _is_first_fold(row)
    folds: dict[int, FoldResult] = {}
    # Earlier scores are looked for again after a fit, as their experiment may be deleted by then.
    while True:
        wanted = {position: key for position, key in keys.items() if position not in folds}
        cached = earlier_folds(row.subject, wanted.values(), timed)
        if not (missing := {p: unit.pipelines[p] for p in wanted if wanted[p] not in cached}):
            break
        folds |= _fit(replace(unit, pipelines=missing), keys, row.subject, timed, checkpoint)
    folds |= {position: cached[key] for position, key in wanted.items()}
    store_folds(row, folds)
    if not Subject.objects.filter(pk=row.subject_id).exists():
        # They were deleted during the fit.
        files = {fold.predictions for fold in folds.values()} - {""}
        delete_if_unused(row.subject.dataset_id, files)


def _fit(
    unit: Unit, keys: dict[int, str], subject: Subject, timed: bool, checkpoint: Callable[[], None]
) -> dict[int, FoldResult]:
    """Rows that are yet to be stored. Their predictions are stored already."""
    from myocore.evaluation.running import run_unit

    outcomes = []
    for outcome in run_unit(unit, StoredSignals(subject.dataset_id), timed):
        checkpoint()
        outcomes.append(outcome)
    arrays = {keys[one.position]: one.arrays for one in outcomes if one.arrays}
    file = save_predictions(subject.dataset_id, arrays) if arrays else ""
    return {
        one.position: fold_row(one.score, cache_key=keys[one.position], predictions=file)
        if one.arrays
        else fold_row(one.score)
        for one in outcomes
    }


def _is_first_fold(row: WorkUnit) -> bool:
    """Only one fold of each subject is timed, so that timing costs an experiment little."""
    own = WorkUnit.objects.filter(experiment=row.experiment_id, subject=row.subject_id)
    alike = own.filter(positions__overlap=row.positions).order_by("pk")
    return alike.values_list("fold", flat=True).first() == row.fold


def fail_unit(row: WorkUnit, reason: str) -> None:
    score = FoldScore(row.subject.label, row.fold, error=reason)
    store_folds(row, {position: fold_row(score) for position in row.positions}, reason)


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
                fold=row.fold,
                positions=positions,
                seconds=row.seconds * len(positions) / len(row.positions),
                # One try each: the cause is known to be among them.
                attempts=row.attempts - 1,
            )
