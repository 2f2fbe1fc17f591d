"""The score under simulated faults."""

from collections.abc import Sequence
from typing import Any

from myoui.figures import Figure, figure, labelled_axis
from myoui.figures.analyses.dots import Unit, mean_marks, unit_marks, value_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import percent, points

Score = dict[str, Any]
"""A `mean`, its `values`, and perhaps an `interval`."""

# For each fault: its caption, what its amounts are, their format, and the amount that does nothing.
FAULTS: dict[str, tuple[str, str, str, float | None]] = {
    "turn": ("The armband is turned", "Electrodes", "{:g}", 0),
    "lost": ("A channel is lost", "Channel", "{}", None),
    "reversed": ("A lead is reversed", "Channel", "{}", None),
    "gain": ("All gains change", "Factor", "×{:g}", 1),
    "uneven": ("Gains change unevenly", "Factor", "×{:g}", 1),
    "noise": ("White noise is added", "Noise relative to the signal's RMS", "{:.0%}", 0),
}
HINT = "Each fault is added to the test signals only. The dotted line is the score without a fault."


def _chart(
    kind: str, scores: list[Score], untouched: Score, units: Sequence[Unit], span: list[float]
) -> Figure:
    _, title, form, idle = FAULTS[kind]
    if idle is not None:
        scores = sorted([*scores, untouched | {"amount": idle}], key=lambda one: one["amount"])
    recorded = {
        "type": "scatter",
        "mode": "lines",
        "x": [-0.4, len(scores) - 0.6],
        "y": [untouched["mean"]] * 2,
        "line": {"color": "--highlight", "dash": "dot", "width": 1.5},
        "hoverinfo": "skip",
    }
    means = mean_marks(scores, range(len(scores)), "y", ".1%", "--accent") | {
        "mode": "markers" if idle is None else "lines+markers",
        "hovertemplate": "%{hovertext}, simulated<extra></extra>",
    }
    dots = [unit_marks(scores, units, "y", ".1%")] if units[1:] else []
    xaxis = labelled_axis([form.format(one["amount"]) for one in scores], title)
    yaxis = value_axis("Balanced accuracy") | {"range": span}
    return figure([recorded, *dots, means], 280, xaxis=xaxis, yaxis=yaxis)


def fault_charts(
    faults: dict[str, list[Score]], untouched: Score, units: Sequence[Unit]
) -> list[tuple[str, Figure]]:
    """All on one axis, so that the faults can be compared."""
    scores = [untouched, *(one for own in faults.values() for one in own)]
    drawn = [v for one in scores for v in (*one["values"], *(one.get("interval") or ()))]
    known = [value for value in drawn if value is not None]
    span = [min(known) - 0.03, max(known) + 0.03]
    return [
        (f"{caption} (simulated)", _chart(kind, faults[kind], untouched, units, span))
        for kind, (caption, *_) in FAULTS.items()
        if kind in faults
    ]


def worst_case(kind: str, amount: object) -> list[str]:
    caption, title, form, _ = FAULTS[kind]
    return [caption, f"{title}: {form.format(amount)}"]


def _score(point: dict[str, Any]) -> Score:
    return point | {"mean": point["balanced_accuracy"], "values": point["folds"]}


def stress(shown: Shown) -> list[Section]:
    untouched, rows = _score(shown.result["untouched"]), []
    faults = {kind: list(map(_score, own)) for kind, own in shown.result["faults"].items()}
    for kind in (kind for kind in FAULTS if kind in faults):
        worst = min(faults[kind], key=lambda one: one["mean"])
        lost = points(untouched["mean"] - worst["mean"])
        rows.append([*worst_case(kind, worst["amount"]), percent(worst["mean"]), lost])
    headings = ["Simulated fault", "Worst case", "Balanced accuracy", "Points lost"]
    charts = fault_charts(faults, untouched, shown.folds)
    return [
        Section("Score under simulated faults", HINT + shown.fold_dots, charts, why="stress-test"),
        Section("The worst case of each fault", headings=headings, rows=rows),
    ]
