"""A suite's pictures. They are drawn from entries alone, which hold nothing private."""

from typing import Any

from myobench.suites.scores import Table
from myocore.findings.statistics.across_tasks import Forest, TaskDifference
from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_length,
    label_width,
    labelled_axis,
    text,
)

SHOWN = 30
_COMBINED = "All tasks"


def tasks_heatmap(table: Table) -> Figure:
    """Tasks differ far more than methods do, so each column has the whole scale to itself."""
    methods = [one.pipeline for one in table.ranking if one.scores][:SHOWN]
    titles = [table.titles[method] for method in methods]
    tasks = [task for task in table.tasks if task.scored]
    cells: dict[str, list[list[Any]]] = {
        key: [[blank] * len(tasks) for _ in methods]
        for key, blank in (("z", None), ("text", ""), ("hovertext", ""), ("customdata", None))
    }
    for column, task in enumerate(tasks):
        scored = task.scored
        own = {row: scored[m] for row, m in enumerate(methods) if m in scored}
        scores = {row: entry.score or 0.0 for row, entry in own.items()}
        low, high = min(scores.values(), default=0), max(scores.values(), default=0)
        for row, score in scores.items():
            cells["z"][row][column] = (score - low) / (high - low) if high > low else 1
            cells["text"][row][column] = f"{100 * score:.1f}"
            where = f"{text(titles[row])}<br>{text(task.name)}"
            cells["hovertext"][row][column] = f"{where}: {score:.1%}"
            cells["customdata"][row][column] = own[row].get_absolute_url()
    names = [task.name for task in tasks]
    return figure(
        [heatmap_trace(font_size=12, gap=2, zmin=0, zmax=1, hoverongaps=False, **cells)],
        height=50 + 4 * label_length(names) + 36 * len(methods),
        min_width=80 + label_width(titles) + 50 * len(tasks),
        xaxis=labelled_axis(names, most=24 if len(names) > 3 else 36, side="top"),
        yaxis=downward_axis(titles),
    )


def forest_figure(pair: Forest) -> Figure:
    rows = [*pair.tasks, TaskDifference(_COMBINED, len(pair.tasks), pair.difference, pair.interval)]
    labels, last = [one.task for one in rows], len(pair.tasks)
    ends = [100 * end for one in rows for end in (0, one.difference, *(one.interval or ()))]
    margin = max(1, 0.06 * (max(ends) - min(ends)))
    rule = {"type": "line", "layer": "below", "line": {"color": "--muted", "width": 1}}
    return figure(
        [
            _marks(rows[:last], 0, color="--accent", symbol="square", size=9),
            _marks(rows[last:], last, color="--highlight", symbol="diamond", size=16),
        ],
        height=80 + 32 * len(rows),
        min_width=220 + label_width(labels),
        xaxis={
            "title": {"text": "Difference (percentage points)"},
            "range": [min(ends) - margin, max(ends) + margin],
        },
        yaxis=downward_axis(labels),
        shapes=[
            rule | {"x0": 0, "x1": 0, "yref": "paper", "y0": 0, "y1": 1},
            rule | {"xref": "paper", "x0": 0, "x1": 1, "y0": last - 0.5, "y1": last - 0.5},
        ],
    )


def _marks(rows: list[TaskDifference], first: int, **marker: Any) -> dict[str, Any]:
    spans = [(one.difference, *(one.interval or [one.difference] * 2)) for one in rows]
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [100 * mean for mean, _, _ in spans],
        "y": list(range(first, first + len(rows))),
        "error_x": {
            "array": [100 * (high - mean) for mean, _, high in spans],
            "arrayminus": [100 * (mean - low) for mean, low, _ in spans],
            "color": marker["color"],
            "width": 0,
        },
        "hovertext": [text(one.task) for one in rows],
        "hovertemplate": "%{hovertext}: %{x:+.1f} points<extra></extra>",
        "marker": marker,
    }
