"""Channels, families and columns, by how much they matter."""

from collections.abc import Callable
from typing import Any

from myocore.common.wording import count
from myoui.figures.analyses.dots import Unit, dot_plot, value_axis
from myoui.figures.analyses.sections import Section, Shown, grid
from myoui.figures.analyses.shap_points import against_values
from myoui.formatting import percent, points

Row = dict[str, Any]

_MOST_ROWS = 24
TITLES = {"channels": "By channel", "families": "By family of features", "columns": "By column"}
NOUNS = {"channels": "Channel", "families": "Family", "columns": "Column"}
PERMUTED = {
    "channels": "This is the score that is lost when all of a channel's columns are shuffled "
    "among held-out windows.",
    "families": "All the columns of a feature family are shuffled together, on every channel.",
    "columns": "One column is shuffled at a time, before any scaling or transform.",
}
SUMMED = {
    "columns": "A SHAP value says how far a column moves CatBoost's output for a gesture. These "
    "are its mean sizes over gestures and held-out windows.",
    "channels": "The SHAP values of a channel's columns are added up within each window.",
    "families": "The SHAP values of a family's columns are added up within each window.",
}


def first_rows(rows: list[Row]) -> tuple[list[Row], str]:
    """As many as a chart can hold, and a sentence if that is not all."""
    return rows[:_MOST_ROWS], f" The top {_MOST_ROWS} are shown." * bool(rows[_MOST_ROWS:])


def _section(
    group: str,
    rows: list[Row],
    hint: str,
    units: list[Unit],
    axis: Row,
    columns: dict[str, Callable[[Row], str]],
) -> Section:
    """`columns` are those of its table, after the name."""
    rows, cut = first_rows(rows)
    chart = f"{axis['title']['text']} {TITLES[group].lower()}", dot_plot(rows, units, axis)
    table = [[row["name"], *(cell(row) for cell in columns.values())] for row in rows]
    return Section(TITLES[group], hint + cut, [chart], (), [NOUNS[group], *columns], table)


def _by_group(
    shown: Shown, hints: dict[str, str], axis: Row, unit: str, form: Callable[[float], str]
) -> list[Section]:
    columns: dict[str, Callable[[Row], str]] = {unit: lambda row: form(row["mean"])}
    if shown.folds[1:]:
        columns["Lowest fold"] = lambda row: form(min(row["folds"]))
        columns["Highest fold"] = lambda row: form(max(row["folds"]))
    sections: list[Section] = []
    for group, hint in hints.items():
        rows = [row | {"values": row["folds"]} for row in shown.result[group]]
        if rows[1:] or (rows and not sections):
            hint += "" if sections else shown.fold_dots
            sections.append(_section(group, rows, hint, shown.folds, axis, columns))
    return sections


def permutation(shown: Shown) -> list[Section]:
    axis = value_axis("Balanced accuracy lost", zero=True)
    return _by_group(shown, PERMUTED, axis, "Points lost", points)


def shap(shown: Shown) -> list[Section]:
    result, axis = shown.result, value_axis("Mean |SHAP value|", ".3~g", zero=True)
    overall, *grouped = _by_group(shown, SUMMED, axis, "Mean", "{:.3f}".format)
    columns = [row["name"] for row in result["columns"]]
    gestures = [shown.names[one["gesture"]] for one in result["gestures"]]
    z = [list(row) for row in zip(*(one["columns"] for one in result["gestures"]), strict=True)]
    cells = [[f"{value:.2f}".removeprefix("0") for value in row] for row in z]
    hovers = [[f"{value:.3f}" for value in row] for row in z]
    chart = grid(z, columns, gestures, cells, hovers, "Gesture")
    by_gesture = Section(
        "By gesture",
        "Each cell is the mean absolute SHAP value of a column for one gesture's output.",
        [("SHAP values by column and gesture", chart)],
        headings=["Gesture", "Most influential column"],
        rows=[[shown.names[one["gesture"]], one["top"]] for one in result["gestures"]],
    )
    return [overall, by_gesture, *against_values(shown), *grouped]


def selection(shown: Shown) -> list[Section]:
    kept = [row | {"mean": row["share"]} for row in shown.result["columns"]]
    hint = "Each fold selects its columns on its own training trials."
    axis = value_axis("Share of folds that kept it", ".0%", zero=True)
    times: dict[str, Callable[[Row], str]] = {
        "Folds": lambda row: f"{row['folds']:,}",
        "Share of folds": lambda row: percent(row["share"]),
    }
    sections = [_section("columns", kept, hint, [], axis, times)]
    hints = {
        "families": "A larger family has more chances to be selected, so compare the shares too.",
        "channels": "A column that involves two channels counts for both of them.",
    }
    axis = value_axis("Columns kept in a fold", ".3~g", zero=True)
    sizes: dict[str, Callable[[Row], str]] = {
        "Size": lambda row: count(row["offered"], "column"),
        "Kept in a fold": lambda row: f"{row['mean']:.1f}",
        "Share kept": lambda row: percent(row["mean"] / (row["offered"] or 1)),
    }
    for group, hint in hints.items():
        if rows := shown.result[group]:
            sections.append(_section(group, rows, hint, [], axis, sizes))
    return sections
