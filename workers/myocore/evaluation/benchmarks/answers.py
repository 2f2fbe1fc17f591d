"""What stays on the server of a download, and the two parts that its test windows are scored in."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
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
    """About a third of them, such that knowing their labels tells nothing of the others'.

    One trial's windows are alike, so a trial is never divided. A gesture that is public in a
    session is private there too, or it could be ruled out. Where each gesture is tested only once,
    whole sessions or subjects are public. One subject's part does not depend on the others.
    """

    def drawn(*trials: Trial) -> str:
        return keyed_hash(key, min(f"{trial.signal} {trial.start}" for trial in trials))

    public: set[Trial] = set()
    for own in _grouped(trials, "subject"):
        sessions, whole = _grouped(own, "session"), []
        for session in sessions:
            repeated = [sorted(g, key=drawn) for g in _grouped(session, "gesture") if g[1:]]
            in_order = [t for g in sorted(repeated, key=lambda g: drawn(*g)) for t in g]
            public.update(in_order[1::_PUBLIC_ONE_IN])
            whole += [] if repeated else [session]
        if whole == sessions and not whole[1:]:
            public.update(own if int(drawn(*own), 16) % _PUBLIC_ONE_IN == 0 else ())
        else:
            public.update(chain(*sorted(whole, key=lambda s: drawn(*s))[1::_PUBLIC_ONE_IN]))
    return public


def _grouped(trials: Iterable[Trial], aspect: str) -> list[list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.label(aspect)].append(trial)
    return list(groups.values())


def fair_key(trials: Sequence[Trial], keys: Iterable[str]) -> str:
    """The first that makes a third of the subjects who cannot be divided public."""
    subjects = _grouped(trials, "subject")
    whole = [own for own in subjects if len(public_trials(own, "")) in (0, len(own))]
    wanted = round(len(whole) / _PUBLIC_ONE_IN)
    return next(k for k in keys if sum(bool(public_trials(own, k)) for own in whole) == wanted)


def subject_scores(
    answers: Answers, right: np.ndarray, subjects: Sequence[int], part: np.ndarray
) -> list[float | None]:
    """Balanced accuracy on some of the windows, as the mean over each subject's folds.

    `right` says which windows were predicted correctly, and `subjects` numbers each fold's from 0.
    A subject with no window in the part has None.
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
    return [whole_mean(found[subject]) for subject in range(max(subjects) + 1)]


def present(scores: Iterable[float | None]) -> list[float]:
    return [score for score in scores if score is not None]


def feedback(scores: Iterable[float | None]) -> float | None:
    """All that an entrant learns of an upload during a round: the mean, in whole per cent."""
    return None if (mean := whole_mean(present(scores))) is None else round(mean, 2)
