"""Windows as points, coloured by gesture."""

from typing import Any

from myocore.common.ordering import distinct
from myocore.common.wording import count
from myoui.figures import Figure, figure, text
from myoui.figures.analyses.sections import Section, Shown, Tab
from myoui.figures.colours import gesture_markers

Points = dict[str, Any]


def gesture_tabs(shown: Shown, panels: list[Points]) -> list[Tab]:
    present = distinct(gesture for panel in panels for gesture in panel["gestures"])
    markers = gesture_markers(shown.names)
    tabs = [Tab(g, shown.names[g], g == shown.chosen, markers[g]) for g in present]
    everything = Tab("", "All gestures", shown.chosen not in present)
    return [everything, *tabs]


def _span(panels: list[Points], axis: str) -> list[float]:
    """All but stray points, which would squeeze the rest into a corner."""
    values = sorted(value for panel in panels for value in panel[axis])
    low, high = values[len(values) // 200], values[-1 - len(values) // 200]
    reach = 0.25 * (high - low)
    low, high = max(values[0], low - reach), min(values[-1], high + reach)
    margin = 0.05 * (high - low) or 1
    return [low - margin, high + margin]


def scatters(
    shown: Shown, panels: list[Points], axes: list[str], height: int, highlighting: bool
) -> list[Figure]:
    """A chart for each panel, all on the same axes."""
    markers = gesture_markers(shown.names)

    def trace(panel: Points, gesture: str) -> dict[str, Any]:
        own = [place for place, one in enumerate(panel["gestures"]) if one == gesture]
        marker: dict[str, Any] = {**markers[gesture], "size": 9 if highlighting else 7}
        if gesture == shown.chosen:
            # One gesture's own colour is grey.
            marker["line"] = {"color": "--text", "width": 1}
        elif highlighting:
            marker = {"color": "--edge", "size": 4, "opacity": 0.3}
        return {
            "type": "scatter",
            "mode": "markers",
            **{axis: [panel[axis][place] for place in own] for axis in "xy"},
            "marker": marker,
            "name": text(shown.names[gesture], 24),
            "showlegend": not highlighting or gesture == shown.chosen,
            "hovertemplate": f"{text(shown.names[gesture])}<extra></extra>",
        }

    layout: dict[str, Any] = {
        f"{axis}axis": {
            "title": {"text": text(title, 32)},
            "range": _span(panels, axis),
            "showticklabels": False,
            "showgrid": False,
            "showline": True,
            "linecolor": "--line",
            "mirror": True,
        }
        for axis, title in zip("xy", axes, strict=True)
    }
    # On the page the tabs are the legend, and a saved chart has none of them.
    layout["meta"] = {"legendWhenSaved": True}
    orders = [sorted(distinct(p["gestures"]), key=lambda g: g == shown.chosen) for p in panels]
    return [
        figure([trace(panel, gesture) for gesture in order], height, **layout)
        for panel, order in zip(panels, orders, strict=True)
    ]


def stage_titles(stages: list[dict[str, Any]]) -> list[str]:
    return ["Scaled features", *(f"After {stage['name']}" for stage in stages[1:])]


def feature_space(shown: Shown) -> list[Section]:
    stages = shown.result["stages"]
    parts = [
        "Training" if panel["session"] is None else f"Session {panel['session']}, held out"
        for panel in stages[0]["panels"]
    ]
    tabs, titles = gesture_tabs(shown, stages[0]["panels"]), stage_titles(stages)
    sections: list[Section] = []
    for title, stage in zip(titles, stages, strict=True):
        hint = f"Each mark is a window. This stage has {count(stage['columns'], 'column')}"
        if stage["columns"] > 2:
            hint += ", shown along the first two principal components of the training windows"
        hint += ". All panels have the same axes."
        charts = scatters(shown, stage["panels"], stage["axes"], 280, not tabs[0].current)
        panels = list(zip(parts, charts, strict=True))
        if sections:
            sections.append(Section(title, hint, panels))
        else:
            sections.append(
                Section(title, f"{hint} Choose a gesture to highlight it.", panels, tabs)
            )
    table = Section(
        "Windows that are nearest to their own gesture's training mean",
        "Distances are measured in all columns, and each share is a mean over gestures.",
        headings=["Stage", *parts],
        rows=[
            [title, *(f"{panel['nearest_centre']:.1%}" for panel in stage["panels"])]
            for title, stage in zip(titles, stages, strict=True)
        ],
    )
    return [*sections, table]


def tsne(shown: Shown) -> list[Section]:
    result = shown.result
    panels = [result["training"], result["held_out"]]
    captions = [
        count(len(panel["x"]), f"{side} window")
        for side, panel in zip(("training", "held-out"), panels, strict=True)
    ]
    hint = (
        f"Each mark is a window. The perplexity is {result['perplexity']}. The trustworthiness is "
        f"{result['trustworthiness']:.2f}, where 1 means that neighbours on the map are also "
        "neighbours in the data. Choose a gesture to highlight it."
    )
    tabs = gesture_tabs(shown, panels)
    charts = scatters(shown, panels, ["t-SNE 1", "t-SNE 2"], 440, not tabs[0].current)
    title = "Training and held-out windows on the same map"
    return [Section(title, hint, list(zip(captions, charts, strict=True)), tabs, why="t-sne")]
