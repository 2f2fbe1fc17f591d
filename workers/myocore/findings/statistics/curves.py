"""The score along one setting, or along the test sessions or a condition."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from myocore.common.wording import count, listing
from myocore.findings.statistics.block import left_out
from myocore.findings.statistics.factors import Factor
from myocore.findings.statistics.grid import Grid, mean_of_present
from myocore.findings.statistics.intervals import interval
from myocore.parts.windows import Array

Curve = dict[str, Any]

_PARTS = ("feature", "transforms", "classifier")
"""Lines are split by these. The heatmap shows them, so they get no curve of their own."""


def setting_curves(grid: Grid) -> list[Curve]:
    found = (_along(grid, factor) for factor in grid.factors if factor.key not in (*_PARTS, "seed"))
    return [curve for curve in found if curve]


def _along(grid: Grid, factor: Factor) -> Curve | None:
    others = [other for other in grid.factors if other is not factor]
    alike: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for row in np.flatnonzero(grid.complete).tolist():
        if factor.of[row]:
            alike[tuple(other.of[row] for other in others)][factor.of[row]] = row
    # Every point is a mean over the same pipelines, or a failure would bend the line.
    widest = max(alike.values(), key=len, default={})
    levels = [level for level in factor.levels if level in widest]
    if len(levels) < 2:
        return None
    whole = [own for own in alike.values() if own.keys() >= widest.keys()]
    rows = np.array([[own[level] for level in levels] for own in whole])
    curve = _curve(grid, factor.title, levels, rows, grid.scores[rows])
    scored = {level for own in alike.values() for level in own}
    if lacking := [level for level in factor.levels if level not in scored]:
        curve["sentence"] += f" There is no complete score for {listing(lacking, 5, 'or')}."
    if apart := [level for level in factor.levels if level in scored and level not in widest]:
        curve["sentence"] += (
            f" The chart leaves out {listing(apart)}, for which only other pipelines have a score."
        )
    curve["best"]["name"] = f"Like {curve['best']['name']}"
    numbers = factor.numbers and [factor.numbers[level] for level in levels]
    return curve | {"key": factor.key, "numbers": numbers}


def session_curve(grid: Grid) -> Curve | None:
    return _over_tested(grid, "session", grid.sessions, grid.by_session)


def condition_curves(grid: Grid) -> list[Curve]:
    axes = set(range(2, grid.by_condition.ndim))
    found = (
        _over_tested(grid, name, levels, mean_of_present(grid.by_condition, tuple(axes - {axis})))
        for axis, (name, levels) in enumerate(grid.conditions.items(), 3)
    )
    return [curve for curve in found if curve]


def _over_tested(grid: Grid, aspect: str, labels: Sequence[str], by_label: Array) -> Curve | None:
    rows = np.flatnonzero(grid.complete)
    scores = by_label[rows].swapaxes(1, 2)
    scores = np.where(np.isfinite(scores).all(axis=0), scores, np.nan)
    tested = np.isfinite(scores).any(axis=(0, 2))
    if tested.sum() < 2:
        return None
    levels = [labels[at] for at in np.flatnonzero(tested).tolist()]
    curve = _curve(grid, f"test {aspect}", levels, rows[:, None], scores[:, tested])
    if min(curve["subjects"]) < grid.scores.shape[1]:
        curve["sentence"] += (
            f" Not every subject has every {aspect}, so the points average different subjects."
        )
    return curve | {"key": aspect, "numbers": None}


def _curve(grid: Grid, title: str, levels: Sequence[str], rows: np.ndarray, scores: Array) -> Curve:
    """`scores` is lines by levels by subjects, and `rows` holds each line's pipelines."""
    metric = grid.metric

    def line(name: str, chosen: Any) -> dict[str, Any]:
        points = [point[np.isfinite(point)].tolist() for point in scores[chosen].mean(axis=0)]
        return {
            "name": name,
            "means": [float(np.mean(point)) for point in points],
            "intervals": [interval(point, metric.bounds) for point in points],
        }

    splits, outside = [], np.isin(rows[:, 0], grid.outside)
    for factor in (factor for factor in grid.factors if factor.key in _PARTS):
        of = np.where(outside, "", np.array(factor.of)[rows[:, 0]])
        if len(names := [name for name in factor.levels if name in of]) > 1:
            splits.append({"by": factor.title, "lines": [line(name, of == name) for name in names]})
    merit = (metric.sign * grid.scores[rows].mean(axis=2)).round(12)
    best = np.unravel_index(merit.argmax(), merit.shape)
    mean = line(f"Mean of {count(len(rows), 'pipeline')}", slice(None))
    worst, *_, top = np.argsort(metric.sign * np.array(mean["means"]), kind="stable")
    high, low = (metric.text(mean["means"][at]) for at in (top, worst))
    apart = [grid.names[row] for row in rows[outside, 0].tolist()]
    sentence = (
        f"On average, {metric.noun} is best with {title} {levels[top]} ({high}) and worst with "
        f"{levels[worst]} ({low})."
    )
    return {
        "title": title,
        "levels": list(levels),
        "subjects": np.isfinite(scores[0]).sum(axis=1).tolist(),
        "pipelines": len(rows),
        "mean": mean,
        "best": line(grid.names[int(rows[best])], [best[0]]),
        "splits": splits,
        "note": left_out(apart, "the lines by feature and classifier") if splits else "",
        "sentence": sentence if high != low else f"The mean is {high} with every {title}.",
    }
