"""What waits, of every kind of job: whose it is, and how long it is expected to take."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Case, Count, F, FloatField, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce

from myobench.analyses.models import Analysis
from myobench.analyses.services import claim_analysis, ready_analyses
from myobench.datasets.importing import claim_import, ready_imports
from myobench.datasets.indexing import claim_indexing
from myobench.datasets.models import Import, Indexing, Inquiry, Survey
from myobench.datasets.previews import claim_inquiry
from myobench.datasets.surveys import claim_survey
from myobench.erasure.models import Erasure
from myobench.erasure.work import claim_erasure
from myobench.experiments.models import Experiment, WorkUnit
from myobench.experiments.work import claim_unit
from myobench.infrastructure.jobs import limits
from myobench.infrastructure.jobs.models import ACTIVE, CLAIMABLE, Job, Tracked
from myobench.infrastructure.jobs.queues import FITS
from myobench.leaderboards.models import Download
from myobench.leaderboards.sharing import claim_download
from myobench.operations.scheduling.rules import Line, Request
from myobench.suites.models import Run
from myobench.suites.running import claim_run, ready_runs
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import claim_prediction
from myobench.trained.tables import claim_table
from myobench.trained.training import claim_training


@dataclass(frozen=True)
class Kind:
    claim: Callable[..., Job | None]
    lab: str
    member: str = ""
    """Who asked for it, or for what it belongs to. Jobs of nobody's count as one more member's."""
    seconds: Any = 5
    """A typical figure, or an expression that estimates it."""
    ready: Callable[[], QuerySet[Any]] | None = None
    """Those that wait for no other job, if some do."""
    urgent: bool = False


_OF_EXPERIMENT = "experiment__version__dataset__lab", "experiment__created_by"
_STATISTICS = "statistics"
_ANALYSING = Case(When(kind=_STATISTICS, then=3), default=30)
# An import with no upload begins with a download.
_IMPORTING = Coalesce(2 + F("upload__size") / 20_000_000 + F("files_total") / 200, 60)

KINDS: dict[type[Job], Kind] = {
    WorkUnit: Kind(claim_unit, *_OF_EXPERIMENT, F("seconds")),
    Analysis: Kind(claim_analysis, *_OF_EXPERIMENT, _ANALYSING, ready_analyses),
    TrainedModel: Kind(claim_training, "dataset__lab", "created_by", F("seconds")),
    FeatureTable: Kind(claim_table, "dataset__lab", "pipeline__experiment__created_by", 10),
    Import: Kind(claim_import, "lab", "created_by", _IMPORTING, ready_imports),
    Inquiry: Kind(claim_inquiry, "upload__lab", urgent=True),
    Prediction: Kind(claim_prediction, "dataset__lab", "model__created_by"),
    Run: Kind(claim_run, "on__suite__lab", "user", ready=ready_runs),
    Download: Kind(claim_download, "benchmark__lab"),
    Erasure: Kind(claim_erasure, "lab", "created_by", urgent=True),
    Survey: Kind(claim_survey, "version__dataset__lab", seconds=30),
    Indexing: Kind(claim_indexing, "lab", seconds=15),
}


def request_key(job: Tracked) -> str:
    """An analysis of all subjects is one request, however many jobs it has."""
    if isinstance(job, Analysis):
        return f"{job.kind}:{job.experiment_id}"
    return f"{job._meta.model_name}:{job.pk}"


def waiting_lines(queues: tuple[str, ...]) -> list[Line]:
    lines = list(_units()) if FITS in queues else []
    for model, kind in KINDS.items():
        if model.queue in queues and model is not WorkUnit:
            lines += _single_jobs(model, kind)
    return lines


def _single_jobs(model: type[Job], kind: Kind) -> Iterator[Line]:
    rows = kind.ready() if kind.ready else model._default_manager.all()
    seconds = Value(kind.seconds) if isinstance(kind.seconds, int) else kind.seconds
    member = F(kind.member) if kind.member else Value(None, FloatField())
    rows = rows.filter(CLAIMABLE).annotate(whose=F(kind.lab), who=member, expected=seconds)
    for job in rows.only("created_at", *(["kind", "experiment"] if model is Analysis else [])):
        yield Line(
            Request(model.queue, job.whose, job.who, request_key(job)),
            model,
            {"pk": job.pk},
            float(job.expected),
            job.created_at,
            getattr(job, "rank", 0),
            urgent=kind.urgent or (isinstance(job, Analysis) and job.kind == _STATISTICS),
        )


def _units() -> Iterator[Line]:
    """An experiment's long units are a line of their own, so that its short ones can pass them."""
    waiting = WorkUnit.objects.filter(CLAIMABLE, status__in=ACTIVE, experiment__status__in=ACTIVE)
    groups = (
        waiting.annotate(long=Q(seconds__gt=limits.LONG_SECONDS))
        .values_list("experiment", "experiment__created_at", *_OF_EXPERIMENT, "long")
        .annotate(Count("pk"), Avg("seconds"))
    )
    for pk, since, lab, member, long, jobs, seconds in groups:
        only = {"experiment": pk, "seconds__gt" if long else "seconds__lte": limits.LONG_SECONDS}
        request = Request(FITS, lab, member, request_key(Experiment(pk=pk)))
        # The long ones go first, so that none is left to run alone at the end.
        yield Line(request, WorkUnit, only, seconds, since, 0 if long else 1, jobs)
