"""Scores along a setting, and against time."""

from collections.abc import Sequence
from math import log10
from typing import Any

from myobench.experiments.models import Pipeline
from myocore.evaluation.scoring.metrics import Metric
from myoui.figures import Figure, figure, labelled_axis, text
from myoui.figures.colours import classifier_marker, marker
from myoui.figures.scores import Row, error_bars, metric_axis, number_format

REAL_TIME_MS = 300
_MOST_LINES = 14


def curve_figures(curve: Row, metric: Metric) -> list[tuple[str, Figure]]:
    """Each with its heading: the mean beside the best pipeline, then the lines of each split."""
    own = [(curve["best"], {"color": "--highlight", "symbol": "diamond"})]
    if curve["pipelines"] > 1:
        own.append((curve["mean"], {"color": "--accent", "symbol": "circle"}))
    found = [
        (
            "The best pipeline and the mean of all" if own[1:] else "",
            _lines(curve, own, metric, True),
        )
    ]
    for split in curve["splits"]:
        by_classifier = split["by"] == "classifier"
        lines = [
            (line, classifier_marker(line["name"]) if by_classifier else marker(place))
            for place, line in enumerate(split["lines"])
        ]
        lines.sort(key=lambda one: -metric.sign * sum(one[0]["means"]))
        cut = f", the best {_MOST_LINES} of {len(lines)}" * (len(lines) > _MOST_LINES)
        found.append((f"By {split['by']}{cut}", _lines(curve, lines[:_MOST_LINES], metric, False)))
    return found


def _lines(curve: Row, lines: Sequence[tuple[Row, Any]], metric: Metric, bars: bool) -> Figure:
    levels, numbers = curve["levels"], curve["numbers"]
    title = curve["title"][0].upper() + curve["title"][1:]
    if len(set(curve["subjects"])) > 1:
        levels = [f"{level} (n={n})" for level, n in zip(levels, curve["subjects"], strict=True)]
    axis = labelled_axis(levels, title)
    if numbers:
        wide = numbers[0] > 0 and numbers[-1] / numbers[0] > 30
        unit = " (ms)" * curve["key"].endswith("_ms")
        axis = {"title": {"text": title + unit}, "type": "log" if wide else "linear"}
        axis |= {"tickvals": numbers, "tickformat": "~g"} if len(numbers) <= 5 else {}
    ordered = numbers or curve["key"] == "session"
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": text(line["name"], 36),
            "x": numbers or list(range(len(levels))),
            "y": line["means"],
            **(
                {"error_y": error_bars(line["means"], line["intervals"], style["color"])}
                if bars
                else {}
            ),
            "marker": style | {"size": 8},
            "line": {"color": style["color"], "width": 2, "dash": "solid" if ordered else "dot"},
            "text": [f"{text(line['name'])}<br>{text(level)}" for level in levels],
            "hovertemplate": f"%{{text}}: %{{y:{number_format(metric)}}}<extra></extra>",
        }
        for line, style in lines
    ]
    return figure(traces, height=380, xaxis=axis, yaxis=metric_axis(metric), showlegend=True)


def _against(points: list[tuple[Pipeline, float, float]], metric: Metric) -> list[Row]:
    """Each point is a pipeline, its milliseconds and its score."""
    names = dict.fromkeys(pipeline.summary["classifier"] for pipeline, *_ in points)
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": text(name),
            "x": [milliseconds for _, milliseconds, _ in own],
            "y": [score for *_, score in own],
            "text": [text(pipeline.name) for pipeline, *_ in own],
            "customdata": [pipeline.get_absolute_url() for pipeline, *_ in own],
            "marker": classifier_marker(name) | {"size": 9, "opacity": 0.85},
            "hovertemplate": f"%{{text}}<br>%{{y:{number_format(metric)}}}, %{{x:,.1f}} ms"
            "<extra></extra>",
        }
        for name in names
        for own in [[point for point in points if point[0].summary["classifier"] == name]]
    ]


def response_figure(scored: list[tuple[Pipeline, float]], metric: Metric) -> Figure | None:
    if not (points := [(p, p.response_ms, score) for p, score in scored if p.response_ms]):
        return None
    limit = {
        **{"type": "line", "x0": REAL_TIME_MS, "x1": REAL_TIME_MS},
        **{"yref": "paper", "y0": 0, "y1": 1},
        "line": {"color": "--muted", "dash": "dash", "width": 1.5},
        "label": {"text": f"{REAL_TIME_MS} ms", "textposition": "end", "textangle": 0}
        | {"xanchor": "left", "yanchor": "top", "padding": 4},
    }
    longest = max(REAL_TIME_MS, *(milliseconds for _, milliseconds, _ in points))
    return figure(
        _against(points, metric),
        height=420,
        xaxis={"title": {"text": "Response time (ms)"}, "range": [0, 1.3 * longest]},
        yaxis=metric_axis(metric),
        shapes=[limit],
        showlegend=True,
    )


def fit_time_figure(scored: list[tuple[Pipeline, float]], metric: Metric) -> Figure:
    # A fit can be quicker than the clock's tick, and a logarithmic axis has no zero.
    points = [(p, max(0.1, 1000 * (p.fit_seconds or 0)), score) for p, score in scored]
    powers = [log10(milliseconds) for _, milliseconds, _ in points]
    axis = {"type": "log", "dtick": 1, "range": [min(powers) // 1 - 0.1, max(powers) // 1 + 1.1]}
    return figure(
        _against(points, metric),
        height=420,
        xaxis={"title": {"text": "Fit time (ms of CPU)"}, "tickformat": ",~g", **axis},
        yaxis=metric_axis(metric),
        showlegend=True,
    )
