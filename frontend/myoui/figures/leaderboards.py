"""A leaderboard's pictures. They are drawn from entries alone, which hold nothing private."""

from typing import Any

from myobench.leaderboards.models import Entry
from myocore.evaluation.benchmarks.settings import entry_name
from myocore.evaluation.benchmarks.titles import preset_of
from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_width,
    labelled_axis,
    share_axis,
    text,
)

SHOWN = 12
_MAX_ROWS = 30


def spread_figure(entries: list[Entry]) -> Figure:
    """Each subject's score, under the mean and its interval."""
    names = [entry.title for entry in entries]
    dots = [(row, e, n, s) for row, e in enumerate(entries) for n, s in enumerate(e.scores, 1)]
    subjects = {
        "type": "scatter",
        "mode": "markers",
        "name": "One subject",
        "x": [score for *_, score in dots],
        "y": [row + 0.2 for row, *_ in dots],
        "hovertext": [f"Subject #{number}" for _, _, number, _ in dots],
        "customdata": [entry.get_absolute_url() for _, entry, _, _ in dots],
        "hovertemplate": "%{hovertext}: %{x:.1%}<extra></extra>",
        "marker": {"color": "--muted", "size": 6, "opacity": 0.65},
    }
    means = {
        "type": "scatter",
        "mode": "markers",
        "name": "Mean and 95% interval",
        "x": [entry.score for entry in entries],
        "y": [row - 0.08 for row in range(len(entries))],
        "error_x": {
            "array": [_gap(entry.high, entry.score) for entry in entries],
            "arrayminus": [_gap(entry.score, entry.low) for entry in entries],
            "color": "--accent",
            "width": 0,
        },
        "hovertext": [text(name) for name in names],
        "customdata": [entry.get_absolute_url() for entry in entries],
        "hovertemplate": "%{hovertext}<br>%{x:.1%}<extra></extra>",
        "marker": {"color": "--accent", "size": 11, "symbol": "diamond"},
    }
    axis = share_axis("Balanced accuracy")
    drawn = [v for e in entries for v in (*e.scores, e.low, e.high) if v is not None]
    margin = max(0.01, 0.05 * (max(drawn) - min(drawn)))
    return figure(
        [means, subjects],
        height=110 + 32 * len(entries),
        min_width=220 + label_width(names),
        xaxis=axis | {"range": [min(drawn) - margin, max(drawn) + margin]},
        yaxis=downward_axis(names),
        showlegend=True,
    )


def _gap(upper: float | None, lower: float | None) -> float:
    return 0 if upper is None or lower is None else upper - lower


def subjects_heatmap(entries: list[Entry]) -> Figure:
    columns = [f"#{number + 1}" for number in range(len(entries[0].scores))]
    grid = [[None if s is None else (entry, s) for s in entry.scores] for entry in entries]
    return _heatmap(grid, [entry.title for entry in entries], columns)


def pairs_heatmap(entries: list[Entry]) -> Figure | None:
    """Features by classifiers, each in the order of its best entry, if there are enough of both."""
    cells: dict[tuple[str, str], Any] = {}
    for entry in entries:
        # A titled preset is one pipeline, and would add a row and a column for a single cell.
        if entry.settings and not preset_of(entry.settings):
            name = entry_name(entry.settings)
            row = f"{name.row} [{name.variant}]" if name.variant else name.row
            cells[row, name.column] = entry, entry.score
    rows = list(dict.fromkeys(row for row, _ in cells))[:_MAX_ROWS]
    columns = list(dict.fromkeys(column for row, column in cells if row in rows))[:_MAX_ROWS]
    if len(rows) < 2 or len(columns) < 2:
        return None
    return _heatmap([[cells.get((r, c)) for c in columns] for r in rows], rows, columns)


def _heatmap(grid: list[list[Any]], rows: list[str], columns: list[str]) -> Figure:
    def each(value: Any) -> list[list[Any]]:
        return [[value(*cell) if cell else None for cell in line] for line in grid]

    trace = heatmap_trace(
        font_size=12,
        gap=2,
        z=each(lambda _, score: score),
        text=[[f"{100 * cell[1]:.1f}" if cell else "" for cell in line] for line in grid],
        hovertext=each(lambda entry, score: f"{text(entry.title)}<br>{score:.1%}"),
        customdata=each(lambda entry, _: entry.get_absolute_url()),
        hoverongaps=False,
    )
    return figure(
        [trace],
        height=60 + 32 * len(rows),
        min_width=40 + label_width(rows) + 42 * len(columns),
        xaxis=labelled_axis(columns, side="top"),
        yaxis=downward_axis(rows),
    )
