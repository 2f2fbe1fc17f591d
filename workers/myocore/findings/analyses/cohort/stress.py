"""The score under simulated faults, over subjects."""

from statistics import fmean

from myocore.common.wording import listing
from myocore.findings.analyses.cohort.answers import (
    DIFFERENCE,
    Answers,
    Result,
    above_zero,
    by_key,
    in_percent,
)
from myocore.findings.analyses.stress import typical_scores


def _fault(answers: Answers, kind: str) -> list[Result]:
    scores, losses = [], []
    for result in answers.results:
        own = {one["amount"]: one["balanced_accuracy"] for one in result["faults"].get(kind, ())}
        scores.append(own)
        losses.append({at: result["untouched"]["balanced_accuracy"] - own[at] for at in own})
    lost = by_key(losses, DIFFERENCE)
    return [
        {"amount": at, "balanced_accuracy": score, "loss": lost[at], "harms": above_zero(lost[at])}
        for at, score in by_key(scores).items()
    ]


def stress_test(answers: Answers) -> Result:
    untouched = answers.mean(lambda result: result["untouched"]["balanced_accuracy"])
    kinds = dict.fromkeys(kind for result in answers.results for kind in result["faults"])
    typical = [typical_scores(result["faults"]) for result in answers.results]
    clauses = [
        f"{fmean(one[words] for one in typical if words in one):.1%} {words}"
        for words in dict.fromkeys(words for one in typical for words in one)
    ]
    summary = (
        f"{answers.over}, balanced accuracy is {in_percent(untouched)} on the signals as recorded. "
        f"Under simulated faults it averages {listing(clauses, 4)}."
    )
    faults = {kind: _fault(answers, kind) for kind in kinds}
    return answers.answer(summary) | {"simulated": True, "untouched": untouched, "faults": faults}
