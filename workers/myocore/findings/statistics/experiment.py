"""All the statistics of an experiment under one metric, as plain JSON."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.statistics.anova import anova
from myocore.findings.statistics.comparisons import (
    LEVEL,
    MOST_PATTERNS,
    Comparison,
    compare,
    fewest_subjects,
    is_exact,
)
from myocore.findings.statistics.curves import session_curve, setting_curves
from myocore.findings.statistics.factors import Summary, varied
from myocore.findings.statistics.friedman import friedman
from myocore.findings.statistics.grid import Grid, cube, session_places
from myocore.findings.statistics.pairings import pairings
from myocore.findings.statistics.ranking import SUBJECTS_NEEDED, standings
from myocore.pipelines.naming import Name


class Tested(NamedTuple):
    """One fold of one pipeline."""

    position: int
    subject: str
    session: str
    metrics: Mapping[str, float | None]


@dataclass
class ExperimentStatistics:
    names: Sequence[Name]
    summaries: Sequence[Summary]
    subjects: Sequence[str]
    folds: Sequence[Tested]
    """Of each pipeline and subject, all folds or none."""

    def __post_init__(self) -> None:
        self._factors = varied(self.summaries)

    def under(self, metric: Metric) -> dict[str, Any]:
        grid = self._grid(metric)
        rows = _ranking(grid)
        means = {row["position"]: row["mean"] for row in rows if row["rank"]}
        compared = _comparisons(grid)
        return {
            "ranking": rows,
            "comparisons": compared,
            "verdict": _verdict(rows, len(self.subjects)),
            "holm": _holm(compared, len(self.subjects)),
            "pairings": pairings(self.names, means, metric),
            "curves": setting_curves(grid),
            "sessions": session_curve(grid),
            "friedman": _friedman(grid) if means else [],
            "anova": anova(cube(grid, with_sessions=True), metric) if means else None,
        }

    def _grid(self, metric: Metric) -> Grid:
        tested: dict[str, set[str]] = {subject: set() for subject in self.subjects}
        own = defaultdict(list)
        for fold in self.folds:
            own[fold.position, fold.subject].append(fold)
            tested[fold.subject].update([fold.session] if fold.session else [])
        sessions, places = session_places(list(tested.values()))
        scores = np.full((len(self.names), len(self.subjects)), np.nan)
        by_session = np.full((*scores.shape, len(sessions)), np.nan)
        columns = {subject: column for column, subject in enumerate(self.subjects)}
        for (position, subject), folds in own.items():
            column = columns[subject]
            scores[position, column] = _mean(folds, metric)
            for label, place in places[column].items():
                within = (fold for fold in folds if fold.session == label)
                by_session[position, column, place] = _mean(within, metric)
        return Grid(metric, list(map(str, self.names)), self._factors, scores, sessions, by_session)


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
    compared = compare({grid.names[row]: (sign * grid.scores[row]).tolist() for row in rows})
    for one in compared:
        one["difference"] *= sign
    return compared


def _friedman(grid: Grid) -> list[dict[str, Any]]:
    """Among the pipelines, then among each factor's levels where there are several factors."""
    sign = grid.metric.sign
    names = [grid.names[row] for row in np.flatnonzero(grid.complete).tolist()]
    table = cube(grid, with_sessions=False)
    return [friedman(sign * grid.scores[grid.complete].T, names, "pipeline")] + [
        friedman(sign * table.by_level(axis), levels, title) | {"notes": table.notes}
        for axis, (title, levels) in enumerate(zip(table.titles, table.levels, strict=True))
        if len(levels) > 2 and len(table.titles) > 1
    ]


def _verdict(rows: list[dict[str, Any]], subjects: int) -> str:
    others = [row["tied_with_best"] for row in rows if row["rank"]][1:]
    if not others:
        return ""
    if subjects < SUBJECTS_NEEDED:
        return (
            f"With {count(subjects, 'subject')}, no difference can be significant, however large: "
            f"the permutation test needs {SUBJECTS_NEEDED}. Read the order as a guide."
        )
    if not any(others):
        return f"Over {subjects} subjects, every other pipeline is ruled out as the best."
    rest = f" {len(others) - sum(others):,} can be ruled out." if not all(others) else ""
    return (
        f"Over {subjects} subjects, {count(sum(others), 'other pipeline')} cannot be told from "
        f"the best, which does not show that they are as good.{rest}"
    )


def _holm(compared: list[Comparison], subjects: int) -> str:
    if not compared:
        return ""
    tests = count(len(compared), "comparison")
    if subjects < (needed := fewest_subjects(len(compared))):
        return f"Holm's p over {tests} cannot be significant with fewer than {needed} subjects."
    if not is_exact(subjects) and len(compared) / MOST_PATTERNS >= LEVEL:
        return (
            f"Holm's p over {tests} cannot be significant, as {MOST_PATTERNS:,} permutations give "
            "no p that is small enough."
        )
    worse = sum(one["p_holm"] < LEVEL for one in compared)
    return (
        f"Holm's p is below 0.05 in {worse:,} of {tests}, but does not allow for the best having "
        "been picked from these scores."
    )
