"""An experiment's scores under one metric, and the full factorial table that they hold."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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

    @cached_property
    def complete(self) -> np.ndarray:
        """Whether each pipeline has a score for every subject."""
        return np.asarray(np.isfinite(self.scores).all(axis=1))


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


def session_places(tested: Sequence[set[str]]) -> tuple[list[str], list[dict[str, int]]]:
    """The test sessions' names, and where each subject's own labels fall among them.

    Where the subjects do not share labels, as with dates, their sessions are matched by order.
    """
    labels = distinct(label for own in tested for label in own)
    most = max(map(len, tested), default=0)
    if len(labels) == most:
        return labels, [{label: labels.index(label) for label in own} for own in tested]
    places = [{label: place for place, label in enumerate(distinct(own))} for own in tested]
    return [f"no. {place + 1}" for place in range(most)], places


def cube(grid: Grid, with_sessions: bool) -> Cube:
    """Levels with missing cells are left out, the most incomplete first, until none is missing."""
    factors = crossed(grid.factors)
    titles, levels = [f.title for f in factors], [f.levels for f in factors]
    scores, notes = grid.scores, []
    if with_sessions and len(grid.sessions) > 1:
        shared = np.isfinite(grid.by_session[grid.complete]).all(axis=(0, 1))
        if shared.sum() > 1:
            titles, levels = [*titles, SESSION], [*levels, _those(grid.sessions, shared)]
            scores = grid.by_session[:, :, shared]
        if not shared.all():
            which = listing(_those(grid.sessions, ~shared))
            notes.append(
                f"Not every subject has {SESSION} {which}, so "
                + ("that is left out." if shared.sum() > 1 else "the session is not a factor.")
            )
    values = np.full((scores.shape[1], *map(len, levels)), np.nan)
    places = [{level: at for at, level in enumerate(own)} for own in levels]
    for row in np.flatnonzero(grid.complete).tolist():
        cell = (place[factor.of[row]] for factor, place in zip(factors, places, strict=False))
        of_all_subjects: tuple[slice | int, ...] = (slice(None), *cell)
        values[of_all_subjects] = scores[row]
    values, dropped = _without_gaps(values, titles, levels)
    notes += [
        f"Left out, because some of their pipelines have no score: {title} {listing(names, 8)}."
        for title, names in dropped.items()
    ]
    kept = [axis for axis, own in enumerate(levels) if len(own) > 1]
    values = values.reshape(len(values), *(len(levels[axis]) for axis in kept))
    return Cube(values, [titles[axis] for axis in kept], [levels[axis] for axis in kept], notes)


def _those(labels: Sequence[str], chosen: np.ndarray) -> list[str]:
    return [labels[at] for at in np.flatnonzero(chosen).tolist()]


def _without_gaps(
    values: Array, titles: list[str], levels: list[list[str]]
) -> tuple[Array, Mapping[str, list[str]]]:
    dropped = defaultdict(list)
    while (gaps := np.isnan(values[0])).any():
        shares = [
            (share, len(own), axis, at)
            for axis, own in enumerate(levels)
            if len(own) > 1
            for at, share in enumerate(np.moveaxis(gaps, axis, 0).reshape(len(own), -1).mean(1))
        ]
        *_, axis, at = max(shares)
        dropped[titles[axis]].append(levels[axis].pop(at))
        values = np.delete(values, at, axis + 1)
    return values, dropped
