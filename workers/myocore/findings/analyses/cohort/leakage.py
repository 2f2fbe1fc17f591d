"""What mixing trials and shuffling windows would add, over subjects."""

from statistics import fmean

from myocore.common.wording import listing
from myocore.findings.analyses.cohort.answers import (
    DIFFERENCE,
    Answers,
    Result,
    above_zero,
    in_percent,
    in_points,
)


def leakage(answers: Answers) -> Result:
    unseen = list(dict.fromkeys(one for result in answers.results for one in result["unseen"]))
    honest = answers.mean(lambda result: fmean(result["by_trial"]))
    shuffled = answers.mean(lambda result: fmean(result["shuffled_leaky"]))
    # A subject with nothing unseen gains nothing from mixing, as is the case for a fold.
    seeing = answers.mean(lambda result: result["gain_from_seeing"] or 0.0, DIFFERENCE)
    mixed = answers.mean(lambda one: fmean(one["by_trial"]) + (one["gain_from_seeing"] or 0.0))
    splitting = answers.mean(lambda result: result["gain_from_splitting"], DIFFERENCE)
    gain = answers.mean(
        lambda result: fmean(result["shuffled_leaky"]) - fmean(result["by_trial"]), DIFFERENCE
    )
    summary = (
        f"{answers.over}, balanced accuracy is {in_percent(honest)} with whole trials held out. "
        f"Shuffling windows {'raises' if gain['mean'] > 0 else 'changes'} it by {in_points(gain)}, "
        "and inflates it for "
        f"{answers.so_many(above_zero(gain))}."
    )
    if unseen:
        points = f"{100 * seeing['mean']:z.1f}".replace("-", "−")
        summary += f" Having the tested {listing(unseen)} in training accounts for {points} points."
    return answers.answer(summary) | {
        "by_trial": honest,
        "mixed_trials": mixed if unseen else None,
        "shuffled_leaky": shuffled,
        "unseen": unseen,
        "gain": gain,
        "gain_from_seeing": seeing if unseen else None,
        "gain_from_splitting": splitting,
    }
