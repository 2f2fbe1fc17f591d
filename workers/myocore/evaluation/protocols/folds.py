"""A fold, and the ways of parting trials that all protocols use."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from myocore.common.ordering import distinct
from myocore.common.wording import listing
from myocore.pipelines.adaptation.methods import CALIBRATION_ONLY, SELF_TRAIN, UNCALIBRATED
from myocore.recordings.dataset import Trial


@dataclass(frozen=True)
class Fold:
    subject: str
    name: str
    """What is held out. It is unique within the subject."""
    train: tuple[Trial, ...]
    test: tuple[Trial, ...]
    calibration: tuple[Trial, ...] = ()
    """Trials of the tested session or subject that the pipeline is given, beside `train`."""
    unlabelled: tuple[Trial, ...] = ()
    """The calibration trials of a pipeline that is given only their windows."""

    def given_to(self, adapt: str) -> "Fold":
        """The baselines are plain folds with the same test trials."""
        if adapt == SELF_TRAIN:
            return replace(self, calibration=(), unlabelled=self.calibration)
        if adapt == CALIBRATION_ONLY:
            return replace(self, train=self.calibration, calibration=())
        return replace(self, calibration=()) if adapt == UNCALIBRATED else self

    @property
    def given(self) -> tuple[tuple[Trial, ...], ...]:
        """All that a fit depends on."""
        return self.train, self.calibration, self.unlabelled

    @property
    def calibrates(self) -> bool:
        return bool(self.calibration or self.unlabelled)

    @property
    def trials(self) -> tuple[Trial, ...]:
        return self.train + self.calibration + self.unlabelled + self.test

    @cached_property
    def gestures(self) -> list[str]:
        """The classes, in the order of their numbers. Untrained ones come last, so that the
        numbers that a model learns do not depend on the test trials."""
        trained = distinct(trial.gesture for trial in self.train + self.calibration)
        return trained + distinct({trial.gesture for trial in self.test} - set(trained))

    @property
    def session(self) -> str:
        """The session that is tested, if there is only one."""
        sessions = {trial.session for trial in self.test}
        return sessions.pop() if len(sessions) == 1 else ""

    @property
    def usable(self) -> bool:
        return bool(self.test) and len({trial.gesture for trial in self.train}) > 1


def by_training(folds: Iterable[Fold]) -> list[list[Fold]]:
    """Runs of one subject's folds that learn from the same trials, and so can share a fit."""
    return [list(own) for _, own in groupby(folds, lambda f: (f.subject, f.given))]


def same_folds(ours: Iterable[Fold], theirs: Iterable[Fold]) -> bool:
    """Whether they hold the same samples under the same names, in any order."""
    return fold_contents(ours) == fold_contents(theirs)


def fold_contents(folds: Iterable[Fold]) -> set[tuple[object, ...]]:
    """Each begins with its subject. They can be compared only within one process."""
    return {(fold.subject, fold.name, *map(_samples, (*fold.given, fold.test))) for fold in folds}


def _samples(trials: Iterable[Trial]) -> int:
    return hash(frozenset((trial.signal, trial.start) for trial in trials))


def grouped(aspect: str, trials: Iterable[Trial]) -> dict[str, list[Trial]]:
    """By label, in natural order."""
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.label(aspect)].append(trial)
    return {label: groups[label] for label in distinct(groups)}


def gestures_of(trials: Iterable[Trial]) -> set[str]:
    return {trial.gesture for trial in trials}


def holding_out(subject: str, name: str, trials: Sequence[Trial], held: Container[Trial]) -> Fold:
    train = tuple(trial for trial in trials if trial not in held)
    return Fold(subject, name, train, tuple(trial for trial in trials if trial in held))


def each_held_out(aspect: str, trials: Sequence[Trial]) -> dict[str, set[Trial]]:
    return {label: set(own) for label, own in grouped(aspect, trials).items()}


def places(folds: Iterable[Fold]) -> str:
    return listing((f"subject {fold.subject}, {fold.name}" for fold in folds), 3)
