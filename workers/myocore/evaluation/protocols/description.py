"""A protocol in words, for the plan, the ranking and a paper's methods."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from myocore.common.ordering import distinct
from myocore.common.wording import listing
from myocore.evaluation.protocols.folds import Fold
from myocore.pipelines.design import DEFAULT_FOLDS, Protocol
from myocore.recordings.chronology import Chronology

Training = Mapping[str, Sequence[str]]
"""By subject, the sessions that cross-session trains on, or those of rolling in their order."""

SHARED_TRAINING = (
    "Cross-subject folds share most of their training data, so the subjects' scores are not "
    "independent and the intervals are somewhat too narrow."
)
_MOST = 12
_TRAINED_ON = "Each subject's models were trained on"


def training_sessions(
    folds: Iterable[Fold], protocol: Protocol, chronology: Chronology
) -> dict[str, list[str]]:
    if protocol.kind not in ("cross-session", "rolling"):
        return {}
    latest = {fold.subject: fold for fold in folds}
    return {s: chronology.sorted(t.session for t in fold.train) for s, fold in latest.items()}


def describe(keys: Mapping[str, Any], training: Training | None = None) -> str:
    """`keys` are a spec's protocol. With `training`, each subject's own sessions are named."""
    protocol = Protocol.model_validate(keys)
    trained, tested = (_side(side) for side in protocol.sides.values())
    named = _by_subject(training or {})
    match protocol.kind:
        case "within-session":
            return (
                "Within each session, each repetition was tested in turn after training on the "
                "others."
            )
        case "cross-session":
            sessions = named or trained or "their first session"
            return f"{_TRAINED_ON} {sessions} and tested on each of their other sessions."
        case "cross-subject":
            return "Each subject was tested in turn after training on all the others."
        case "split":
            return f"{_TRAINED_ON} {trained} and tested on {tested or 'all their other trials'}."
        case "leave-one-out":
            return (
                f"Within each subject, each {protocol.by} was tested in turn after training on "
                "the others."
            )
        case "k-fold":
            return (
                f"Each subject's trials from all sessions were divided into "
                f"{protocol.folds or DEFAULT_FOLDS} folds, stratified by gesture, and each fold "
                "was tested in turn after training on the others."
            )
        case "rolling":
            order = f", which were added in the order of {named}" * bool(named)
            return f"Each session was tested after training on the subject's earlier ones{order}."


def _values(aspect: str, labels: Sequence[str], most: int = 30) -> str:
    return f"{aspect}{'s' * (len(labels) > 1)} {listing(labels, most)}"


def _side(side: Mapping[str, Sequence[str]]) -> str:
    return " in ".join(_values(aspect, side[aspect]) for aspect in sorted(side))


def _by_subject(training: Training) -> str:
    subjects = defaultdict(list)
    for subject in distinct(training):
        subjects[tuple(training[subject])].append(subject)
    if len(subjects) == 1:
        return _values("session", next(iter(subjects)))
    cases = (
        f"{_values('session', own)} ({_values('subject', who)})" for own, who in subjects.items()
    )
    return listing(cases, _MOST, "or")
