"""Means as large dots, with the subjects or folds behind them as small ones, on a fitted axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from myoui.figures import Figure, downward_axis, figure, label_width, text

Trace = dict[str, Any]

_ROW_PIXELS = 30
_SPREAD = 0.44


@dataclass(frozen=True)
class Unit:
    """What a small dot stands for: a subject or a fold."""

    name: str
    link: str = ""


def value_axis(title: str, form: str = ".1~%", zero: bool = False) -> dict[str, Any]:
    """It fits the data. With `zero` it also shows 0, which differences are read against."""
    axis: dict[str, Any] = {"title": {"text": title}, "tickformat": form, "nticks": 7}
    if zero:
        return axis | {"rangemode": "tozero", "zeroline": True, "zerolinecolor": "--edge"}
    # Around a single value Plotly draws a range of 2, which would reach 150%.
    return axis | {"autorangeoptions": {"clipmin": -0.02, "clipmax": 1.02}} if "%" in form else axis


def _hover(row: Mapping[str, Any], form: str) -> str:
    ends = " to ".join(format(end, form) for end in row.get("interval") or ())
    return f"Mean {row['mean']:{form}}" + f" (95% CI {ends})" * bool(ends)


def mean_marks(
    rows: Sequence[Mapping[str, Any]], places: Sequence[float], along: str, form: str, colour: str
) -> Trace:
    """Each row has a `mean` and may have an `interval`. They are measured along `x` or `y`."""
    ends = [row.get("interval") or (row["mean"], row["mean"]) for row in rows]
    bars = {
        "array": [high - row["mean"] for row, (_, high) in zip(rows, ends, strict=True)],
        "arrayminus": [row["mean"] - low for row, (low, _) in zip(rows, ends, strict=True)],
        "color": colour,
        "thickness": 2,
        "width": 0,
    }
    return {
        "type": "scatter",
        "mode": "markers",
        along: [row["mean"] for row in rows],
        "xy".replace(along, ""): list(places),
        f"error_{along}": bars,
        "marker": {"color": colour, "size": 10},
        "line": {"color": colour},
        "customdata": [row.get("link", "") for row in rows],
        "hovertext": [_hover(row, form) for row in rows],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def unit_marks(
    rows: Sequence[Mapping[str, Any]], units: Sequence[Unit], along: str, form: str
) -> Trace:
    """A dot for each of a row's `values`. A unit keeps its offset, so equal values stay apart."""
    dots = [
        (place + _SPREAD * ((at + 0.5) / len(units) - 0.5), value, units[at])
        for place, row in enumerate(rows)
        for at, value in enumerate(row.get("values", ()))
        if value is not None
    ]
    return {
        "type": "scatter",
        "mode": "markers",
        along: [value for _, value, _ in dots],
        "xy".replace(along, ""): [round(place, 3) for place, _, _ in dots],
        "marker": {"color": "--edge", "size": 6, "opacity": 0.9},
        "customdata": [unit.link for *_, unit in dots],
        "hovertext": [f"{text(unit.name)}: {value:{form}}" for _, value, unit in dots],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
    }


def unit_plot(found: Mapping[str, Any], units: Sequence[Unit], axis: dict[str, Any]) -> Figure:
    """A row for each of the `values`, and one for their mean."""
    own = zip(units, found["values"], strict=True)
    rows = [{"name": unit.name, "mean": value, "link": unit.link} for unit, value in own]
    return dot_plot([*rows, {**found, "name": "Mean"}], [], axis)


def dot_plot(
    rows: Sequence[Mapping[str, Any]], units: Sequence[Unit], axis: dict[str, Any]
) -> Figure:
    """Each row has a `name`, a `mean`, and perhaps `interval`, `values`, `link`."""
    labels, form = [row["name"] for row in rows], axis["tickformat"].replace("~", "")
    means = mean_marks(rows, range(len(rows)), "x", form, "--accent")
    return figure(
        [unit_marks(rows, units, "x", form), means] if units[1:] else [means],
        height=max(150, 80 + _ROW_PIXELS * len(rows) + 60 * (len(rows) < 5)),
        min_width=170 + label_width(labels),
        xaxis=axis,
        yaxis=downward_axis(labels) | {"showgrid": True},
    )
