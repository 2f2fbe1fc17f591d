"""Which workers there are and what each holds. It is kept in the broker: no result needs it."""

import json
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import Error
from django.db.models import F
from redis import RedisError

from myobench.infrastructure.environment import WORKER_NAME
from myobench.infrastructure.jobs.models import Job, Status
from myobench.infrastructure.jobs.queues import PRESENCE_SECONDS, broker
from myobench.infrastructure.logs import event, wants_events
from myobench.operations.installation import RELEASE

_WORKERS = "myobench:workers"
_FORGOTTEN_AFTER_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Worker:
    name: str
    host: str
    queue: str
    processes: int
    release: str
    silent_seconds: float

    @property
    def is_alive(self) -> bool:
        return self.silent_seconds <= PRESENCE_SECONDS


def job_kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def report_worker(queue: str, processes: int) -> None:
    facts = {"host": socket.gethostname(), "queue": queue, "processes": processes}
    # The broker's clock, since those of the machines may differ.
    said = json.dumps(facts | {"release": RELEASE, "seen": broker().time()[0]})
    broker().hset(_WORKERS, os.environ[WORKER_NAME], said)


def known_workers() -> list[Worker]:
    """Those at work, and for a day those that fell silent without being stopped."""
    found = []
    reports: Any = broker().hgetall(_WORKERS)
    now = broker().time()[0]
    for name, said in reports.items():
        facts = json.loads(said)
        if (silent := now - facts["seen"]) > _FORGOTTEN_AFTER_SECONDS:
            broker().hdel(_WORKERS, name)
        else:
            told = {key: facts[key] for key in ("host", "queue", "processes", "release")}
            found.append(Worker(name.decode(), silent_seconds=silent, **told))
    return sorted(found, key=lambda one: (not one.is_alive, one.host, one.name))


def _holder_key(job: Job) -> str:
    return f"myobench:holder:{job._meta.label_lower}:{job.pk}:{job.attempts}"


@contextmanager
def holding(job: Job) -> Iterator[None]:
    """Around an attempt: say who has the job, and log how it went."""
    kind, key, started = job._meta.model_name, _holder_key(job), time.monotonic()
    facts = {"kind": kind, "job": str(job.pk), "attempt": job.attempts}
    if experiment := getattr(job, "experiment_id", None):
        facts["experiment"] = experiment
    with suppress(RedisError):
        broker().set(key, os.environ.get(WORKER_NAME, ""), ex=round(job.time_limit))
    event("job_started", f"Started {kind} {job.pk}", **facts)
    try:
        yield
    finally:
        with suppress(RedisError):
            broker().delete(key)
        if wants_events():
            outcome, seconds = _outcome(job), round(time.monotonic() - started, 3)
            message = f"Ended {kind} {job.pk}: {outcome}"
            event("job_ended", message, outcome=outcome, seconds=seconds, **facts)


def _outcome(job: Job) -> str:
    """A failure's reason is not logged: it can name a subject, who may later be deleted."""
    with suppress(Error):
        own = type(job)._default_manager.filter(pk=job.pk, attempts=job.attempts)
        status = own.values_list("status", flat=True).first()
        if status != Status.RUNNING:
            return status or "withdrawn"
    return "interrupted"


def jobs_in_hand() -> Iterator[tuple[str, Job]]:
    """Each running job whose worker is known, with that worker's name."""
    for kind in job_kinds():
        jobs = list(kind._default_manager.filter(status=Status.RUNNING).exclude(heartbeat_at=None))
        names: Any = broker().mget(map(_holder_key, jobs)) if jobs else []
        yield from ((name.decode(), job) for name, job in zip(names, jobs, strict=True) if name)


def retire(names: list[str]) -> None:
    """For workers that were stopped on purpose: others get their jobs at once, with no blame."""
    with suppress(RedisError, Error):
        broker().hdel(_WORKERS, *names)
        for name, job in jobs_in_hand():
            if name in names:
                job.held().update(heartbeat_at=None, attempts=F("attempts") - 1)
