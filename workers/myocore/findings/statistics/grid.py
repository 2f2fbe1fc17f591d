"""An experiment's scores under one metric, and the full factorial table that they hold."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from myocore.common.ordering import distinct
from myocore.common.wording import listing
from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.statistics.factors import Factor, crossed
from myocore.parts.windows import Array

SESSION = "test session"


@dataclass(frozen=True)
class Grid:
    metric: Metric
    names: Sequence[str]
    factors: Sequence[Factor]
    scores: Array
    """Pipelines by subjects. NaN where a subject's score is not complete."""
    sessions: Sequence[str]
    by_session: Array
    """Pipelines by subjects by test sessions. NaN also where a subject has no such session."""
    conditions: Mapping[str, Sequence[str]]
    """The tested values of each condition that has several."""
    by_condition: Array
    """As `by_session`, with one session at least, and a further axis for each condition."""
    outside: Sequence[int] = ()
    """The pipelines that are not in the complete block of features by classifiers."""

    @cached_property
    def complete(self) -> np.ndarray:
        """Whether each pipeline has a score for every subject."""
        return np.asarray(np.isfinite(self.scores).all(axis=1))

    def block(self, factors: Sequence[Factor]) -> "Grid":
        """Only the complete block. `factors` are those that vary within it."""
        if not self.outside:
            return self
        rows = np.delete(np.arange(len(self.names)), self.outside)
        return replace(
            self,
            names=[self.names[row] for row in rows.tolist()],
            factors=factors,
            scores=self.scores[rows],
            by_session=self.by_session[rows],
            by_condition=self.by_condition[rows],
            outside=(),
        )


@dataclass(frozen=True)
class Cube:
    values: Array
    """Subjects, then an axis for each factor. Nothing is missing."""
    titles: list[str]
    levels: list[list[str]]
    notes: list[str]

    def by_level(self, factor: int) -> Array:
        """Subjects by one factor's levels: the mean over all other factors."""
        return self.values.mean(axis=tuple(set(range(1, self.values.ndim)) - {factor + 1}))


def session_places(
    tested: Sequence[set[str]], order: Sequence[str]
) -> tuple[list[str], list[dict[str, int]]]:
    """The test sessions' names, and where each subject's own labels fall among them.

    Where the subjects do not share labels, as with dates, their sessions are matched by order.
    """
    everyone = set().union(*tested)
    labels = [label for label in dict.fromkeys([*order, *distinct(everyone)]) if label in everyone]
    most = max(map(len, tested), default=0)
    if len(labels) == most:
        return labels, [{label: labels.index(label) for label in own} for own in tested]
    places = [
        {label: place for place, label in enumerate(sorted(own, key=labels.index))}
        for own in tested
    ]
    return [f"no. {place + 1}" for place in range(most)], places


def mean_of_present(values: Array, axes: tuple[int, ...]) -> Array:
    """NaN where none is present."""
    present = np.isfinite(values)
    number = present.sum(axis=axes)
    return np.where(present, values, 0).sum(axis=axes) / np.where(number, number, np.nan)


_Tested = tuple[Array, list[str], list[list[str]], list[str]]
"""Scores with an axis for each thing that is tested apart, their titles and levels, and notes."""


def _by_session(grid: Grid) -> _Tested:
    if len(grid.sessions) < 2:
        return grid.scores, [], [], []
    shared = np.isfinite(grid.by_session[grid.complete]).all(axis=(0, 1))
    fate = "that is left out" if shared.sum() > 1 else "the session is not a factor"
    which = listing(_those(grid.sessions, ~shared))
    notes = [f"Not every subject has {SESSION} {which}, so {fate}."] * bool(which)
    if shared.sum() < 2:
        return grid.scores, [], [], notes
    return grid.by_session[:, :, shared], [SESSION], [_those(grid.sessions, shared)], notes


def _by_condition(grid: Grid) -> _Tested:
    """With the session too, if every session has every condition."""
    titles = [f"test {name}" for name in grid.conditions]
    levels = [list(own) for own in grid.conditions.values()]
    if len(grid.sessions) > 1 and np.isfinite(grid.by_condition[grid.complete]).all():
        return grid.by_condition, [SESSION, *titles], [list(grid.sessions), *levels], []
    scores = mean_of_present(grid.by_condition, (2,))
    missing = np.isnan(scores[grid.complete]).any(axis=(0, 1))
    kept, dropped = _without_gaps(missing, titles, levels)
    if missing[np.ix_(*kept)].any() or all(len(own) < 2 for own in kept):
        plain = _by_session(grid)
        plain[-1].append(f"The subjects share too few values of {listing(titles)} for a factor.")
        return plain
    notes = [
        f"Not every subject has {t} {listing(own)}, so that is left out."
        for t, own in dropped.items()
    ]
    notes += [f"Not every {SESSION} has every condition, so sessions are averaged."] * (
        len(grid.sessions) > 1
    )
    return _at(scores, kept), titles, levels, notes


def cube(grid: Grid, with_tested: bool) -> Cube:
    """`with_tested` makes factors of the test session and the conditions too. Levels with missing
    cells are left out, the most incomplete first, until none is missing."""
    factors = crossed(grid.factors)
    titles, levels = [f.title for f in factors], [f.levels for f in factors]
    scores, notes = grid.scores, list[str]()
    if with_tested:
        scores, more, their_levels, notes = (_by_condition if grid.conditions else _by_session)(
            grid
        )
        titles, levels = titles + more, levels + their_levels
    values = np.full((scores.shape[1], *map(len, levels)), np.nan)
    places = [{level: at for at, level in enumerate(own)} for own in levels]
    for row in np.flatnonzero(grid.complete).tolist():
        cell = (place[factor.of[row]] for factor, place in zip(factors, places, strict=False))
        of_all_subjects: tuple[slice | int, ...] = (slice(None), *cell)
        values[of_all_subjects] = scores[row]
    whole, dropped = _without_gaps(np.isnan(values[0]), titles, levels)
    values = _at(values, whole)
    notes += [
        f"Some pipelines have no score, so this test leaves out {title} {listing(names, 8)}."
        for title, names in dropped.items()
    ]
    kept = [axis for axis, own in enumerate(levels) if len(own) > 1]
    values = values.reshape(len(values), *(len(levels[axis]) for axis in kept))
    return Cube(values, [titles[axis] for axis in kept], [levels[axis] for axis in kept], notes)


def _at(values: Array, places: Sequence[Sequence[int]]) -> Array:
    """`places` are those to keep on each of the last axes."""
    for axis, own in enumerate(places, -len(places)):
        values = values.take(own, axis)
    return values


def _those(labels: Sequence[str], chosen: np.ndarray) -> list[str]:
    return [labels[at] for at in np.flatnonzero(chosen).tolist()]


def _without_gaps(
    gaps: np.ndarray, titles: list[str], levels: list[list[str]]
) -> tuple[list[list[int]], Mapping[str, list[str]]]:
    """The places that are kept on each axis, and the levels that were taken out of `levels`."""
    kept, dropped = [list(range(len(own))) for own in levels], defaultdict(list)
    while gaps.any() and gaps.size > 1:
        shares = [
            (share, len(own), axis, at)
            for axis, own in enumerate(levels)
            if len(own) > 1
            for at, share in enumerate(np.moveaxis(gaps, axis, 0).reshape(len(own), -1).mean(1))
        ]
        *_, axis, at = max(shares)
        dropped[titles[axis]].append(levels[axis].pop(at))
        del kept[axis][at]
        gaps = np.delete(gaps, at, axis)
    return kept, dropped
