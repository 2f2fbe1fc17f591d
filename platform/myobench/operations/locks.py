"""Locks across all machines. PostgreSQL frees them when their holder's connection ends."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

from django.db import Error, connection

_OURS = int.from_bytes(b"myob")
PATIENCE_SECONDS = 3


class Lock(IntEnum):
    SCHEMA = 1
    SWEEP = 2
    TURN = 3


@contextmanager
def alone(lock: Lock, wait: bool = True) -> Iterator[bool]:
    """Gives whether the lock was had, which it always is after waiting."""
    with connection.cursor() as cursor:
        function = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
        cursor.execute(f"SELECT {function}(%s, %s)", [_OURS, lock.value])
        held = wait or cursor.fetchone()[0]
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [_OURS, lock.value])


@contextmanager
def in_turn(lock: Lock) -> Iterator[None]:
    """For brief work that is better done alone, but must not stop when a holder's machine hangs."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        with alone(lock, wait=False) as ours:
            if ours or time.monotonic() > deadline:
                yield
                return
        time.sleep(0.005)
