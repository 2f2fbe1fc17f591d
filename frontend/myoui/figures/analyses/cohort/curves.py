"""Scores by channels, repetitions and boosting rounds, with a line for each subject."""

from collections.abc import Sequence
from typing import Any

from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import METRICS
from myoui.figures import Figure, figure, text
from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, LINES, cells
from myoui.figures.analyses.dots import Trace, dot_plot, mean_marks, value_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import milliseconds, percent

Estimates = Sequence[dict[str, Any]]

_MOST_MARKED = 20
_MOST_RANKS = 32


def _subject_lines(shown: Shown, x: Sequence[int], found: Estimates, form: str) -> list[Trace]:
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "x": x,
            "y": [one["values"][place] for one in found],
            "connectgaps": True,
            "line": {"color": "--edge", "width": 1},
            "opacity": 0.7,
            "showlegend": False,
            "customdata": [unit.link] * len(x),
            "hovertemplate": f"{text(unit.name)}<br>%{{x}}: %{{y:{form}}}<extra></extra>",
        }
        for place, unit in enumerate(shown.subjects)
    ]


def _mean_line(x: Sequence[int], found: Estimates, form: str, colour: str) -> Trace:
    """Only through the points that all subjects have, or it would jump where one drops out."""
    whole = [(at, one) for at, one in zip(x, found, strict=True) if None not in one["values"]]
    line = mean_marks([one for _, one in whole], [at for at, _ in whole], "y", form, colour)
    line |= {"mode": "lines+markers", "line": {"color": colour, "width": 3}}
    return line | ({"mode": "lines"} if len(x) >= _MOST_MARKED else {})


def _band(line: Trace) -> Trace:
    """A line's intervals as an area, where error bars would be too many."""
    own = list(zip(line["y"], line["error_y"]["arrayminus"], line["error_y"]["array"], strict=True))
    return {
        "type": "scatter",
        "mode": "none",
        "x": line["x"] + line["x"][::-1],
        "y": [y - below for y, below, _ in own] + [y + above for y, _, above in own[::-1]],
        "fill": "toself",
        "fillcolor": "--accent-soft",
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _curve(
    shown: Shown,
    x: Sequence[int],
    title: str,
    axis: dict[str, Any],
    held_out: Estimates,
    training: Estimates = (),
) -> Figure:
    form = axis["tickformat"].replace("~", "")
    traces = _subject_lines(shown, x, held_out, form)
    traces.append(mean := _mean_line(x, held_out, form, "--accent") | {"name": "Held out"})
    if len(x) >= _MOST_MARKED:
        traces.insert(0, _band(mean))
        del mean["error_y"]
    if training:
        line = _mean_line(x, training, form, "--highlight")
        del line["error_y"]
        traces.append(line | {"name": "Training", "line": {"color": "--highlight", "dash": "dot"}})
    xaxis = {"title": {"text": title}} | ({"tickvals": x} if len(x) < _MOST_MARKED else {})
    return figure(traces, 340, xaxis=xaxis, yaxis=axis, showlegend=bool(training))


def channels(shown: Shown) -> list[Section]:
    result, title = shown.result, "Balanced accuracy by number of channels"
    x, scores = (
        [one[key] for one in result["points"]] for key in ("channels", "balanced_accuracy")
    )
    chart = _curve(shown, x, "Channels", value_axis("Balanced accuracy"), scores)
    everyone = count(len(shown.subjects), "subject")
    rows = [
        [at, *cells(one), f"{sum(n <= at for n in result['enough'])} of {everyone}"]
        for at, one in zip(x, scores, strict=True)
    ]
    headings = ["Channels", "Mean", INTERVAL, "Enough for"]
    hint = f"{LINES} Channels are enough if they score within 2 points of the full set."
    ranks = result["ranks"][:_MOST_RANKS]
    order = dot_plot(ranks, shown.subjects, value_axis("Mean rank (1 is best)", ".1~f"))
    return [
        Section(title, hint, [(title, chart)], (), headings, rows, why="number-of-channels"),
        Section(
            "Which channels are chosen first",
            f"Each fold ranks the channels on its own training trials. {DOTS}",
            [("Mean rank of each channel", order)],
            headings=["Channel", "Mean rank", INTERVAL],
            rows=[[one["name"], *cells(one, "{:.1f}".format)] for one in ranks],
        ),
    ]


def learning(shown: Shown) -> list[Section]:
    points, title = shown.result["points"], "Balanced accuracy by training repetitions"
    x, scores, training = (
        [one[key] for one in points] for key in ("repetitions", "balanced_accuracy", "training")
    )
    axis = value_axis("Balanced accuracy")
    chart = _curve(shown, x, "Training repetitions of each gesture", axis, scores, training)
    rows = [
        [
            one["repetitions"],
            *cells(one["balanced_accuracy"]),
            percent(one["training"]["mean"]),
            milliseconds(one["fit_seconds"]["mean"]),
            one["balanced_accuracy"]["subjects"],
        ]
        for one in points
    ]
    headings = ["Repetitions", "Held out", INTERVAL, "Training", "Fit time", "Subjects"]
    return [Section(title, LINES, [(title, chart)], (), headings, rows)]


def rounds(shown: Shown) -> list[Section]:
    result, charts, rows = shown.result, [], []
    for key, metric in METRICS.items():
        if key in result["held_out"] and (last := result["final"]["held_out"][key])["subjects"]:
            axis = {"tickformat": ".1~%" if metric.percent else ".2~f"}
            curves = result["held_out"][key], result["training"][key]
            charts.append((metric.title, _curve(shown, result["rounds"], "Round", axis, *curves)))
            training = metric.text(result["final"]["training"][key]["mean"])
            rows.append([metric.title, *cells(last, metric.text), training, last["subjects"]])
    headings = ["Metric", "Held out", INTERVAL, "Training", "Subjects"]
    return [
        Section("Metrics by round", LINES, charts),
        Section("After the last round", headings=headings, rows=rows),
    ]
