"""Each row's partners, from its best to its worst."""

from collections.abc import Sequence

from myobench.experiments.models import Pipeline
from myocore.evaluation.scoring.metrics import Metric
from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_width,
    labelled_axis,
    text,
)
from myoui.figures.scores import Row

_LONGEST = 24


def pairing_figure(lines: list[Row], pipelines: Sequence[Pipeline], metric: Metric) -> Figure:
    """`pipelines` is indexed by position."""
    grid = [line["partners"] for line in lines]
    places = max(map(len, grid))
    labels = [
        line["name"] + f" (mean {metric.number(line['mean'])})" * (line["mean"] is not None)
        for line in lines
    ]
    trace = heatmap_trace(
        font_size=12,
        gap=2,
        z=[[one["mean"] for one in row] + [None] * (places - len(row)) for row in grid],
        text=[
            [f"<b>{text(one['name'], _LONGEST)}</b><br>{metric.number(one['mean'])}" for one in row]
            + [""] * (places - len(row))
            for row in grid
        ],
        hovertext=[[text(pipelines[one["position"]].name) for one in row] for row in grid],
        customdata=[[pipelines[o["position"]].get_absolute_url() for o in row] for row in grid],
        hoverongaps=False,
        reversescale=metric.lower_is_better,
    )
    widest = min(_LONGEST, max(len(one["name"]) for row in grid for one in row))
    return figure(
        [trace],
        height=70 + 42 * len(lines),
        min_width=30 + label_width(labels) + max(52, 14 + 9 * widest) * places,
        xaxis=labelled_axis([str(place + 1) for place in range(places)], "Rank", side="top"),
        yaxis=downward_axis(labels),
    )
