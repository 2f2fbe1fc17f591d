"""Parts of a set of trials, by whole repetitions."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from myocore.common.ordering import distinct
from myocore.evaluation.protocols import Fold
from myocore.recordings.dataset import Trial


def places(trials: Sequence[Trial], rng: np.random.Generator) -> list[tuple[int, int]]:
    """For each trial: its repetition's place in a random order, and the number of repetitions.

    Each gesture of each session has an order of its own. With one order for all, four
    repetitions could be halved in only three ways.
    """
    keys = [(trial.subject, trial.session, trial.gesture) for trial in trials]
    repetitions = defaultdict(set)
    for key, trial in zip(keys, trials, strict=True):
        repetitions[key].add(trial.repetition)
    orders = {key: rng.permutation(distinct(own)).tolist() for key, own in repetitions.items()}
    return [
        (orders[key].index(trial.repetition), len(orders[key]))
        for key, trial in zip(keys, trials, strict=True)
    ]


def halved(trials: Sequence[Trial], rng: np.random.Generator) -> Fold:
    """Half of each gesture's repetitions to train, in every session. An odd one is tested."""
    trains = [place < total // 2 for place, total in places(trials, rng)]
    train = tuple(trial for trial, chosen in zip(trials, trains, strict=True) if chosen)
    test = tuple(trial for trial, chosen in zip(trials, trains, strict=True) if not chosen)
    return Fold(trials[0].subject, "half of the repetitions", train, test)


def repeated(trials: Sequence[Trial]) -> list[Trial]:
    """The trials of gestures that their session repeats, so that both halves can have one."""
    totals = places(trials, np.random.default_rng(0))
    return [trial for trial, (_, total) in zip(trials, totals, strict=True) if total > 1]
