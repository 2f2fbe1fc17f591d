"""The protocols: which trials train, and which are tested. A trial is never split."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice

from myocore.common.errors import InputError, unknown
from myocore.common.ordering import distinct, natural_key
from myocore.common.wording import count, listing
from myocore.pipelines.adaptation.methods import CALIBRATION_ONLY, UNCALIBRATED
from myocore.pipelines.spec import Protocol, Selection
from myocore.recordings.dataset import Trial

MAX_INNER_FOLDS = 3


@dataclass(frozen=True)
class Fold:
    subject: str
    name: str
    """What is held out. It is unique within the subject."""
    train: tuple[Trial, ...]
    test: tuple[Trial, ...]
    calibration: tuple[Trial, ...] = ()
    """Trials of the tested session or subject that the pipeline is given, beside `train`."""

    def given_to(self, adapt: str) -> "Fold":
        """The baselines are plain folds with the same test trials."""
        if adapt == CALIBRATION_ONLY:
            return replace(self, train=self.calibration, calibration=())
        return replace(self, calibration=()) if adapt == UNCALIBRATED else self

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
    return [list(own) for _, own in groupby(folds, lambda f: (f.subject, f.train, f.calibration))]


def select_trials(trials: Iterable[Trial], selection: Selection) -> list[Trial]:
    """The selected trials, in an order that does not depend on how they were imported."""
    kept = everything = list(trials)
    for aspect in ("subject", "session", "gesture"):
        if wanted := getattr(selection, aspect + "s"):
            known = distinct(getattr(trial, aspect) for trial in everything)
            for label in distinct(set(wanted) - set(known)):
                raise unknown(aspect, label, known, "select")
            kept = [trial for trial in kept if getattr(trial, aspect) in wanted]
    if len({trial.gesture for trial in kept}) < 2:
        found = f"only gesture {kept[0].gesture}" if kept else "no trial"
        raise InputError(
            f"The selected data holds {found}. Two or more gestures are needed.", "select"
        )
    return sorted(kept, key=_order)


def _order(trial: Trial) -> tuple[object, ...]:
    labels = (trial.subject, trial.session, trial.gesture, trial.repetition)
    return (*map(natural_key, labels), trial.start, trial.signal)


def make_folds(trials: Sequence[Trial], protocol: Protocol) -> tuple[list[Fold], list[str]]:
    """The protocol's folds, and warnings about data that they cannot use."""
    possible = list(_PROTOCOLS[protocol.kind](trials, protocol))
    folds = [fold for fold in possible if fold.usable]
    if not folds:
        raise _unsuitable(trials, protocol)
    warnings = []
    scored = {fold.subject for fold in folds}
    if unscored := distinct({trial.subject for trial in trials} - scored):
        warnings.append(
            f"{count(len(unscored), 'subject')} left out ({listing(unscored)}): "
            f"{protocol.kind} needs {_NEEDS[protocol.kind]}."
        )
    if dropped := [fold for fold in possible if fold.subject in scored and not fold.usable]:
        warnings.append(
            f"{count(len(dropped), 'fold')} left out for having fewer than two gestures to "
            f"train on: {_places(dropped)}."
        )
    if untrained := [f for f in folds if f.gestures[-1] not in _gestures(f.train)]:
        first = untrained[0]
        warnings.append(
            f"In {count(len(untrained), 'fold')} a tested gesture has no training trial, so its "
            f"recall is 0{' without calibration' if protocol.calibrate else ''}: for example "
            f"gesture {first.gestures[-1]} of subject {first.subject}, {first.name}."
        )
    if thin := [f for f in folds if 2 * len(_gestures(f.test)) <= len(_gestures(f.train))]:
        warnings.append(
            f"In {count(len(thin), 'fold')} half of the gestures or fewer are tested, yet such a "
            f"fold counts as much as the others: {_places(thin)}."
        )
    session = folds[0].train[0].session
    if protocol.kind == "cross-session" and not protocol.train and session.isalpha():
        warnings.append(
            f"Session '{session}' is trained on, as the first in alphabetical order. If it was "
            "not recorded first, choose the training session."
        )
    if protocol.calibrate:
        folds, more = _calibrate_all(folds, protocol)
        warnings += more
    return folds, warnings


def _gestures(trials: Iterable[Trial]) -> set[str]:
    return {trial.gesture for trial in trials}


def _calibrated(fold: Fold, repetitions: int) -> Fold | None:
    """With the first repetitions of each gesture in its first test session moved to calibration.

    None if that leaves nothing to test, or too few gestures to train on alone.
    """
    first = next(iter(_by("session", fold.test).values()))
    calibration = tuple(
        trial
        for own in _by("gesture", first).values()
        for together in list(_by("repetition", own).values())[:repetitions]
        for trial in together
    )
    given = set(calibration)
    test = tuple(trial for trial in fold.test if trial not in given)
    usable = test and len(_gestures(calibration)) > 1
    return replace(fold, test=test, calibration=calibration) if usable else None


def _calibrate_all(whole: list[Fold], protocol: Protocol) -> tuple[list[Fold], list[str]]:
    repetitions = protocol.calibrate or 0
    made = [_calibrated(fold, repetitions) for fold in whole]
    folds = [fold for fold in made if fold]
    needs = "two or more gestures to calibrate on, and trials left over to test"
    if not folds:
        if repetitions > 1 and any(_calibrated(fold, 1) for fold in whole):
            way, fix = "Calibrate on fewer", protocol.to_dict() | {"calibrate": 1}
        else:
            way, fix = "Leave out 'calibrate', or add repetitions", {}
        raise InputError(
            f"Calibration needs {needs}. With {count(repetitions, 'repetition')} of each gesture "
            f"no fold has both. {way}.",
            "protocol",
            fix and {"protocol": fix},
        )
    concerned = {
        f"left out, as calibration needs {needs}": [
            before for before, fold in zip(whole, made, strict=True) if not fold
        ],
        "with a gesture that is not tested, as calibration takes all its repetitions": [
            fold for fold in folds if _gestures(fold.calibration) - _gestures(fold.test)
        ],
        "with a tested gesture that has no calibration trial, so that training on calibration "
        "alone cannot recognise it": [
            fold for fold in folds if _gestures(fold.test) - _gestures(fold.calibration)
        ],
    }
    return folds, [
        f"{count(len(these), 'fold')} {what}: {_places(these)}."
        for what, these in concerned.items()
        if these
    ]


def _places(folds: Iterable[Fold]) -> str:
    return listing((f"subject {fold.subject}, {fold.name}" for fold in folds), 3)


def inner_folds(train: Sequence[Trial], calibration: Sequence[Trial] = ()) -> list[Fold]:
    """Folds for tuning, inside a fold's training trials.

    They hold out whole subjects if there are several, else whole sessions, else whole repetitions,
    so that the choice is made under the same kind of shift that it is tested under. For that
    reason too, beside calibration trials each holds out one and calibrates on as much of it.
    """
    if calibration:
        repetitions = max(len(_by("repetition", v)) for v in _by("gesture", calibration).values())
        for aspect in ("subject", "session"):
            singly = (_hold_out("", "", train, aspect, {label}) for label in _by(aspect, train))
            made = (_calibrated(fold, repetitions) for fold in singly if fold.usable)
            if usable := list(islice(filter(None, made), MAX_INNER_FOLDS)):
                return usable
    for aspect in ("subject", "session", "repetition"):
        groups = distinct(getattr(trial, aspect) for trial in train)
        shares = [set(groups[start::MAX_INNER_FOLDS]) for start in range(MAX_INNER_FOLDS)]
        folds = [_hold_out("", "", train, aspect, share) for share in shares]
        if usable := [fold for fold in folds if fold.usable]:
            return usable
    return []


def _hold_out(
    subject: str, name: str, trials: Sequence[Trial], aspect: str, held: set[str]
) -> Fold:
    train = tuple(trial for trial in trials if getattr(trial, aspect) not in held)
    return Fold(subject, name, train, tuple(t for t in trials if getattr(t, aspect) in held))


def _by(aspect: str, trials: Iterable[Trial]) -> dict[str, list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        groups[getattr(trial, aspect)].append(trial)
    return {label: groups[label] for label in distinct(groups)}


def _within_session(trials: Sequence[Trial], protocol: Protocol) -> Iterator[Fold]:
    for subject, own in _by("subject", trials).items():
        for session, together in _by("session", own).items():
            for repetition in _by("repetition", together):
                name = f"session {session}, repetition {repetition}"
                yield _hold_out(subject, name, together, "repetition", {repetition})


def _cross_session(trials: Sequence[Trial], protocol: Protocol) -> Iterator[Fold]:
    known = list(_by("session", trials))
    for label in distinct(set(protocol.train or []) - set(known)):
        raise unknown("training session", label, known, "protocol")
    for subject, own in _by("subject", trials).items():
        sessions = _by("session", own)
        training = protocol.train or [next(iter(sessions))]
        train = tuple(trial for trial in own if trial.session in training)
        for session, test in sessions.items():
            if session not in training:
                yield Fold(subject, f"session {session}", train, tuple(test))


def _cross_subject(trials: Sequence[Trial], protocol: Protocol) -> Iterator[Fold]:
    for subject in _by("subject", trials):
        yield _hold_out(subject, "all sessions", trials, "subject", {subject})


_PROTOCOLS: dict[str, Callable[[Sequence[Trial], Protocol], Iterator[Fold]]] = {
    "within-session": _within_session,
    "cross-session": _cross_session,
    "cross-subject": _cross_subject,
}
_NEEDS = {
    "within-session": "two or more repetitions of two or more gestures in a session",
    "cross-session": "a training session with two or more gestures, and another session to test",
    "cross-subject": "two or more subjects, and two or more gestures to train on",
}


def _unsuitable(trials: Sequence[Trial], protocol: Protocol) -> InputError:
    message = f"The {protocol.kind} protocol needs {_NEEDS[protocol.kind]}"
    aspect = {"within-session": "repetition", "cross-session": "session"}.get(protocol.kind)
    if len(_by(aspect or "subject", trials)) == 1:
        message += f", and this data has only one {aspect or 'subject'}"
    for kind, split in _PROTOCOLS.items():
        other = Protocol.model_validate({"kind": kind})
        if any(fold.usable for fold in split(trials, other)):
            way = f"Use {kind}" if kind != protocol.kind else "Train on the first session only"
            return InputError(
                f"{message}. {way}, or add recordings.", "protocol", {"protocol": {"kind": kind}}
            )
    return InputError(f"{message}. Add recordings, or check how the layout names them.", "protocol")
