"""Sharing folds and pipelines out among work units, so that little is computed twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from myocore.evaluation.costs import Cost, Shape, cost, in_turn
from myocore.evaluation.protocols import Fold, by_training
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline

UNIT_SECONDS = 3.0

Shapes = tuple[Shape, ...]
"""Of the fits that one unit makes of each of its pipelines."""


@dataclass(frozen=True, eq=False)
class Family:
    """The pipelines of one preparation, by their position in the plan."""

    members: dict[int, Pipeline]
    framing: Framing

    def bundles(self, folds: Sequence[Fold]) -> Iterator[tuple[tuple[Fold, ...], Shapes]]:
        """The folds that run together. Those that share a fit always do. So do a subject's folds
        with trials in common, if most of their work is columns that do not depend on the fold."""
        tuned = any(pipeline.is_tuned for pipeline in self.members.values())
        bundle: list[Fold] = []
        shapes: list[Shape] = []
        for own in by_training(folds):
            shape = Shape.of(own, self.framing, tuned)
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

    def _overlap(self, before: Fold, fold: Fold) -> bool:
        """With a normaliser, a trial's columns are known to be equal only once it is fitted."""
        if self.framing.preparation.normalize != "none" or before.subject != fold.subject:
            return False
        return not set(before.train + before.test).isdisjoint(fold.train + fold.test)

    def _columns_lead(self, shape: Shape) -> bool:
        costs = self.costs((shape,)).values()
        shared = {key: seconds for one in costs for key, seconds in one.shared.items()}
        reusable = sum(shared[key] for key in {key for one in costs for key in one.reusable})
        return 2 * reusable > sum(shared.values()) + sum(one.own for one in costs)
