"""The honest score beside the mixed and the shuffled ones."""

from statistics import fmean
from typing import Any

from myocore.common.wording import listing
from myoui.figures import Figure, downward_axis, figure, label_width
from myoui.figures.analyses.dots import value_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import percent, points

SIDES = {
    "by_trial": ("Whole trials held out", {"color": "--accent", "symbol": "circle"}),
    "mixed_trials": ("Whole trials mixed", {"color": "--edge", "symbol": "square"}),
    "shuffled_leaky": ("Shuffled windows (leaky)", {"color": "--highlight", "symbol": "diamond"}),
}
_WHY = "the-leakage-check"


def _dots(result: dict[str, Any], keys: list[str]) -> Figure:
    folds = result["folds"]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": SIDES[key][0],
            "x": result[key],
            "y": list(range(len(folds))),
            "marker": SIDES[key][1] | {"size": 11},
            "hovertemplate": f"{SIDES[key][0]}: %{{x:.1%}}<extra></extra>",
        }
        for key in keys
    ]
    return figure(
        traces,
        height=150 + 30 * len(folds),
        min_width=200 + label_width(folds),
        xaxis=value_axis("Balanced accuracy"),
        yaxis=downward_axis(folds) | {"showgrid": True},
        showlegend=True,
    )


def leakage(shown: Shown) -> list[Section]:
    result, keys = shown.result, ["by_trial", "shuffled_leaky"]
    if result.get("unseen"):
        return _apart(result)
    chart = _dots(result, keys)
    scores = zip(result["folds"], *(result[key] for key in keys), strict=True)
    return [
        Section(
            "The scores in each fold",
            "Both scores use the same number of training and test windows. Only the split differs.",
            [("Balanced accuracy with whole trials held out, and with shuffled windows", chart)],
            headings=["Fold", *(SIDES[key][0] for key in keys), "Difference in points"],
            rows=[[fold, percent(a), percent(b), points(b - a)] for fold, a, b in scores],
            why=_WHY,
        )
    ]


def _apart(result: dict[str, Any]) -> list[Section]:
    new, rows, seen = listing(result["unseen"]), [], []
    for fold, a, b, c in zip(result["folds"], *(result[key] for key in SIDES), strict=True):
        seen.append(a if b is None else b)
        gains = points(None if b is None else b - a), points(c - seen[-1])
        rows.append([fold, percent(a), percent(b), percent(c), *gains])
    if rows[1:]:
        a, b, c = map(fmean, (result["by_trial"], seen, result["shuffled_leaky"]))
        rows.append(["Mean", *map(percent, (a, b, c)), points(b - a), points(c - b)])
    hint = (
        f"Mixing whole trials between training and test lets the pipeline see the tested {new}. "
        "Shuffling windows does that too, and also splits each trial between the two sides."
    )
    if None in result["mixed_trials"]:
        hint += " A dash marks a fold with nothing new to see. Its held-out score is used instead."
    caption = "Balanced accuracy with whole trials held out or mixed, and with shuffled windows"
    names = [name for name, _ in SIDES.values()]
    headings = ["Fold", *names, f"Points from seeing the {new}", "Points from splitting trials"]
    chart = _dots(result, list(SIDES))
    return [Section("The scores in each fold", hint, [(caption, chart)], (), headings, rows, _WHY)]
