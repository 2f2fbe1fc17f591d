"""Running a plan on all of this machine's cores, with no server."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from importlib import import_module
from typing import Any

from myocore.common.errors import ServiceError
from myocore.common.machine import WORKER_ENVIRONMENT, cores
from myocore.evaluation.cache import Cache
from myocore.evaluation.plan import Plan
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.units import Cell, Unit
from myocore.recordings.store import SignalStore

Scores = Mapping[Cell, FoldScore]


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
        jobs: int | None = None,
    ) -> None:
        """`progress` is told the share that is done."""
        done, total = 0.0, sum(unit.seconds for unit in self.units)
        longest_first = sorted(self.units, key=lambda unit: -unit.seconds)
        for unit, scores in _scored(longest_first, store, jobs):
            self._add(scores)
            self._cache.keep_scores(unit, scores)
            done += unit.seconds
            progress(min(1.0, done / total))
        self.units = []

    def _add(self, scores: Scores) -> None:
        for (fold, position), score in scores.items():
            self._scores[position][score.subject, fold] = score


def warm_up(jobs: int | None) -> None:
    """Have the workers load their libraries while the files are read."""
    for _ in range(jobs or cores()):
        if pool := _pool(jobs):
            pool.submit(_load_libraries)


def _pool(jobs: int | None) -> Any:
    """None for one job, which this process does itself."""
    from joblib.externals.loky import get_reusable_executor

    if (processes := jobs or cores()) == 1:
        return None
    return get_reusable_executor(processes, timeout=300, env=WORKER_ENVIRONMENT)


def _scored(
    units: list[Unit], store: SignalStore, jobs: int | None
) -> Iterator[tuple[Unit, Scores]]:
    if (pool := _pool(jobs)) is None:
        yield from ((unit, _score(unit, store)) for unit in units)
        return
    pending = {}
    try:
        pending = {pool.submit(_score, unit, store): unit for unit in units}
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    except BrokenExecutor:
        raise ServiceError(
            "A worker process was ended, most likely for lack of memory. "
            "Use fewer jobs, a longer stride or fewer columns."
        ) from None
    finally:
        if pending:
            pool.shutdown(kill_workers=True)


def _load_libraries() -> None:
    import_module("myocore.evaluation.running")


def _score(unit: Unit, store: SignalStore) -> Scores:
    from threadpoolctl import threadpool_limits

    from myocore.evaluation.running import run_unit

    with threadpool_limits(1):
        return {one.cell: one.score for one in run_unit(unit, store)}
