"""Each subject's score under each of some pipelines, joined by a line."""

from string import ascii_uppercase
from typing import Any

from myocore.evaluation.scoring.metrics import MAIN
from myoui.figures import Figure, figure, labelled_axis, text
from myoui.figures.scores import error_bars, metric_axis


def paired_figure(rows: list[dict[str, Any]], paired: bool) -> Figure:
    """The pipelines go by their letters. Subjects who are not the same people are not joined."""
    places = list(range(len(rows)))
    if paired:
        lines = [(s, places, [row["scores"][s] for row in rows]) for s in rows[0]["scores"]]
    else:
        lines = [(s, [at], [y]) for at, row in enumerate(rows) for s, y in row["scores"].items()]
    subjects = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": "One subject",
            "showlegend": not at,
            "x": x,
            "y": y,
            "line": {"width": 1, "color": "--edge"},
            "marker": {"size": 6, "color": "--edge"},
            "hovertemplate": f"Subject {text(subject)}: %{{y:.1%}}<extra></extra>",
        }
        for at, (subject, x, y) in enumerate(lines)
    ]
    means = [row["balanced_accuracy"] for row in rows]
    mean = {
        "type": "scatter",
        "mode": "markers",
        "name": "Mean, with 95% interval",
        "x": [place + 0.08 for place in places],
        "y": means,
        "error_y": error_bars(means, [row["interval"] for row in rows], "--accent"),
        "marker": {"size": 12, "color": "--accent", "symbol": "diamond"},
        "hovertemplate": "Mean: %{y:.1%}<extra></extra>",
    }
    title = "Pipeline" + " (simulated data)" * any(row["simulated"] for row in rows)
    axis = labelled_axis(list(ascii_uppercase[: len(rows)]), title)
    return figure([*subjects, mean], 400, xaxis=axis, yaxis=metric_axis(MAIN), showlegend=True)
