"""Finds work that was dropped: by a worker that died, or a broker that lost its messages."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from django.db import close_old_connections
from django.db.models import F

from myobench.accounts.throttle import delete_old_attempts
from myobench.analyses.models import Analysis
from myobench.api.idempotency import delete_old_receipts
from myobench.datasets.importing import fail_import
from myobench.datasets.indexing import queue_indexing
from myobench.datasets.models import Import, Indexing, Inquiry, Survey
from myobench.datasets.uploads import delete_stale_uploads
from myobench.erasure.models import Erasure
from myobench.erasure.work import fail_erasure
from myobench.experiments.models import WorkUnit
from myobench.experiments.work import give_up_unit
from myobench.infrastructure.jobs.limits import MAX_ATTEMPTS
from myobench.infrastructure.jobs.models import LOST, Job, Status
from myobench.infrastructure.jobs.queues import ANY_JOB, waiting, wake
from myobench.leaderboards.entries import collect_scores, rank_older_boards
from myobench.leaderboards.models import Download
from myobench.notices.services import send_due_mail
from myobench.operations.locks import Lock, alone
from myobench.operations.models import Turn
from myobench.operations.scheduling.forecast import startable
from myobench.operations.scheduling.turns import end_dropped_turns
from myobench.operations.storage_use import recount_due
from myobench.suites.models import Run
from myobench.trained.files import delete_expired
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import fail_prediction

log = logging.getLogger(__name__)

SWEEP_SECONDS = 3
_WAKE_AT_MOST = 32
_DIED = "The worker stopped each time that it tried this, most likely for lack of memory."

GIVE_UP: dict[type[Job], Callable[[Any, str], object]] = {
    Import: fail_import,
    Inquiry: Inquiry.finish,
    Survey: Survey.finish,
    Indexing: Indexing.finish,
    WorkUnit: give_up_unit,
    Analysis: Analysis.finish,
    Download: Download.finish,
    Run: Run.finish,
    TrainedModel: TrainedModel.finish,
    Prediction: fail_prediction,
    FeatureTable: FeatureTable.finish,
    Erasure: fail_erasure,
}


def sweep() -> None:
    for kind, give_up in GIVE_UP.items():
        jobs = kind._default_manager
        for job in jobs.filter(LOST, attempts__gte=MAX_ATTEMPTS):
            try:
                give_up(job, job.error or _DIED)
            except Exception as error:
                log.warning("A lost job could not be ended, and will be tried again: %s", error)
    end_dropped_turns()
    for queue, jobs_due in startable().items():
        if not waiting(queue):
            wake(ANY_JOB[queue], min(jobs_due, _WAKE_AT_MOST))
    delete_stale_uploads()
    queue_indexing()
    delete_expired()
    delete_old_receipts()
    delete_old_attempts()
    collect_scores()
    rank_older_boards()
    send_due_mail()
    recount_due()


def release_all() -> None:
    """At a start, when no worker can be alive: free the jobs in hand at once, with no blame."""
    Turn.objects.all().delete()
    for kind in GIVE_UP:
        held = kind._default_manager.filter(status=Status.RUNNING, attempts__gt=0)
        held.update(heartbeat_at=None, attempts=F("attempts") - 1)


def sweep_until(stopping: threading.Event) -> None:
    while not stopping.is_set():
        try:
            close_old_connections()
            # Every web and worker sweeps, and two must not give up the same job.
            with alone(Lock.SWEEP, wait=False) as ours:
                if ours:
                    sweep()
        except Exception as error:
            if not stopping.is_set():
                log.warning("Lost work could not be looked for: %s", error)
        stopping.wait(SWEEP_SECONDS)
