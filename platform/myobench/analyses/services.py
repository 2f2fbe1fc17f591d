"""Asking for an analysis, and answering it on a worker."""

import json
from collections.abc import Callable, Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Case, QuerySet, When
from django.db.models.functions import Now

from myobench.analyses import cohorts
from myobench.analyses.models import ALL_SUBJECTS, Analysis
from myobench.analyses.registry import kind_named
from myobench.analyses.reports.stored import stored_statistics
from myobench.analyses.targets import Parameters, shared_subjects
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myobench.infrastructure.jobs.queues import wake
from myocore.common.errors import InputError


def settled(experiment: Experiment, kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as they are stored. Raises InputError if the analysis does not apply."""
    definition = kind_named(kind)
    parameters = definition.validate(given).model_dump(mode="json")
    return definition.settle(experiment, parameters) if definition.settle else parameters


@transaction.atomic
def request_analysis(
    experiment: Experiment, kind: str, parameters: Mapping[str, Any] | None = None
) -> Analysis:
    """The stored analysis if there is one, else a queued one. One that failed is queued again,
    as is one that an earlier release computed in another way."""
    if Experiment.objects.filter(pk=experiment.pk, status__in=ACTIVE).exists():
        raise InputError("The experiment is still running. Ask again when it has ended.")
    parameters = settled(experiment, kind, parameters or {})
    if kind == "statistics":
        return _queued(experiment, kind, parameters, lambda _: stored_statistics(experiment).stale)
    if ALL_SUBJECTS not in parameters:
        return _queued(experiment, kind, parameters, lambda one: one.outdated)
    members = [
        _queued(
            experiment,
            kind,
            cohorts.question(parameters) | {"subject": subject},
            lambda one: one.outdated or cohorts.lacks_pooled_key(one),
        )
        for subject in shared_subjects(experiment, parameters)
    ]

    def is_behind(cohort: Analysis) -> bool:
        ends = [one.finished_at for one in members]
        return any(not (end and cohort.finished_at and end <= cohort.finished_at) for end in ends)

    return _queued(experiment, kind, parameters, is_behind)


def _queued(
    experiment: Experiment, kind: str, parameters: Parameters, is_stale: Callable[[Analysis], bool]
) -> Analysis:
    analysis, is_new = experiment.analyses.get_or_create(kind=kind, parameters=parameters)
    stale = analysis.status == Status.DONE and is_stale(analysis)
    failed = Analysis.objects.filter(pk=analysis.pk, status=Status.DONE if stale else Status.FAILED)
    if is_new or failed.update(
        status=Status.QUEUED,
        error="",
        attempts=0,
        progress=0,
        created_at=Now(),
        started_at=None,
        finished_at=None,
    ):
        wake(Analysis)
        analysis.refresh_from_db()
    return analysis


def request_statistics(experiment: Experiment, **_: Any) -> None:
    request_analysis(experiment, "statistics")


def ready_analyses() -> QuerySet[Analysis]:
    """With their `rank`. An experiment's statistics go first: they are quick, and all its tabs
    wait for them. The many subjects of a cohort go last, and the cohort waits until they end."""
    unready, subjects = [], list[UUID]()
    for cohort in cohorts.waiting_cohorts():
        own = cohorts.members(cohort).filter(status__in=ACTIVE).values_list("pk", flat=True)
        subjects += own
        if own:
            unready.append(cohort.pk)
    rank = Case(When(kind="statistics", then=-1), When(pk__in=subjects, then=1), default=0)
    return (
        Analysis.objects.filter(status__in=ACTIVE)
        .exclude(pk__in=unready)
        .annotate(rank=rank)
        .order_by("rank", "created_at")
    )


def claim_analysis(**only: object) -> Analysis | None:
    return claim(ready_analyses().filter(**only))


def compute_analysis(analysis: Analysis, checkpoint: Callable[[], None]) -> None:
    def progress(share: float) -> None:
        checkpoint()
        analysis.held().update(progress=min(float(share), 0.99))
        cohorts.report_progress(analysis)

    definition = kind_named(analysis.kind)
    parameters = dict(definition.validate(analysis.parameters))
    if analysis.is_cohort:
        result = cohorts.pooled(analysis)
    else:
        result = definition.function(analysis.experiment, progress, **parameters)
    # Through text, so that NumPy's numbers become plain ones and a NaN is never stored.
    text = json.dumps(result, allow_nan=False, default=lambda value: value.tolist())
    analysis.finish(result=json.loads(text), progress=1)
    cohorts.report_progress(analysis)
