"""The score with fewer channels, and with fewer training repetitions."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from statistics import fmean, median
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.evaluation.protocols import Fold
from myocore.findings.analyses.channel_ranking import rank_channels
from myocore.findings.analyses.samples import evenly, mean_recall
from myocore.findings.analyses.splits import places
from myocore.findings.analyses.target import Target
from myocore.pipelines.adaptation.methods import LABELLED, SELF_TRAIN
from myocore.pipelines.pipeline import TURN

CHANNEL_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 32, 64)
MOST_SIZES = 6
CLOSE = 0.02
TRAINING_WINDOWS = 2000

Point = dict[str, Any]


def _curve(
    target: Target,
    sizes: list[int],
    folds: list[Fold],
    noun: str,
    measure: Callable[[int, Fold], Point],
) -> tuple[dict[int, list[Point]], list[str]]:
    """Each size's measures by fold, and why any size is left out. One bad fold is enough."""
    found: dict[int, list[Point]] = {size: [] for size in sizes}
    notes = []
    for size, fold in target.each(list(product(sizes, folds))):
        if size in found:
            try:
                found[size].append(measure(size, fold))
            except InputError as error:
                del found[size]
                notes.append(f"There is no point for {count(size, noun)}. {error}")
    if len(found) < 2:
        raise InputError(f"A curve needs two points. {notes[0]}")
    return found, notes


def _scores(by_fold: list[Point]) -> Point:
    scores = [one["score"] for one in by_fold]
    return {"balanced_accuracy": fmean(scores), "folds": scores}


def enough(points: list[Point]) -> Point:
    """The first point whose score is close to that of the last."""
    whole = points[-1]["balanced_accuracy"]
    return next(point for point in points if point["balanced_accuracy"] >= whole - CLOSE)


def channel_curve(target: Target) -> dict[str, Any]:
    names = target.framing.channels
    sizes = [*(size for size in CHANNEL_COUNTS if size < len(names)), len(names)]
    folds = target.affordable(0.5 + sum(0.3 + 0.7 * size / len(names) for size in sizes))
    orders = {fold.name: rank_channels(target, fold.train + fold.calibration) for fold in folds}

    def measure(size: int, fold: Fold) -> Point:
        kept = orders[fold.name][:size]
        return {"score": target.on_channels(kept).fit(fold).score(), "kept": kept}

    found, notes = _curve(target, sizes, folds, "channel", measure)
    points = []
    for size, by_fold in found.items():
        times = Counter(names[place] for one in by_fold for place in one["kept"])
        chosen = [{"name": name, "folds": number} for name, number in times.most_common()]
        points.append({"channels": size, **_scores(by_fold), "chosen": chosen})
    whole = points[-1]["balanced_accuracy"]
    few = enough(points)
    summary = f"With {len(names)} channels, balanced accuracy is {whole:.1%}"
    if few is points[-1]:
        summary += f". Every smaller set that was tried loses more than {100 * CLOSE:g} points."
    else:
        usual = listing((one["name"] for one in few["chosen"][: few["channels"]]), 8)
        summary += (
            f". With only the best {few['channels']} (most often {usual}), it is "
            f"{few['balanced_accuracy']:.1%}."
        )
    preparation = target.pipeline.preparation
    turns = TURN in preparation.augment or preparation.adapt in (SELF_TRAIN, LABELLED)
    if turns and target.framing.ring:
        notes.append(
            "This pipeline allows for a turned armband only when it has the whole ring of "
            "electrodes, so the smaller sets of channels lose that protection."
        )
    rankings = [[names[place] for place in orders[fold.name]] for fold in folds]
    return target.answer(summary, folds, notes) | {"points": points, "rankings": rankings}


def learning_curve(target: Target) -> dict[str, Any]:
    def order(fold: Fold) -> list[tuple[int, int]]:
        return places(fold.train, np.random.default_rng([target.seed, target.folds.index(fold)]))

    most = max(total for fold in target.folds for _, total in order(fold))
    folds = target.affordable(1 + 0.7 * min(most, MOST_SIZES))
    # The number that a typical gesture has. The last point takes any extra ones too.
    most = max(round(median(total for _, total in order(fold))) for fold in folds)
    if most < 2:
        raise InputError(
            "A learning curve needs two or more training repetitions of a gesture in a session, "
            "and these folds have one. Record more repetitions."
        )

    def measure(size: int, fold: Fold) -> Point:
        pairs = zip(fold.train, order(fold), strict=True)
        train = tuple(trial for trial, (place, _) in pairs if place < size or size == most)
        fitted = target.fit(replace(fold, train=train))
        seen = fitted.training()
        some = seen.thinned(TRAINING_WINDOWS)
        return {
            "score": fitted.score(),
            "training": mean_recall(some.truth, fitted.model.classify(some.x).gestures),
            "windows": len(seen.x),
            "seconds": fitted.model.fit_seconds,
        }

    # The largest first: a library's first call is slow, which would distort a small fit most.
    sizes = evenly(range(1, most + 1), MOST_SIZES)[::-1]
    found, notes = _curve(target, sizes, folds, "repetition", measure)
    points = [
        {
            "repetitions": size,
            **_scores(by_fold),
            "training": fmean(one["training"] for one in by_fold),
            "windows": round(fmean(one["windows"] for one in by_fold)),
            "fit_seconds": median(one["seconds"] for one in by_fold),
        }
        for size, by_fold in reversed(found.items())
    ]
    if folds[0].calibrates:
        notes.append("All the calibration trials are used at every point of the curve.")
    if target.before_deciding:
        notes.append(
            "Voting and rejection apply to the held-out score, but not to the training score."
        )
    first, before, last = (points[place] for place in (0, -2, -1))
    gain = 100 * (last["balanced_accuracy"] - before["balanced_accuracy"])
    summary = (
        f"Balanced accuracy goes from {first['balanced_accuracy']:.1%} with "
        f"{count(first['repetitions'], 'training repetition')} of each gesture to "
        f"{last['balanced_accuracy']:.1%} with {last['repetitions']}. "
    ) + (
        f"The last step still gained {gain:.1f} points, so more repetitions may help."
        if gain >= 1
        else "The last step gained less than a point."
    )
    return target.answer(summary, folds, notes) | {"points": points}
