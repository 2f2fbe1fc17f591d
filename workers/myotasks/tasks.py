"""The tasks. None takes an argument: each claims the next job of its kind from the database."""

import logging
from collections.abc import Callable
from functools import partial
from importlib import import_module

from django.db import InterfaceError, OperationalError, close_old_connections

from myobench.analyses.models import Analysis
from myobench.analyses.services import claim_analysis, compute_analysis
from myobench.datasets.catalogue import public_origin
from myobench.datasets.importing import claim_import, fail_import, perform_import
from myobench.datasets.indexing import claim_indexing, perform_indexing
from myobench.datasets.models import Import, Indexing, Inquiry, Survey
from myobench.datasets.previews import answer_inquiry, claim_inquiry
from myobench.datasets.surveys import claim_survey, perform_survey
from myobench.erasure.models import Erasure
from myobench.erasure.work import claim_erasure, fail_erasure, finish_erasure
from myobench.experiments.models import WorkUnit
from myobench.experiments.work import claim_unit, compute_unit, fail_unit
from myobench.infrastructure.disk import DISK_FULL, is_disk_full
from myobench.infrastructure.jobs.models import AnyJob
from myobench.infrastructure.jobs.queues import SideLane, WarmUp, wake
from myobench.leaderboards.models import Download
from myobench.leaderboards.sharing import build_download, claim_download
from myobench.operations import demo
from myobench.operations.workers import holding
from myobench.suites.models import Run
from myobench.suites.running import claim_run, perform_run
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import claim_prediction, fail_prediction, perform_prediction
from myobench.trained.tables import build_table, claim_table
from myobench.trained.training import claim_training, perform_training
from myocore.common.errors import InputError, ServiceError
from myotasks.app import app
from myotasks.heartbeat import Heartbeat, Revoked

log = logging.getLogger(__name__)


def work(
    claim: Callable[[], AnyJob | None],
    perform: Callable[[AnyJob, Callable[[], None]], object],
    fail: Callable[[AnyJob, str], object],
) -> bool:
    """False if there was no job."""
    close_old_connections()
    if (job := claim()) is None:
        return False
    with holding(job), Heartbeat(job) as heartbeat:
        try:
            perform(job, heartbeat.checkpoint)
        except Revoked:
            pass
        except (OperationalError, InterfaceError) as error:
            log.warning("The database went away, so a job will be tried again: %s", error)
        except Exception as error:
            fail(job, _reason(error))
    wake(type(job))
    return True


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


@app.task(name=WorkUnit.task)
def run_unit() -> None:
    # Someone is waiting for an analysis, whose own message lies behind those of the units.
    work(claim_analysis, compute_analysis, Analysis.finish)
    work(claim_unit, compute_unit, fail_unit)


@app.task(name=SideLane.task)
def run_small() -> None:
    if work(partial(claim_unit, small=True), compute_unit, fail_unit):
        wake(SideLane)
    else:
        work(partial(claim_analysis, small=True), compute_analysis, Analysis.finish)


@app.task(name=WarmUp.task)
def warm_up() -> None:
    import_module("myocore.evaluation.running")


@app.task(name=Analysis.task)
def run_analysis() -> None:
    work(claim_analysis, compute_analysis, Analysis.finish)


@app.task(name=TrainedModel.task)
def run_training() -> None:
    work(claim_training, perform_training, TrainedModel.finish)


@app.task(name=Prediction.task)
def run_prediction() -> None:
    work(claim_prediction, perform_prediction, fail_prediction)


@app.task(name=FeatureTable.task)
def run_feature_table() -> None:
    work(claim_table, build_table, FeatureTable.finish)


@app.task(name=Download.task)
def run_download() -> None:
    work(claim_download, build_download, Download.finish)


@app.task(name=Erasure.task)
def run_erasure() -> None:
    work(claim_erasure, finish_erasure, fail_erasure)


@app.task(name=Survey.task)
def run_survey() -> None:
    work(claim_survey, perform_survey, Survey.finish)


@app.task(name=Indexing.task)
def run_indexing() -> None:
    work(claim_indexing, perform_indexing, Indexing.finish)


@app.task(name=Inquiry.task)
def run_inquiry() -> None:
    work(claim_inquiry, answer_inquiry, Inquiry.finish)


@app.task(name=Import.task)
def run_import() -> None:
    def perform(job: Import, checkpoint: Callable[[], None]) -> None:
        perform_import(job, checkpoint, public_origin(job.origin) or demo.ORIGINS.get(job.origin))

    if work(claim_import, perform, fail_import):
        wake(Run)


@app.task(name=Run.task)
def run_on_task() -> None:
    work(claim_run, perform_run, Run.finish)
