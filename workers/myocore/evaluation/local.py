"""Running a plan on all of this machine's cores, with no server."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import as_completed
from importlib import import_module

from myocore.common.errors import ServiceError
from myocore.common.helper_pool import HelperLost, Helpers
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
        yield from ((unit, _score_on_one_thread(unit, store)) for unit in units)
        return
    pending = {helpers.submit(_score, unit, store): unit for unit in units}
    try:
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    except HelperLost as error:
        raise ServiceError(f"{error} Use fewer jobs, a longer stride or fewer columns.") from None


def _score_on_one_thread(unit: Unit, store: SignalStore) -> Scores:
    """As in a helper, whose environment sees to it."""
    from threadpoolctl import threadpool_limits

    # The limit holds only for libraries that are loaded by then.
    import_module("myocore.evaluation.running")
    with threadpool_limits(1):
        return _score(unit, store)


def _score(unit: Unit, store: SignalStore) -> Scores:
    from myocore.evaluation.running import run_unit

    return {one.cell: one.score for one in run_unit(unit, store)}
