"""Holding a job: a thread that says the worker is alive, and stops work that is not wanted."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import psutil
from django.db import Error, connection
from django.db.models.functions import Now

from myobench.infrastructure.jobs.limits import MAX_ATTEMPTS
from myobench.infrastructure.jobs.models import Job, Status
from myocore.common.machine import MEMORY_VARIABLE, memory_in_use, worker_memory
from myocore.common.wording import byte_size, duration

BEAT_SECONDS = 1.5


class Revoked(Exception):
    """The job was cancelled or deleted, or has been given to another worker."""


class Heartbeat:
    def __init__(self, job: Job, gives_way: Callable[[], bool] = lambda: False) -> None:
        self._job, self._gives_way = job, gives_way
        self._ended = threading.Event()
        self._revoked = False
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def checkpoint(self) -> None:
        """Call this between steps of the work."""
        if self._revoked:
            raise Revoked

    def _beat(self) -> None:
        deadline = time.monotonic() + self._job.time_limit
        try:
            while not self._ended.wait(BEAT_SECONDS):
                if self._revoked and not self._has_ended_itself():
                    # A fit cannot be interrupted. The pool starts a new child in our place.
                    os._exit(0)
                try:
                    if time.monotonic() > deadline:
                        limit = duration(self._job.time_limit)
                        self._give_up(f"This was stopped after {limit}, its time limit.")
                    if reason := _over_memory():
                        self._give_up(reason)
                    if self._gives_way():
                        os._exit(0)
                    self._revoked = not self._job.held().update(heartbeat_at=Now())
                except Error:
                    connection.close()
        finally:
            connection.close()

    def _has_ended_itself(self) -> bool:
        """A job that was just finished is no longer held, but its worker is not stuck."""
        with suppress(Error):
            rows = type(self._job)._default_manager
            own = rows.filter(pk=self._job.pk, attempts=self._job.attempts)
            return own.filter(status__in=[Status.DONE, Status.FAILED]).exists()
        return False

    def _give_up(self, reason: str) -> None:
        # Another try would go the same way, so this counts as the last.
        self._job.held().update(error=reason, heartbeat_at=None, attempts=MAX_ATTEMPTS)
        os._exit(1)


def _held(process: psutil.Process) -> int:
    """By a worker, or by one of the helpers that read an import's files."""
    with suppress(psutil.Error):
        memory = process.memory_info()
        # Mapped signals and libraries are shared, and the kernel can take them back.
        return memory.rss - getattr(memory, "shared", 0)
    return 0


def _over_memory() -> str:
    """Beyond its share a worker is stopped, before the kernel picks a victim of its own. It may
    borrow what the machine has to spare, unless the operator has set the share."""
    worker, share = psutil.Process(), worker_memory()
    own = max(map(_held, [worker, *worker.children(recursive=True)]))
    if own > share and (os.environ.get(MEMORY_VARIABLE) or memory_in_use() > 0.9):
        return (
            f"This was stopped when it took {byte_size(own)} of memory, and a worker has "
            f"{byte_size(share)}. Use a longer stride, or fewer channels or features."
        )
    return ""
