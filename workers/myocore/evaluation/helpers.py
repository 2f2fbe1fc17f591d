"""The processes that fit for `evaluate`. This module loads no library, so they can start early."""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from myocore.common.helper_pool import Helpers
from myocore.common.machine import cores

IDLE_SECONDS = 300
_resting: dict[tuple[int, int], tuple[Helpers, threading.Timer]] = {}


@contextmanager
def fitting_helpers(jobs: int | None) -> Iterator[Helpers | None]:
    """None for one job, which this process does itself.

    They load their libraries at once. As that takes seconds, they then rest for the next run.
    """
    if (processes := jobs or cores()) == 1:
        yield None
        return
    helpers, timer = _resting.pop(key := (os.getpid(), processes), (None, None))
    if timer:
        timer.cancel()
    if helpers and not helpers.all_wait():
        helpers.close()
        helpers = None
    helpers = helpers or Helpers(processes, "myocore.evaluation.running")
    try:
        yield helpers
    except BaseException:
        helpers.close()
        raise
    (timer := threading.Timer(IDLE_SECONDS, _dismiss, [key])).daemon = True
    if _resting.setdefault(key, (helpers, timer))[0] is helpers:
        timer.start()
    else:
        helpers.close()


def warm_up(jobs: int | None) -> None:
    """Have them load their libraries while this process loads its own."""
    with fitting_helpers(jobs):
        pass


def _dismiss(key: tuple[int, int]) -> None:
    # A forked copy of this process has the same list, but the helpers are not its own.
    if key[0] == os.getpid() and (resting := _resting.pop(key, None)):
        resting[0].close()


@atexit.register
def dismiss_helpers() -> None:
    for key in list(_resting):
        _dismiss(key)
