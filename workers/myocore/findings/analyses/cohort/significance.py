"""The tests of columns, and of one pipeline against another, over subjects."""

from statistics import fmean

import numpy as np

from myocore.evaluation.scoring.metrics import p_text
from myocore.findings.analyses.cohort.answers import (
    DIFFERENCE,
    Answers,
    Result,
    above_zero,
    by_key,
    estimate,
    in_percent,
    in_points,
    named,
)
from myocore.findings.statistics.comparisons import LEVEL, fewest_subjects, sign_flip_p

SHOWN_COLUMNS = 30


def feature_tests(answers: Answers) -> Result:
    own = [{one["name"]: one for one in result["all_columns"]} for result in answers.results]
    sizes = by_key([{name: one[name]["epsilon_squared"] for name in one} for one in own])
    columns = [
        {
            "name": name,
            **size,
            "significant_for": sum(one[name]["significant"] for one in own if name in one),
        }
        for name, size in sizes.items()
    ]
    # By the sum, so that a column which only one subject's selection kept does not lead.
    columns.sort(key=lambda one: -one["mean"] * one["subjects"])
    share = answers.mean(lambda result: result["significant"] / result["tested"])
    few = [
        subject
        for subject, result in answers.by_subject.items()
        if not (result["significant"] or result["enough_trials"])
    ]
    top, notes = columns[0], []
    summary = (
        f"{answers.over}, {in_percent(share)} of the columns differ significantly between "
        f"gestures. The leading column is “{top['name']}”, which is significant for "
        f"{answers.so_many(top['significant_for'])}."
    )
    if len(few) == len(own):
        summary = (
            "No subject has enough trials for any column to be significant. By effect size, the "
            f"leading column is “{top['name']}”."
        )
    elif few:
        notes.append(f"{named(few)}: There are too few trials for any column to be significant.")
    return answers.answer(summary, *notes) | {
        "significant_share": share,
        "columns": columns[:SHOWN_COLUMNS],
    }


def five_by_two(answers: Answers) -> Result:
    results = answers.results
    names = results[0]["names"]
    scores = [estimate(fmean(one["scores"][side]) for one in results) for side in (0, 1)]
    difference = answers.mean(lambda result: result["difference"], DIFFERENCE)
    leads = [
        estimate((sign * value for value in difference["values"]), DIFFERENCE) for sign in (1, -1)
    ]
    ahead = int(difference["mean"] < 0)
    summary = (
        f"{answers.over}, {names[ahead]} leads {names[1 - ahead]} by {in_points(leads[ahead])}, "
        f"and is ahead for {answers.so_many(above_zero(leads[ahead]))}. "
    )
    p = None
    if not any(map(above_zero, leads)):
        summary = f"{names[0]} and {names[1]} have the same mean score for every subject."
    elif len(results) < (fewest := fewest_subjects(1)):
        summary += f"A test over subjects needs at least {fewest} of them."
    else:
        p = float(sign_flip_p(np.array([difference["values"]]))[0])
        summary += f"The difference is {'' if p < LEVEL else 'not '}significant ({p_text(p)})."
    return answers.answer(summary) | {
        "names": names,
        "scores": scores,
        "difference": difference,
        "ahead_for": list(map(above_zero, leads)),
        "p": p,
        "tests": [{key: one[key] for key in ("t", "p", "level")} for one in results],
    }
