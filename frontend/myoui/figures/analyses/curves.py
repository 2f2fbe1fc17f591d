"""Scores over channels, repetitions and boosting rounds."""

from collections.abc import Sequence
from typing import Any

from myocore.evaluation.scoring.metrics import METRICS
from myoui.figures import Figure, figure, share_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import milliseconds, percent

_TRAINING = {"color": "--highlight", "dash": "dot"}


def _line(name: str, x: Sequence[int], y: Sequence[Any], form: str, **line: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(x) < 20 else "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": {"color": "--accent"} | line,
        "hovertemplate": f"%{{x}}: %{{y:{form}}}<extra></extra>",
    }


def _score_curve(points: list[dict[str, Any]], key: str, title: str, *more: Any) -> Figure:
    x = [point[key] for point in points]
    folds = {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": [point[key] for point in points for _ in point["folds"]],
        "y": [score for point in points for score in point["folds"]],
        "marker": {"color": "--accent", "size": 5, "opacity": 0.4},
        "hoverinfo": "skip",
    }
    held_out = _line("Held out", x, [point["balanced_accuracy"] for point in points], ".1%")
    return figure(
        [folds, held_out, *more],
        height=340,
        xaxis={"title": {"text": title}, "tickvals": x},
        yaxis=share_axis("Balanced accuracy"),
        showlegend=bool(more),
    )


def channels(shown: Shown) -> list[Section]:
    points, folds = shown.result["points"], len(shown.result["folds"])
    hint = (
        "Each fold ranks the channels on its own training trials, and fits the whole pipeline "
        "again on the best. The line is the mean, and faint dots are folds."
    )
    chart = "Balanced accuracy by number of channels", _score_curve(points, "channels", "Channels")
    rows = [
        [
            ", ".join(
                one["name"] + (f" ({one['folds']} of {folds})" if one["folds"] < folds else "")
                for one in point["chosen"]
            ),
            point["channels"],
            percent(point["balanced_accuracy"]),
        ]
        for point in points
    ]
    headings = ["Chosen (in how many folds, if not all)", "Channels", "Balanced accuracy"]
    return [
        Section("Score by number of channels", hint, [chart]),
        Section("Which channels", headings=headings, rows=rows),
    ]


def learning(shown: Shown) -> list[Section]:
    points, title = shown.result["points"], "Training repetitions"
    x = [point["repetitions"] for point in points]
    training = _line("Training", x, [point["training"] for point in points], ".1%", **_TRAINING)
    times = figure(
        [_line("Fit time", x, [1000 * point["fit_seconds"] for point in points], ",.1f")],
        height=340,
        xaxis={"title": {"text": title}, "tickvals": x},
        yaxis={"title": {"text": "CPU milliseconds"}, "rangemode": "tozero"},
    )
    hint = (
        "Whole repetitions of each gesture, in each training session, are added in a random order. "
        "The test trials stay the same. Faint dots are folds."
    )
    charts = [("Score", _score_curve(points, "repetitions", title, training)), ("Fit time", times)]
    rows = [
        [
            point["repetitions"],
            f"{point['windows']:,}",
            percent(point["balanced_accuracy"]),
            percent(point["training"]),
            milliseconds(point["fit_seconds"]),
        ]
        for point in points
    ]
    headings = ["Repetitions", "Windows", "Held out", "Training", "Fit time"]
    timing = "Fit time leaves out extraction and tuning. A few milliseconds either way are noise."
    return [
        Section("By amount of training", hint, charts),
        Section("Numbers", timing, (), (), headings, rows),
    ]


def rounds(shown: Shown) -> list[Section]:
    result = shown.result
    x, charts, rows = result["rounds"], [], []
    for metric in (one for key, one in METRICS.items() if key in result["held_out"]):
        held_out, training = (result[side][metric.key] for side in ("held_out", "training"))
        rows.append([metric.title, metric.text(held_out[-1]), metric.text(training[-1])])
        if held_out[-1] is not None:
            form = ".1%" if metric.percent else ".3f"
            lines = [
                _line("Held out", x, held_out, form),
                _line("Training", x, training, form, **_TRAINING),
            ]
            yaxis = {"tickformat": ".0%" if metric.percent else ""}
            xaxis = {"title": {"text": "Round"}}
            chart = figure(lines, 260, xaxis=xaxis, yaxis=yaxis, showlegend=True)
            charts.append((metric.title, chart))
    hint = "A dash means that a fold tests only one gesture." * (len(charts) < len(rows))
    return [
        Section("By round", "Means over folds, with each window decided on its own.", charts),
        Section(f"After round {x[-1]}", hint, (), (), ["Metric", "Held out", "Training"], rows),
    ]
