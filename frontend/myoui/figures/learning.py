"""How a network's training went in one fold."""

from typing import Any

from myoui.figures import Figure, figure

_STAGES = {"search": "Search", "settle": "All trials", "fine-tune": "Fine-tuning"}


def learning_figure(curve: list[dict[str, Any]]) -> Figure:
    def line(key: str, name: str, colour: str) -> dict[str, Any]:
        points = [point for point in curve if key in point]
        return {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": [point["step"] for point in points],
            "y": [point[key] for point in points],
            "line": {"color": colour},
            "marker": {"size": 4, "color": colour},
            "hovertemplate": "Step %{x}: %{y:.3f}<extra></extra>",
        }

    starts = {point["stage"]: point["step"] for point in reversed(curve)}
    top = {"yref": "paper", "y": 1, "xanchor": "left", "yanchor": "top", "showarrow": False}
    rule = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": "--edge", "width": 1},
    }
    return figure(
        [
            line("loss", "Training loss", "--highlight"),
            line("held_loss", "Validation loss", "--accent"),
        ],
        height=320,
        xaxis={"title": {"text": "Training steps"}},
        yaxis={"title": {"text": "Loss"}},
        showlegend=True,
        annotations=[top | {"x": step, "text": _STAGES[stage]} for stage, step in starts.items()],
        shapes=[rule | {"x0": step, "x1": step} for step in starts.values()],
    )
