"""Running a plan on all of this machine's cores, with no server."""

import atexit
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import as_completed
from contextlib import contextmanager

from myocore.common.errors import ServiceError
from myocore.common.helper_pool import HelperLost, Helpers
from myocore.common.machine import cores
from myocore.evaluation.cache import Cache
from myocore.evaluation.plan import Plan
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.units import Cell, Unit
from myocore.recordings.store import SignalStore

Scores = Mapping[Cell, FoldScore]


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


def _dismiss(key: tuple[int, int]) -> None:
    # A forked copy of this process has the same list, but the helpers are not its own.
    if key[0] == os.getpid() and (resting := _resting.pop(key, None)):
        resting[0].close()


@atexit.register
def dismiss_helpers() -> None:
    for key in list(_resting):
        _dismiss(key)


class LocalRun:
    """A plan's fold scores, by pipeline. `units` is the work that the cache does not spare."""

    def __init__(self, plan: Plan, cache: Cache) -> None:
        self.plan, self._cache = plan, cache
        self._scores: list[dict[tuple[str, str], FoldScore]] = [{} for _ in plan.pipelines]
        self.units: list[Unit] = []
        for unit in plan.units:
            self._add(known := cache.scores(unit))
            if rest := unit.without(known):
                self.units.append(rest)

    @property
    def scores(self) -> list[list[FoldScore]]:
        return [list(own.values()) for own in self._scores]

    def compute(
        self,
        store: SignalStore,
        progress: Callable[[float], None] = lambda share: None,
        helpers: Helpers | None = None,
    ) -> None:
        """With no `helpers`, in this process. `progress` is told the share that is done."""
        done, total = 0.0, sum(unit.seconds for unit in self.units)
        longest_first = sorted(self.units, key=lambda unit: -unit.seconds)
        for unit, scores in _scored(longest_first, store, helpers):
            self._add(scores)
            self._cache.keep_scores(unit, scores)
            done += unit.seconds
            progress(min(1.0, done / total))
        self.units = []

    def _add(self, scores: Scores) -> None:
        for (fold, position), score in scores.items():
            self._scores[position][score.subject, fold] = score


def _scored(
    units: list[Unit], store: SignalStore, helpers: Helpers | None
) -> Iterator[tuple[Unit, Scores]]:
    if helpers is None:
        yield from ((unit, _score(unit, store)) for unit in units)
        return
    pending = {helpers.submit(_score, unit, store): unit for unit in units}
    try:
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    except HelperLost as error:
        raise ServiceError(f"{error} Use fewer jobs, a longer stride or fewer columns.") from None


def _score(unit: Unit, store: SignalStore) -> Scores:
    from threadpoolctl import threadpool_limits

    from myocore.evaluation.running import run_unit

    with threadpool_limits(1):
        return {one.cell: one.score for one in run_unit(unit, store)}
