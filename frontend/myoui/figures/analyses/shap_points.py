"""Single windows' SHAP values against the values of their columns, for one gesture."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass
from typing import Any

from myoui.figures import Figure, downward_axis, figure, label_width, text
from myoui.figures.analyses.sections import Section, Shown, Tab

_LOW_TO_HIGH = [[0, "--accent"], [0.5, "--edge"], [1, "--highlight"]]
_BINS = 80
_MOST_PANELS = 6
_ZERO = {"zeroline": True, "zerolinecolor": "--edge"}


@dataclass(frozen=True)
class _Dot:
    value: float
    shap: float
    gesture: str


def _hover(dot: _Dot, shown: Shown) -> str:
    window = f"A window of {text(shown.names[dot.gesture])}"
    return f"{window}<br>Column's value {dot.value:.3g}<br>SHAP value {dot.shap:.3g}"


def _markers(dots: list[_Dot], shown: Shown, **trace: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "hovertext": [_hover(dot, shown) for dot in dots],
        "hovertemplate": "%{hovertext}<extra></extra>",
        **trace,
    }


def ranks(values: list[float]) -> list[float]:
    """Each value's place among them, between 0 and 1, so that an outlier takes no colours."""
    order = sorted(values)
    return [(bisect_left(order, v) + bisect_right(order, v)) / (2 * len(order)) for v in values]


def offsets(values: list[float], width: float) -> list[float]:
    """Within a row of height 1. Values in a bin of this width step out to either side in turn."""
    filled, steps = Counter[int](), []
    for value in values:
        filled[place := round(value / width)] += 1
        steps.append(filled[place] // 2 * (-1) ** filled[place])
    size = 0.4 / max([6, *steps])
    return [round(size * step, 3) for step in steps]


def _swarm(columns: dict[str, list[_Dot]], shown: Shown) -> Figure:
    dots = [dot for own in columns.values() for dot in own]
    x = [dot.shap for dot in dots]
    width = (max(x) - min(x)) / _BINS or 1
    y, colours = [], []
    for row, own in enumerate(columns.values()):
        y += [row + offset for offset in offsets([dot.shap for dot in own], width)]
        colours += [round(rank, 3) for rank in ranks([dot.value for dot in own])]
    bar = {
        "title": {"text": "Column's value", "side": "right"},
        "tickvals": [0.03, 0.97],
        "ticktext": ["Low", "High"],
        "thickness": 10,
        "outlinewidth": 0,
    }
    marker = {"color": colours, "colorscale": _LOW_TO_HIGH, "cmin": 0, "cmax": 1, "colorbar": bar}
    return figure(
        [_markers(dots, shown, x=x, y=y, marker=marker | {"size": 5})],
        height=max(220, 80 + 48 * len(columns)),
        min_width=300 + label_width(columns),
        xaxis={"title": {"text": "SHAP value"}, **_ZERO},
        yaxis=downward_axis(list(columns), "Column"),
    )


def _dependence(dots: list[_Dot], gesture: str, shown: Shown) -> Figure:
    others = {"color": "--edge", "size": 5, "opacity": 0.6}
    its_own = {"color": "--text", "size": 7, "symbol": "diamond"}
    sides = (
        ("Other gestures", others, False),
        (f"Gesture {text(shown.names[gesture], 24)}", its_own, True),
    )
    traces = []
    for name, marker, is_own in sides:
        own = [dot for dot in dots if (dot.gesture == gesture) == is_own]
        x, y = [dot.value for dot in own], [dot.shap for dot in own]
        traces.append(_markers(own, shown, x=x, y=y, name=name, marker=marker))
    xaxis, yaxis = {"title": {"text": "Column's value"}}, {"title": {"text": "SHAP value"}, **_ZERO}
    return figure(traces, 280, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def against_values(shown: Shown) -> list[Section]:
    if not (windows := shown.result.get("windows")):
        return []
    outputs = {one["gesture"]: one["columns"] for one in windows["outputs"]}
    gesture = shown.chosen if shown.chosen in outputs else next(iter(outputs))
    values = {one["name"]: one["values"] for one in windows["columns"]}
    columns = {}
    for one in outputs[gesture]:
        rows = zip(values[one["name"]], one["shap"], windows["gestures"], strict=True)
        columns[one["name"]] = [_Dot(*row) for row in rows if row[1] is not None]
    name = shown.names[gesture]
    swarm = Section(
        "Window by window",
        "Choose a gesture to see its most influential columns. Each dot is a held-out window of "
        "any gesture. A dot to the right of zero means that the column pushes the prediction "
        f"towards “{name}”. Its colour shows whether the column's value is low or high there.",
        [(f"SHAP values of single windows for {name}", _swarm(columns, shown))],
        [Tab(one, shown.names[one], one == gesture) for one in outputs],
    )
    panels = Section(
        f"SHAP values against column values, for gesture “{name}”",
        "These are the same windows, plotted against the scaled value that CatBoost is given.",
        [(one, _dependence(columns[one], gesture, shown)) for one in list(columns)[:_MOST_PANELS]],
        why="shap",
    )
    return [swarm, panels]
