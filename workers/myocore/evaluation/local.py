"""Running a plan on all of this machine's cores, with no server."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import as_completed
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from importlib import import_module

from myocore.common.errors import ServiceError
from myocore.common.helper_pool import HelperLost, Helpers
from myocore.evaluation.cache import Cache
from myocore.evaluation.plan import Plan
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.units import Cell, Unit
from myocore.parts.plugins import Plugin, load_only, loaded_files
from myocore.recordings.store import SignalStore

Scores = Mapping[Cell, FoldScore]

_LESS_MEMORY = "Use fewer jobs, a longer stride or fewer columns."
_CRASHED = "The process that ran it was ended: a plug-in crashed, or memory ran out."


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
    pending, here, lost = {}, [], []
    for unit in units:
        if helpers is None or any(plugin.in_script for plugin in _plugins(unit)):
            here.append(unit)
        else:
            pending[helpers.submit(_score, unit, store, loaded_files())] = unit
    yield from ((unit, _score_on_one_thread(unit, store)) for unit in here)
    for future in as_completed(pending):
        try:
            yield pending[future], future.result()
        except HelperLost as error:
            if not any(map(_plugins, units)):
                raise ServiceError(f"{error} {_LESS_MEMORY}") from None
            lost.append(pending[future])
    yield from _one_by_one(lost, store)


def _plugins(unit: Unit) -> set[Plugin]:
    steps = (s for one in unit.pipelines.values() for s in (*one.preparation.filters, *one.steps))
    return {step.part.plugin for step in steps if step.plugin and step.part.plugin}


def _one_by_one(units: list[Unit], store: SignalStore) -> Iterator[tuple[Unit, Scores]]:
    """After a crash, which may be a plug-in's. A pipeline that crashes again fails alone."""
    helper, crashing = None, set()
    with ExitStack() as stack:
        for unit, at in [(own, at) for own in units for at in own.pipelines]:
            share = unit.seconds / len(unit.pipelines)
            one = replace(unit, pipelines={at: unit.pipelines[at]}, seconds=share)
            if at not in crashing:
                helper = helper or stack.enter_context(Helpers(1))
                with suppress(HelperLost):
                    yield one, helper.submit(_score, one, store, loaded_files()).result()
                    continue
                helper = None
                crashing.add(at)
            failed = (FoldScore(f.subject, f.name, f.session, error=_CRASHED) for f in one.folds)
            yield one, {(score.fold, at): score for score in failed}


def _score_on_one_thread(unit: Unit, store: SignalStore) -> Scores:
    with one_thread():
        return _score(unit, store, [])


def one_thread() -> AbstractContextManager[object]:
    """As in a helper, whose environment sees to it."""
    from threadpoolctl import threadpool_limits

    # The limit holds only for libraries that are loaded by then.
    import_module("myocore.evaluation.running")
    return threadpool_limits(1)


def _score(unit: Unit, store: SignalStore, plugin_files: list[str]) -> Scores:
    from myocore.evaluation.running import run_unit

    if plugin_files:
        load_only(plugin_files)
    return {one.cell: one.score for one in run_unit(unit, store)}
