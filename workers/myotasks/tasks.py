"""The tasks. None takes an argument: each claims from the database the job whose turn it is."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from django.db import InterfaceError, OperationalError, close_old_connections

from myobench.analyses.models import Analysis
from myobench.analyses.services import compute_analysis
from myobench.datasets.catalogue import public_origin
from myobench.datasets.importing import fail_import, perform_import
from myobench.datasets.indexing import perform_indexing
from myobench.datasets.models import Import, Indexing, Inquiry, Survey
from myobench.datasets.previews import answer_inquiry
from myobench.datasets.surveys import perform_survey
from myobench.erasure.models import Erasure
from myobench.erasure.work import fail_erasure, finish_erasure
from myobench.experiments.models import WorkUnit
from myobench.experiments.work import compute_unit, fail_unit
from myobench.infrastructure.disk import DISK_FULL, is_disk_full
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import ANY_JOB, WarmUp, wake
from myobench.leaderboards.models import Download
from myobench.leaderboards.sharing import build_download
from myobench.operations import demo
from myobench.operations.scheduling.turns import end_turn, give_way, take_turn
from myobench.operations.workers import holding
from myobench.suites.models import Run
from myobench.suites.running import perform_run
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import fail_prediction, perform_prediction
from myobench.trained.tables import build_table
from myobench.trained.training import perform_training
from myocore.common.errors import InputError, ServiceError
from myotasks.app import app
from myotasks.heartbeat import Heartbeat, Revoked

log = logging.getLogger(__name__)


def _import(job: Import, checkpoint: Callable[[], None]) -> None:
    perform_import(job, checkpoint, public_origin(job.origin) or demo.ORIGINS.get(job.origin))


PERFORM: dict[type[Job], Callable[[Any, Callable[[], None]], object]] = {
    WorkUnit: compute_unit,
    Analysis: compute_analysis,
    TrainedModel: perform_training,
    FeatureTable: build_table,
    Import: _import,
    Inquiry: answer_inquiry,
    Prediction: perform_prediction,
    Run: perform_run,
    Download: build_download,
    Erasure: finish_erasure,
    Survey: perform_survey,
    Indexing: perform_indexing,
}
_FAIL: dict[type[Job], Callable[[Any, str], object]] = {
    WorkUnit: fail_unit,
    Import: fail_import,
    Prediction: fail_prediction,
    Erasure: fail_erasure,
}


def work(queue: str) -> None:
    close_old_connections()
    if (taken := take_turn(queue)) is None:
        return
    job, turn = taken
    with holding(job), Heartbeat(job, partial(give_way, job, turn)) as heartbeat:
        try:
            PERFORM[type(job)](job, heartbeat.checkpoint)
        except Revoked:
            pass
        except (OperationalError, InterfaceError) as error:
            log.warning("The database went away, so a job will be tried again: %s", error)
        except Exception as error:
            _FAIL.get(type(job), Job.finish)(job, _reason(error))
    # The sweeper ends a turn that is left.
    with suppress(OperationalError, InterfaceError):
        end_turn(turn)
    # An import's end may also free a suite's job, or another lab's import of the same files.
    wake(ANY_JOB[queue], 2 if isinstance(job, Import) else 1)


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    log.exception("A job failed")
    if isinstance(error, ServiceError):
        return str(error)
    if is_disk_full(error):
        return DISK_FULL
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    return f"MyoBench failed unexpectedly ({type(error).__name__}). The server's log has more."


@app.task(name=WarmUp.task)
def warm_up() -> None:
    import_module("myocore.evaluation.running")


def _register(name: str, queue: str) -> None:
    @app.task(name=name)
    def look_for_work() -> None:
        work(queue)


for _name, _queue in {kind.task: kind.queue for kind in (*PERFORM, *ANY_JOB.values())}.items():
    _register(_name, _queue)
