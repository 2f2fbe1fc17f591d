"""Scores by channels, repetitions and boosting rounds, over subjects."""

from math import inf
from statistics import fmean, median_high

from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import METRICS
from myocore.findings.analyses.cohort.answers import (
    DIFFERENCE,
    SIZE,
    Answers,
    Result,
    above_zero,
    by_key,
    estimate,
    in_percent,
    in_points,
)
from myocore.findings.analyses.curves import CLOSE, enough

_UNEVEN = "Not every subject has every point. Each mean is over the subjects who have that point."


def _points(answers: Answers, size: str, *keys: str) -> list[Result]:
    found = {
        key: by_key(
            [{point[size]: point[key] for point in one["points"]} for one in answers.results],
            SIZE if key == "fit_seconds" else (0, 1),
        )
        for key in keys
    }
    return [{size: at, **{key: found[key][at] for key in keys}} for at in sorted(found[keys[0]])]


def _uneven(answers: Answers, points: list[Result], key: str = "balanced_accuracy") -> list[str]:
    return [_UNEVEN] * any(point[key]["subjects"] < len(answers.results) for point in points)


def _at(answers: Answers, place: int) -> Result:
    return answers.mean(lambda result: result["points"][place]["balanced_accuracy"])


def _gain(before: Result, after: Result) -> Result:
    pairs = zip(before["values"], after["values"], strict=True)
    return estimate((b - a for a, b in pairs), DIFFERENCE)


def channel_curve(answers: Answers) -> Result:
    points = _points(answers, "channels", "balanced_accuracy")
    needed = [enough(result["points"])["channels"] for result in answers.results]
    usual, most = median_high(needed), points[-1]["channels"]
    places = [
        {name: fmean(order.index(name) + 1 for order in orders) for name in orders[0]}
        for orders in (result["rankings"] for result in answers.results)
    ]
    ranks = [{"name": name, **own} for name, own in by_key(places, (1, len(places[0]))).items()]
    close = f"within {100 * CLOSE:g} points of that subject's score with all channels"
    summary = (
        f"{answers.over}, balanced accuracy is {in_percent(_at(answers, -1))} with all channels. "
    ) + (
        f"For {answers.so_many(sum(one <= usual for one in needed))}, {count(usual, 'channel')} "
        f"{'or fewer come' if usual > 1 else 'comes'} {close}."
        if usual < most
        else f"For {answers.so_many(needed.count(most))}, no smaller set comes {close}."
    )
    return answers.answer(summary, *_uneven(answers, points)) | {
        "points": points,
        "enough": needed,
        "ranks": sorted(ranks, key=lambda row: row["mean"]),
    }


def learning_curve(answers: Answers) -> Result:
    points = _points(answers, "repetitions", "balanced_accuracy", "training", "fit_seconds")
    first, before, last = (_at(answers, place) for place in (0, -2, -1))
    step = _gain(before, last)

    def size(place: int, otherwise: str) -> str:
        sizes = {result["points"][place]["repetitions"] for result in answers.results}
        return otherwise if len(sizes) > 1 else count(sizes.pop(), "training repetition")

    summary = (
        f"{answers.over}, balanced accuracy goes from {first['mean']:.1%} with "
        f"{size(0, 'the fewest training repetitions')} to {last['mean']:.1%} with "
        f"{size(-1, 'all of them')}. The last step changes it by {in_points(step)}, and helps "
        f"{answers.so_many(above_zero(step))}."
    )
    return answers.answer(summary, *_uneven(answers, points)) | {
        "points": points,
        "gain": _gain(first, last),
        "last_step": step,
    }


def boosting_rounds(answers: Answers) -> Result:
    results = answers.results
    rounds = sorted({number for result in results for number in result["rounds"]})

    def curve(side: str, key: str) -> list[Result]:
        own = [dict(zip(one["rounds"], one[side][key], strict=True)) for one in results]
        found = by_key(own, METRICS[key].bounds)
        return [found[number] for number in rounds]

    sides, keys = ("held_out", "training"), list(results[0]["held_out"])
    curves = {side: {key: curve(side, key) for key in keys} for side in sides}
    final = {
        side: {
            key: estimate((one[side][key][-1] for one in results), METRICS[key].bounds)
            for key in keys
        }
        for side in sides
    }
    losses = [[inf if x is None else x for x in one["held_out"]["log_loss"]] for one in results]
    summary = (
        f"{answers.over}, accuracy after the last round is "
        f"{in_percent(final['held_out']['accuracy'])} on held-out windows and "
        f"{final['training']['accuracy']['mean']:.1%} on training windows. Held-out log loss is "
        f"lowest in the last round for {answers.so_many(sum(min(x) == x[-1] for x in losses))}."
    )
    notes = [_UNEVEN] * any(one["rounds"] != rounds for one in results)
    return answers.answer(summary, *notes) | {"rounds": rounds, **curves, "final": final}
