"""What simulated faults take from the score, and what leakage adds to it, over subjects."""

from myocore.common.wording import listing
from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, cells, so_many, span
from myoui.figures.analyses.dots import dot_plot, value_axis
from myoui.figures.analyses.leakage import SIDES
from myoui.figures.analyses.sections import Section, Shown
from myoui.figures.analyses.stress import FAULTS, HINT, fault_charts, worst_case
from myoui.formatting import percent, points


def stress(shown: Shown) -> list[Section]:
    faults, rows = shown.result["faults"], []
    scores = {
        kind: [one["balanced_accuracy"] | {"amount": one["amount"]} for one in own]
        for kind, own in faults.items()
    }
    for kind in (kind for kind in FAULTS if kind in faults):
        worst = max(faults[kind], key=lambda one: one["loss"]["mean"])
        score, loss = percent(worst["balanced_accuracy"]["mean"]), worst["loss"]
        harmed = so_many(worst["harms"], loss)
        rows.append([*worst_case(kind, worst["amount"]), score, *cells(loss, points), harmed])
    headings = ["Simulated fault", "Worst case", "Balanced accuracy", "Points lost", INTERVAL]
    charts = fault_charts(scores, shown.result["untouched"], shown.subjects)
    return [
        Section("Score under simulated faults", f"{HINT} {DOTS}", charts, why="stress-test"),
        Section("The worst case of each fault", headings=[*headings, "Subjects harmed"], rows=rows),
    ]


def leakage(shown: Shown) -> list[Section]:
    result = shown.result
    scores = [result[key] | {"name": name} for key, (name, _) in SIDES.items() if result[key]]
    names = {"gain": "Shuffling windows, in all"}
    if new := listing(result["unseen"]):
        names |= {
            "gain_from_seeing": f"Seeing the {new}",
            "gain_from_splitting": "Splitting trials",
        }
    gains = [result[key] | {"name": name} for key, name in names.items()]
    by_split = dot_plot(scores, shown.subjects, value_axis("Balanced accuracy"))
    by_cause = dot_plot(gains, shown.subjects, value_axis("Balanced accuracy gained", zero=True))
    return [
        Section(
            "The score with each way of splitting the data",
            f"Only the score with whole trials held out is a valid result. {DOTS}",
            [("Balanced accuracy by way of splitting", by_split)],
            headings=["Split", "Mean", INTERVAL],
            rows=[[one["name"], *cells(one)] for one in scores],
            why="the-leakage-check",
        ),
        Section(
            "What leakage adds",
            "Each small dot is the difference between two scores of the same subject.",
            [("Balanced accuracy gained by leakage", by_cause)],
            headings=["Cause", "Points gained", INTERVAL],
            rows=[[one["name"], points(one["mean"]), span(one, points)] for one in gains],
        ),
    ]
