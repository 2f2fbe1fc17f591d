"""Scores with their spread over subjects."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from myobench.experiments.models import Pipeline
from myocore.evaluation.scoring.metrics import Metric
from myoui.figures import Figure, downward_axis, figure, label_width, text
from myoui.figures.colours import classifier_marker, marker

Row = dict[str, Any]

FEWEST_FOR_A_BOX = 5


def number_format(metric: Metric) -> str:
    return ".1%" if metric.percent else ".3f"


def metric_axis(metric: Metric) -> Row:
    # Around a single value Plotly draws a range of 2, which would reach 150%.
    low, high = metric.bounds
    limits = {"clipmin": low - 0.02} | ({"clipmax": high + 0.02} if isfinite(high) else {})
    return {
        "title": {"text": metric.title},
        "tickformat": ".1~%" if metric.percent else ".3~f",
        "autorangeoptions": limits,
    }


def rows_figure(traces: list[Row], labels: Sequence[str], xaxis: Row, **layout: Any) -> Figure:
    """A row for each label."""
    # Values that are written above their dots need room.
    pitch = 34 if any(trace.get("mode") == "markers+text" for trace in traces) else 28
    layout |= {"margin": {"t": 10, "r": 28, "b": 10, "l": 10}} if pitch > 28 else {}
    return figure(
        traces,
        height=max(150, 80 + pitch * len(labels)) + 30 * bool(layout.get("showlegend")),
        min_width=200 + label_width(labels),
        xaxis=xaxis,
        yaxis=downward_axis(list(labels)) | {"showgrid": traces[0]["type"] == "box"},
        **layout,
    )


def error_bars(means: Sequence[float], intervals: Sequence[Any], colour: str) -> Row:
    ends = [ends or (mean, mean) for mean, ends in zip(means, intervals, strict=True)]
    return {
        "array": [high - mean for mean, (_, high) in zip(means, ends, strict=True)],
        "arrayminus": [mean - low for mean, (low, _) in zip(means, ends, strict=True)],
        "color": colour,
        "thickness": 1.5,
        "width": 3,
    }


def dots_trace(
    shares: Sequence[float | None],
    labels: Sequence[str],
    colours: str | Sequence[str],
    spreads: Sequence[Sequence[float]] = (),
) -> Row:
    """A dot for each row, with its value. A line runs from the least of its spread to the most."""
    ranges = [(min(own), max(own)) if own[1:] else None for own in spreads] or [None] * len(shares)
    shown = [at for at, share in enumerate(shares) if share is not None]
    means, ends = [shares[at] or 0 for at in shown], [ranges[at] for at in shown]
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": means,
        "y": shown,
        "error_x": error_bars(means, ends, "--edge") | {"visible": any(ends)},
        "marker": {
            "size": 11,
            "color": colours if isinstance(colours, str) else [colours[at] for at in shown],
        },
        "texttemplate": "%{x:.1%}",
        "textposition": "top center",
        "textfont": {"size": 11, "color": "--muted"},
        "cliponaxis": False,
        "hovertext": [
            text(labels[at]) + (f"<br>From {own[0]:.1%} to {own[1]:.1%}" if own else "")
            for at, own in zip(shown, ends, strict=True)
        ],
        "hovertemplate": "%{hovertext}<br>Mean %{x:.1%}<extra></extra>",
        "showlegend": False,
    }


def interval_mark(row: Row, place: int, style: Row, metric: Metric, link: str) -> Row:
    """A mean with its interval. It is hollow if the pipeline is ruled out as the best."""
    hollow = "-open" * (row.get("tied_with_best") is False)
    ends = " to ".join(map(metric.text, row["interval"] or ()))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [row["mean"]],
        "y": [place],
        "error_x": error_bars([row["mean"]], [row["interval"]], style["color"]),
        "marker": style | {"size": 11, "symbol": style["symbol"] + hollow},
        "customdata": [link],
        "hovertemplate": f"{text(row['name'])}<br>{metric.text(row['mean'])}"
        + f"{f' ({ends})' if ends else ''}<extra></extra>",
    }


def leaders_figure(rows: list[Row], pipelines: Sequence[Pipeline], metric: Metric) -> Figure:
    """`pipelines` is indexed by position."""
    marks = [
        interval_mark(row, place, classifier_marker(own.column), metric, own.get_absolute_url())
        for place, row in enumerate(rows)
        for own in [pipelines[row["position"]]]
    ]
    return rows_figure(marks, [row["name"] for row in rows], metric_axis(metric))


def _box(scores: list[float], place: int, names: list[str], colour: str, metric: Metric) -> Row:
    boxed = len(scores) >= FEWEST_FOR_A_BOX
    return {
        "type": "box",
        "orientation": "h",
        "x": scores,
        "y0": place,
        "width": 0.6,
        "boxpoints": "all",
        "pointpos": 0,
        "jitter": 0.5 * (len(scores) > 12),
        "hoveron": "points",
        "text": [text(name) for name in names],
        "hovertemplate": f"%{{text}}<br>%{{x:{number_format(metric)}}}<extra></extra>",
        "marker": {"color": colour, "size": 9 if not boxed else 6 if len(scores) < 40 else 4},
        "line": {"color": "--edge", "width": int(boxed)},
        "fillcolor": "--sunken" if boxed else "rgba(0,0,0,0)",
    }


def groups_figure(groups: list[Row], metric: Metric) -> Figure:
    """A box for each group, with a point for each of its subjects."""
    boxes = [
        _box(one["scores"], at, [f"Subject {s}" for s in one["subjects"]], "--accent", metric)
        for at, one in enumerate(groups)
    ]
    return rows_figure(boxes, [one["name"] for one in groups], metric_axis(metric))


def spread_figure(
    rows: list[Row], pipelines: Sequence[Pipeline], subjects: list[str], metric: Metric
) -> Figure:
    """A box for each pipeline, with a point for each subject."""
    names = [f"Subject {label}" for label in subjects]
    colours = [classifier_marker(pipelines[row["position"]].column)["color"] for row in rows]
    boxes = [_box(row["scores"], at, names, colours[at], metric) for at, row in enumerate(rows)]
    return rows_figure(boxes, [row["name"] for row in rows], metric_axis(metric))


def cohort_figure(rows: list[Row], subjects: list[str], metric: Metric) -> Figure:
    """A box for each subject, with a point for each pipeline."""
    pointed = len(rows) * len(subjects) <= 3000
    names = [row["name"] for row in rows if pointed]
    boxes = [
        _box([row["scores"][place] for row in rows], place, names, "--accent", metric)
        | {"boxpoints": "all" if pointed else False}
        for place in range(len(subjects))
    ]
    return rows_figure(boxes, [f"Subject {label}" for label in subjects], metric_axis(metric))


def experiments_figure(rows: list[Row], links: list[str], metric: Metric) -> Figure:
    marks = [interval_mark(row, at, marker(at), metric, links[at]) for at, row in enumerate(rows)]
    return rows_figure(marks, [row["name"] for row in rows], metric_axis(metric))


def shared_figure(shared: list[Row], experiments: list[str], metric: Metric) -> Figure:
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": text(name, 36),
            "x": [row["means"][place] for row in shared],
            "y": list(range(len(shared))),
            "marker": marker(place) | {"size": 9},
            "hovertemplate": f"{text(name)}<br>%{{x:{number_format(metric)}}}<extra></extra>",
        }
        for place, name in enumerate(experiments)
    ]
    labels = [row["pipeline"] for row in shared]
    return rows_figure(traces, labels, metric_axis(metric), showlegend=True)


def critical_difference_figure(test: Row, most: int) -> Figure:
    """Mean ranks. The bars are one critical difference long, so those that overlap are alike."""
    shown, critical = test["ranks"][:most], test["critical_difference"]
    ranks = [one["mean_rank"] for one in shown]
    marks = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [one["mean_rank"]],
            "y": [place],
            "error_x": {"array": [critical / 2], "color": style["color"], "width": 3},
            "marker": style | {"size": 10},
            "hovertemplate": f"{text(one['name'])}<br>Mean rank %{{x:.1f}}<extra></extra>",
        }
        for place, one in enumerate(shown)
        for style in [_style(test["of"], one["name"])]
    ]
    reach = {"x0": ranks[0] - critical / 2, "x1": ranks[0] + critical / 2}
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", **reach}
    # A bar may reach past the ranks that there are.
    ends = [0.5, min(len(test["ranks"]), ranks[-1] + critical / 2) + 0.5]
    return rows_figure(
        marks,
        [one["name"] for one in shown],
        {"title": {"text": f"Mean rank (critical difference {critical:.1f})"}, "range": ends},
        shapes=[band | {"fillcolor": "--accent-soft", "line": {"width": 0}}],
    )


def _style(of: str, name: str) -> Row:
    if of in ("pipeline", "classifier"):
        return classifier_marker(name.rpartition("/")[2].partition(" ")[0])
    return {"color": "--text"}
