"""Which channels, families and columns matter, and for how many subjects."""

from collections.abc import Mapping, Sequence

from myocore.evaluation.scoring.metrics import Bounds
from myocore.findings.analyses.cohort.answers import (
    DIFFERENCE,
    SIZE,
    Answers,
    Result,
    estimate,
    in_percent,
    in_points,
)
from myocore.findings.analyses.importance import NEGLIGIBLE

MOST_COLUMNS = 48


def _ranked(own: Sequence[Mapping[str, float]], bounds: Bounds) -> list[Result]:
    """Largest first. A name is 0 for a subject whose model does not use it."""
    tops = [max(one.values(), default=0) for one in own]
    rows = [
        {
            "name": name,
            **estimate((one.get(name, 0.0) for one in own), bounds),
            "first_for": sum(one.get(name) == top > 0 for one, top in zip(own, tops, strict=True)),
        }
        for name in dict.fromkeys(name for one in own for name in one)
    ]
    return sorted(rows, key=lambda row: -row["mean"])


def _group(answers: Answers, key: str, bounds: Bounds) -> list[Result]:
    return _ranked([{r["name"]: r["mean"] for r in one[key]} for one in answers.results], bounds)


def permutation_importance(answers: Answers) -> Result:
    found = {key: _group(answers, key, DIFFERENCE) for key in ("channels", "families", "columns")}
    base = answers.mean(lambda result: result["balanced_accuracy"])
    top = (found["channels"] or found["families"])[0]
    what = "channel" if found["channels"] else "feature"
    if top["mean"] < NEGLIGIBLE:
        summary = (
            f"{answers.over}, no single {what} matters: shuffling any one of them leaves balanced "
            f"accuracy at about {in_percent(base)}."
        )
    else:
        summary = (
            f"{answers.over}, {what} {top['name']} matters most on average: shuffling it "
            f"lowers balanced accuracy by {in_points(top)}. It is the most important {what} for "
            f"{answers.so_many(top['first_for'])}."
        )
    return answers.answer(summary) | {"balanced_accuracy": base, **found}


def shap(answers: Answers) -> Result:
    columns = _ranked([result["all_columns"] for result in answers.results], SIZE)
    top, total = columns[0], sum(row["mean"] for row in columns)
    summary = (
        f"{answers.over}, the column “{top['name']}” has the most influence on average, with "
        f"{top['mean'] / (total or 1):.0%} of the total mean absolute SHAP value. It comes first "
        f"for {answers.so_many(top['first_for'])}."
    )
    groups = {key: _group(answers, key, SIZE) for key in ("channels", "families")}
    projected = (
        "Each subject's projection is fitted separately, so a projected column need not mean the "
        "same thing for two subjects."
    )
    notes = [] if groups["families"] else [projected]
    return answers.answer(summary, *notes) | {"columns": columns[:MOST_COLUMNS], **groups}
