"""Scores over channels, repetitions and boosting rounds."""

from collections.abc import Sequence
from typing import Any

from myocore.evaluation.scoring.metrics import METRICS, Metric
from myoui.figures import Figure, figure, text
from myoui.figures.analyses.dots import value_axis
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
        "marker": {"color": "--edge", "size": 6, "opacity": 0.9},
        "hoverinfo": "skip",
    }
    held_out = _line("Held out", x, [point["balanced_accuracy"] for point in points], ".1%")
    return figure(
        [folds, held_out | {"marker": {"size": 10}}, *more],
        height=340,
        xaxis={"title": {"text": title}, "tickvals": x},
        yaxis=value_axis("Balanced accuracy"),
        showlegend=bool(more),
    )


def channels(shown: Shown) -> list[Section]:
    points, folds = shown.result["points"], len(shown.result["folds"])
    hint = (
        "Each fold ranks the channels on its own training trials, and the pipeline is fitted again "
        "on the best ones." + shown.fold_dots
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
    headings = ["Channels chosen (and in how many folds)", "Number", "Balanced accuracy"]
    return [Section(chart[0], hint, [chart], (), headings, rows, why="number-of-channels")]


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
        "Whole repetitions of each gesture are added to the training set in a random order, while "
        "the test trials stay the same." + shown.fold_dots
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
    title = "Score and fit time by training repetitions"
    return [Section(title, hint, charts, (), headings, rows, why="learning-curve")]


def _round_chart(result: dict[str, Any], metric: Metric) -> Figure | None:
    """None if no fold has the metric."""
    x, form = result["rounds"], ".1%" if metric.percent else ".3f"
    folds, means = [], []
    for side, name, look in (("held_out", "Held out", {}), ("training", "Training", _TRAINING)):
        for fold, curves in _each_fold(result):
            if (y := curves[side][metric.key])[-1] is not None:
                line = _line(name, x, y, form, **look)
                line["line"]["width"] = 1
                line["hovertemplate"] = f"{name}, {text(fold)}<br>{line['hovertemplate']}"
                folds.append(line | {"opacity": 0.45, "marker": {"size": 3}, "showlegend": False})
        line = _line(name, x, result[side][metric.key], form, **look)
        line["line"]["width"] = 3 if folds else 2
        means.append(line)
    curves = [one["held_out"][metric.key] for one in (result, *result.get("by_fold", ()))]
    if all(curve[-1] is None for curve in curves):
        return None
    yaxis = {"tickformat": ".1~%" if metric.percent else ""}
    xaxis = {"title": {"text": "Round"}}
    return figure(folds + means, 260, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def _each_fold(result: dict[str, Any]) -> list[tuple[str, Any]]:
    """Their names and curves. A single fold is its own mean."""
    by_fold = result.get("by_fold", [])
    return list(zip(result["folds"], by_fold, strict=True)) if by_fold[1:] else []


def rounds(shown: Shown) -> list[Section]:
    result, folds = shown.result, _each_fold(shown.result)
    x, metrics = result["rounds"], [m for key, m in METRICS.items() if key in result["held_out"]]
    charts = [(one.title, chart) for one in metrics if (chart := _round_chart(result, one))]
    rows = [
        [one.title, *(one.text(result[side][one.key][-1]) for side in ("held_out", "training"))]
        for one in metrics
    ]
    lines = "Thick lines are means, and thin lines are folds." if folds else "The lines are means."
    gaps = any(result["held_out"][one.key][-1] is None for one in metrics)
    hint = "A dash means that a fold tests only one gesture." * gaps
    sections = [
        Section("Metrics by round", lines, charts),
        Section(f"After round {x[-1]}", hint, (), (), ["Metric", "Held out", "Training"], rows),
    ]
    if folds:
        headings = ["Fold", *(one.title for one in metrics), "Round of the lowest log loss"]
        rows = []
        for fold, curves in folds:
            own = curves["held_out"]
            lowest = x[own["log_loss"].index(min(own["log_loss"]))]
            rows.append([fold, *(one.text(own[one.key][-1]) for one in metrics), lowest])
        hint = f"These are the scores on each fold's held-out windows after round {x[-1]}."
        sections.append(Section("The scores in each fold", hint, (), (), headings, rows))
    return sections
