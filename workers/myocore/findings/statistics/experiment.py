"""All the statistics of an experiment under one metric, as plain JSON."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import prod
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from myocore.common.ordering import distinct
from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.statistics.anova import anova
from myocore.findings.statistics.block import left_out, outside_block
from myocore.findings.statistics.comparisons import (
    LEVEL,
    MOST_PATTERNS,
    Comparison,
    compare,
    fewest_subjects,
    is_exact,
)
from myocore.findings.statistics.curves import condition_curves, session_curve, setting_curves
from myocore.findings.statistics.factors import Summary, varied
from myocore.findings.statistics.friedman import friedman
from myocore.findings.statistics.grid import Cube, Grid, cube, session_places
from myocore.findings.statistics.pairings import pairings
from myocore.findings.statistics.ranking import standings
from myocore.findings.statistics.seeds import over_seeds
from myocore.pipelines.naming import Name

EDITION = 2
"""Stored statistics without it have no gaps, and follow-up tests that are too lenient."""
_MOST_CELLS = 20_000_000


class Tested(NamedTuple):
    """One fold of one pipeline."""

    position: int
    subject: str
    session: str
    metrics: Mapping[str, float | None]
    conditions: Sequence[Mapping[str, Any]] = ()
    """As in a FoldScore."""


@dataclass
class ExperimentStatistics:
    names: Sequence[Name]
    summaries: Sequence[Summary]
    subjects: Sequence[str]
    folds: Sequence[Tested]
    """Of each pipeline and subject, all folds or none."""
    session_order: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._factors = varied(self.summaries)
        self._outside = outside_block(self.names)
        inside = [one for at, one in enumerate(self.summaries) if at not in self._outside]
        self._block_factors = varied(inside) if self._outside else self._factors

    def under(self, metric: Metric) -> dict[str, Any]:
        grid = self._grid(metric)
        rows = _ranking(grid)
        means = {row["position"]: row["mean"] for row in rows if row["rank"]}
        compared = _comparisons(grid)
        return {
            "edition": EDITION,
            "ranking": rows,
            "comparisons": compared,
            "verdict": _verdict(rows, len(self.subjects)),
            "holm": _holm(compared, len(self.subjects)),
            "pairings": pairings(self.names, means, metric),
            "curves": setting_curves(grid),
            "sessions": session_curve(grid),
            "conditions": condition_curves(grid),
            "seeds": over_seeds(grid),
            "friedman": _friedman(grid, self._cube(grid, with_tested=False)) if means else [],
            "anova": anova(self._cube(grid, with_tested=True), metric) if means else None,
            "outside_grid": [grid.names[position] for position in self._outside],
        }

    def _cube(self, grid: Grid, with_tested: bool) -> Cube:
        table = cube(grid.block(self._block_factors), with_tested)
        note = left_out([grid.names[position] for position in self._outside], "this test")
        if not note and _confounded(self.summaries):
            note = (
                "Each feature was run with a different classifier, so the effect of the feature "
                "includes that of the classifier."
            )
        return replace(table, notes=[note, *table.notes]) if note else table

    def _grid(self, metric: Metric) -> Grid:
        tested: dict[str, set[str]] = {subject: set() for subject in self.subjects}
        own = defaultdict(list)
        for fold in self.folds:
            own[fold.position, fold.subject].append(fold)
            tested[fold.subject].update([fold.session] if fold.session else [])
        sessions, places = session_places(list(tested.values()), self.session_order)
        scores = np.full((len(self.names), len(self.subjects)), np.nan)
        by_session = np.full((*scores.shape, len(sessions)), np.nan)
        columns = {subject: column for column, subject in enumerate(self.subjects)}
        for (position, subject), folds in own.items():
            column = columns[subject]
            scores[position, column] = _mean(folds, metric)
            for label, place in places[column].items():
                of_session = (fold for fold in folds if fold.session == label)
                by_session[position, column, place] = _mean(of_session, metric)
        names, conditions = list(map(str, self.names)), self._conditions(scores.size, len(sessions))
        shape = (*scores.shape, max(1, len(sessions)), *map(len, conditions.values()))
        cells, by_condition = defaultdict(list), np.full(shape, np.nan)
        for fold in self.folds if conditions else ():
            column = columns[fold.subject]
            for part in fold.conditions:
                within = (own.index(part["labels"][name]) for name, own in conditions.items())
                cell = (fold.position, column, places[column].get(fold.session, 0), *within)
                cells[cell].append(part["metrics"].get(metric.key, np.nan))
        for cell, values in cells.items():
            by_condition[cell] = fmean(values)
        tables = sessions, by_session, conditions, by_condition
        return Grid(metric, names, self._factors, scores, *tables, self._outside)

    def _conditions(self, scores: int, sessions: int) -> dict[str, list[str]]:
        """Those with several tested values, unless together they make too large a table."""
        seen = defaultdict(set)
        for part in (part for fold in self.folds for part in fold.conditions):
            for name, value in part["labels"].items():
                seen[name].add(value)
        varying = {name: distinct(seen[name]) for name in sorted(seen) if len(seen[name]) > 1}
        cells = scores * max(1, sessions) * prod(map(len, varying.values()))
        return varying if cells <= _MOST_CELLS else {}


def _confounded(summaries: Sequence[Summary]) -> bool:
    pairs = {(one["feature"], one["classifier"]) for one in summaries}
    return len(pairs) > 1 and all(len(set(own)) == len(pairs) for own in zip(*pairs, strict=True))


def _mean(folds: Iterable[Tested], metric: Metric) -> float:
    values = [fold.metrics.get(metric.key) for fold in folds]
    return fmean([np.nan if value is None else value for value in values] or [np.nan])


def _ranking(grid: Grid) -> list[dict[str, Any]]:
    metric = grid.metric
    scores = dict(enumerate(np.where(np.isfinite(grid.scores), grid.scores, None).tolist()))  # type: ignore[call-overload]
    found = standings(scores, lower_is_better=metric.lower_is_better, bounds=metric.bounds)
    return [
        {
            "position": position,
            "name": grid.names[position],
            **asdict(standing),
            "sd": float(grid.scores[position].std(ddof=1)) if standing.interval else None,
            "scores": scores[position],
        }
        for position, standing in found.items()
    ]


def _comparisons(grid: Grid) -> list[Comparison]:
    sign, rows = grid.metric.sign, np.flatnonzero(grid.complete).tolist()
    low, high = grid.metric.bounds
    scores = {grid.names[row]: (sign * grid.scores[row]).tolist() for row in rows}
    compared = compare(scores, high - low)
    for one in compared:
        one["difference"] *= sign
    return compared


def _friedman(grid: Grid, table: Cube) -> list[dict[str, Any]]:
    """Among the pipelines, then among each factor's levels where there are several factors."""
    sign = grid.metric.sign
    names = [grid.names[row] for row in np.flatnonzero(grid.complete).tolist()]
    return [friedman(sign * grid.scores[grid.complete].T, names, "pipeline")] + [
        friedman(sign * table.by_level(axis), levels, title) | {"notes": table.notes}
        for axis, (title, levels) in enumerate(zip(table.titles, table.levels, strict=True))
        if len(levels) > 2 and len(table.titles) > 1
    ]


def _verdict(rows: list[dict[str, Any]], subjects: int) -> str:
    others = [row["ruled_out"] for row in rows if row["rank"]][1:]
    if not others:
        return ""
    if subjects < 2:
        return "With only one subject, the differences between the pipelines cannot be tested."
    if all(others):
        return f"With {subjects} subjects, every other pipeline is significantly worse."
    kept = count(len(others) - sum(others), "other pipeline")
    rest = f", and {sum(others):,} {'is' if sum(others) == 1 else 'are'} significantly worse"
    return f"With {subjects} subjects, {kept} could still be the best{rest * any(others)}."


def _holm(compared: list[Comparison], subjects: int) -> str:
    if not compared:
        return ""
    tests = count(len(compared), "comparison")
    if subjects < (needed := fewest_subjects(len(compared))):
        return (
            f"After Holm's correction for {tests}, a difference cannot be significant with fewer "
            f"than {needed} subjects."
        )
    if not is_exact(subjects) and len(compared) / MOST_PATTERNS >= LEVEL:
        return (
            f"After Holm's correction for {tests}, no difference can be significant, because "
            f"{MOST_PATTERNS:,} permutations cannot give a small enough p value."
        )
    worse = sum(one["p_holm"] < LEVEL for one in compared)
    return f"After Holm's correction, the difference is significant in {worse:,} of {tests}."
