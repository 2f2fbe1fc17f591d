"""What stays on the server of a download, and the two parts that its test windows are scored in."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from myocore.evaluation.benchmarks.numbering import keyed_hash
from myocore.evaluation.scoring.scores import whole_mean
from myocore.recordings.dataset import Trial

_PUBLIC_ONE_IN = 3


@dataclass(frozen=True)
class Answers:
    """Per test window, in the download's order. A download with no round lacks the last two."""

    ids: np.ndarray
    truth: np.ndarray
    """As an index into the task's gestures."""
    fold: np.ndarray
    place: np.ndarray | None = None
    """Among all of its fold's test windows, as a pipeline's predictions have them."""
    private: np.ndarray | None = None


def public_trials(trials: Iterable[Trial], key: str) -> set[Trial]:
    """A third of each subject's, spread over their gestures. Parts hold whole trials, since
    one trial's windows are alike: feedback on some would tell the label of the rest."""
    by_subject = defaultdict(list)
    for trial in trials:
        by_subject[trial.subject].append(trial)
    public: set[Trial] = set()
    for own in by_subject.values():
        name = min(trial.signal for trial in own)
        own.sort(
            key=lambda t: (
                keyed_hash(key, f"gesture {name} {t.gesture}"),
                keyed_hash(key, f"trial {t.signal} {t.start}"),
            )
        )
        public.update(own[1::_PUBLIC_ONE_IN])
    return public


def subject_scores(
    answers: Answers, right: np.ndarray, subjects: Sequence[int], part: np.ndarray
) -> list[float]:
    """Balanced accuracy on some of the windows, as the mean over each subject's folds.

    `right` says which windows were predicted correctly, and `subjects` numbers each fold's from 0.
    """
    gestures = int(answers.truth.max()) + 1
    cells, size = (answers.fold * gestures + answers.truth)[part], len(subjects) * gestures
    windows, hits = (
        np.bincount(cells, weights, size).reshape(-1, gestures) for weights in (None, right[part])
    )
    found = defaultdict(list)
    for subject, tested, hit in zip(subjects, windows, hits, strict=True):
        if tested.any():
            found[subject].append(fmean(hit[tested > 0] / tested[tested > 0]))
    return [fmean(found[subject]) for subject in sorted(found)]


def feedback(scores: Sequence[float]) -> float | None:
    """All that an entrant learns of an upload during a round: the mean, in whole per cent."""
    return None if (mean := whole_mean(scores)) is None else round(mean, 2)
