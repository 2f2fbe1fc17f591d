"""Sharing folds and pipelines out among work units, so that little is computed twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from myocore.common.machine import worker_memory
from myocore.evaluation.costs import Cost, Shape, cost, in_turn
from myocore.evaluation.protocols import Fold, by_training
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.trial_cache import cache_bytes

UNIT_SECONDS = 3.0
SHARING_BYTES = 1e9
"""The memory that sharing a fit may take beyond that of one fold."""

Shapes = tuple[Shape, ...]
"""Of the fits that one unit makes of each of its pipelines."""


@dataclass(frozen=True, eq=False)
class Family:
    """The pipelines of one preparation, by their position in the plan."""

    members: dict[int, Pipeline]
    framing: Framing

    def bundles(self, folds: Sequence[Fold]) -> Iterator[tuple[tuple[Fold, ...], Shapes]]:
        """The folds that run together: those that share a fit, and a subject's folds with trials
        in common, if most of their work is columns that do not depend on the fold."""
        bundle: list[Fold] = []
        shapes: list[Shape] = []
        for own, shape in (part for run in by_training(folds) for part in self._within_memory(run)):
            if bundle and not (self._overlap(bundle[-1], own[0]) and self._columns_lead(shape)):
                yield tuple(bundle), tuple(shapes)
                bundle, shapes = [], []
            bundle += own
            shapes.append(shape)
        yield tuple(bundle), tuple(shapes)

    def costs(self, shapes: Shapes) -> dict[int, Cost]:
        """Pipelines that differ only in vote and rejection stand together, and the first fits."""
        costs = {}
        tested = sum(shape.test * shape.gestures for shape in shapes)
        for fitted, variants in groupby(self.members, lambda at: self.members[at].undecided):
            first, *others = variants
            costs[first] = one = in_turn([cost(fitted, self.framing, shape) for shape in shapes])
            costs |= dict.fromkeys(others, replace(one, own=0.001 + 2e-7 * tested, fits=0))
        return costs

    def pack(self, costs: dict[int, Cost]) -> Iterator[tuple[list[int], float]]:
        """Units of a few seconds. One is never ended where that would repeat much shared work."""
        positions: list[int] = []
        done: set[object] = set()
        seconds = 0.0
        for position, one in costs.items():
            repeated = sum(spent for key, spent in one.shared.items() if key in done)
            # A chain is fitted once for all its classifiers, however long they take.
            same_chain = self.members[position].transforms and done.issuperset(one.shared)
            if seconds > max(UNIT_SECONDS, 10 * repeated) and one.fits and not same_chain:
                yield positions, seconds
                positions, done, seconds, repeated = [], set(), 0.0, 0.0
            positions.append(position)
            seconds += one.seconds - repeated
            done.update(one.shared)
        yield positions, seconds

    def _shape(self, folds: list[Fold]) -> Shape:
        return Shape.of(folds, self.framing, any(one.is_tuned for one in self.members.values()))

    def _memory(self, shape: Shape) -> float:
        return max(one.memory for one in self.costs((shape,)).values())

    def _within_memory(self, folds: list[Fold]) -> Iterator[tuple[list[Fold], Shape]]:
        """Folds that share a fit hold all their test columns at once. If that takes too much
        memory they are parted, and each part is fitted."""
        shape = self._shape(folds)
        if len(folds) == 1 or self._memory(shape) <= min(
            worker_memory(), self._memory(self._shape(folds[:1])) + SHARING_BYTES
        ):
            yield folds, shape
        else:
            yield from self._within_memory(folds[: len(folds) // 2])
            yield from self._within_memory(folds[len(folds) // 2 :])

    def _overlap(self, before: Fold, fold: Fold) -> bool:
        """With a normaliser, a trial's columns are known to be equal only once it is fitted."""
        if self.framing.preparation.normalize != "none" or before.subject != fold.subject:
            return False
        parted_for_memory = len(by_training([before, fold])) == 1
        common = set(before.train + before.test).intersection(fold.train + fold.test)
        return bool(common) and not parted_for_memory

    def _columns_lead(self, shape: Shape) -> bool:
        costs = self.costs((shape,)).values()
        shared = {key: seconds for one in costs for key, seconds in one.shared.items()}
        reusable = {key: size for one in costs for key, size in one.reusable.items()}
        whole = sum(shared.values()) + sum(one.own for one in costs)
        leads = 2 * sum(shared[key] for key in reusable) > whole
        return leads and sum(reusable.values()) <= cache_bytes() / 2
