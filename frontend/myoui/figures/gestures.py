"""Scores by gesture."""

from collections.abc import Mapping, Sequence

from myocore.evaluation.scoring.metrics import MAIN
from myoui.figures import Figure
from myoui.figures.colours import gesture_markers
from myoui.figures.scores import dots_trace, metric_axis, rows_figure


def recall_figure(
    recalls: Mapping[str, float],
    names: Mapping[str, str],
    parts: Sequence[Mapping[str, float]] = (),
) -> Figure:
    """`names` has all the gestures of the dataset version. A line spans the recalls of `parts`,
    which are subjects or folds."""
    markers, labels = gesture_markers(names), [names[gesture] for gesture in recalls]
    spreads = [[part[gesture] for part in parts if gesture in part] for gesture in recalls]
    colours = [markers[gesture]["color"] for gesture in recalls]
    dots = dots_trace(list(recalls.values()), labels, colours, spreads)
    return rows_figure([dots], labels, metric_axis(MAIN) | {"title": {"text": "Recall"}})
