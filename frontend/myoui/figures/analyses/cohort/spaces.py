"""A small map for each subject, and how well their gestures are separated."""

from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, cells
from myoui.figures.analyses.dots import dot_plot, unit_plot, value_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.figures.analyses.spaces import gesture_tabs, scatters, stage_titles
from myoui.formatting import percent


def _maps(shown: Shown, title: str, why: str) -> Section:
    maps, tabs = shown.result["maps"], gesture_tabs(shown, shown.result["maps"])
    chosen = any(tab.current for tab in tabs[1:])
    charts = [
        (unit.name, chart)
        for unit, one in zip(shown.subjects, maps, strict=True)
        for chart in scatters(shown, [one], one["axes"], 260, chosen)
    ]
    hint = (
        "Each mark is a held-out window, and each subject's map has its own axes. Choose a "
        "gesture to highlight it."
    )
    return Section(title, hint, charts, tabs, why=why)


def feature_space(shown: Shown) -> list[Section]:
    stages = shown.result["stages"]
    titles = stage_titles(stages)
    rows = [
        stage[key] | {"name": f"{title}, {side}"}
        for title, stage in zip(titles, stages, strict=True)
        for key, side in (("training", "training"), ("held_out", "held out"))
    ]
    chart = dot_plot(rows, shown.subjects, value_axis("Share of windows"))
    title = "Windows that are nearest to their own gesture's training mean"
    table = [[row["name"], *cells(row)] for row in rows]
    return [
        _maps(shown, f"{titles[-1]}, by subject", "feature-space"),
        Section(title, DOTS, [(title, chart)], (), ["Stage", "Mean", INTERVAL], table),
    ]


def tsne(shown: Shown) -> list[Section]:
    agree, trust = shown.result["nearest_neighbour"], shown.result["trustworthiness"]
    own = list(zip(shown.subjects, agree["values"], trust["values"], strict=True))
    chart = unit_plot(agree, shown.subjects, value_axis("Share of windows"))
    title = "Windows whose nearest training window has the same gesture"
    hint = (
        "The line through the mean is its 95% confidence interval. A trustworthiness of 1 means "
        "that neighbours on the map are also neighbours in the data."
    )
    table = [[unit.name, percent(share), f"{kept:.2f}"] for unit, share, kept in own]
    headings = ["Subject", "Same gesture", "Trustworthiness"]
    return [
        _maps(shown, "A t-SNE map for each subject", "t-sne"),
        Section(title, hint, [(title, chart)], (), headings, table),
    ]
