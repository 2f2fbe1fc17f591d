"""Waking the workers, and knowing that they are there."""

import logging
from functools import cache

from celery import Celery
from django.conf import settings
from django.db import transaction
from kombu.exceptions import KombuError
from redis import ReadOnlyError, Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from myobench.infrastructure.environment import silent_seconds
from myobench.infrastructure.jobs.models import Job

log = logging.getLogger(__name__)

FITS = "fits"
FILES = "files"
"""Imports have workers of their own, so that they never wait for an experiment."""
QUEUES = (FITS, FILES)
PRESENCE_SECONDS = 10


class AnyFit:
    """Has a fitting worker take whichever job's turn it is, as the task of every job does."""

    task = "myotasks.run_unit"
    queue = FITS


class AnyFile:
    """The same for an import worker, which may take a short fit as a spare."""

    task = "myotasks.run_small"
    queue = FILES


ANY_JOB: dict[str, type[AnyFit | AnyFile]] = {FITS: AnyFit, FILES: AnyFile}


class WarmUp:
    """Has a fitting worker load its libraries, while the files that it will need are being read."""

    task = "myotasks.warm_up"
    queue = FITS


def broker_url() -> str:
    return settings.REDIS_URL.replace("unix://", "redis+socket://", 1)


def _timeouts(seconds: float) -> dict[str, float]:
    return {"socket_timeout": seconds, "socket_connect_timeout": seconds}


def _brief_timeouts() -> dict[str, float]:
    """For a page or a job that waits, and can do without the answer."""
    return _timeouts(max(silent_seconds() / 5, min(silent_seconds(), 2)))


def listening_options() -> dict[str, float]:
    """For a worker's own connection. While it waits for a message no socket timeout applies, so
    kombu must look whether the answer is overdue."""
    return _timeouts(silent_seconds()) | {"health_check_interval": silent_seconds()}


@cache
def _sender(url: str) -> Celery:
    app = Celery(broker=url, set_as_current=False)
    app.conf.task_publish_retry = False
    app.conf.broker_transport_options = {"max_retries": 1, **_brief_timeouts()}
    return app


@cache
def _redis(url: str) -> Redis:
    # After a failover, an old connection can lead to a replica. A retry makes a new one.
    retry = Retry(NoBackoff(), 1, supported_errors=(ReadOnlyError,))
    return Redis.from_url(url, retry=retry, **_brief_timeouts())


def broker() -> Redis:
    return _redis(settings.REDIS_URL)


def wake(kind: type[Job | AnyFit | AnyFile | WarmUp], times: int = 1) -> None:
    """Once the transaction commits, have some workers of this kind's queue look for a job."""

    def send() -> None:
        try:
            for _ in range(times):
                _sender(broker_url()).send_task(kind.task, queue=kind.queue, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log.warning("The broker cannot be reached, so the work will start later: %s", error)

    transaction.on_commit(send)


def waiting(queue: str) -> int:
    """Messages that no worker has taken yet."""
    return broker().llen(queue)


def report_presence(queue: str) -> None:
    broker().set(f"myobench:served:{queue}", 1, ex=PRESENCE_SECONDS)


def served_queues() -> set[str]:
    """The queues that a worker has lately said it serves."""
    client = broker()
    return {queue for queue in QUEUES if client.exists(f"myobench:served:{queue}")}
