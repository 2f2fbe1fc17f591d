"""The results object that `evaluate`, `submit` and the API all give."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from myocore.common.ordering import natural_key
from myocore.common.wording import count, listing
from myocore.evaluation.local import LocalRun
from myocore.evaluation.protocols.description import describe
from myocore.evaluation.scoring.confusion import mean_recalls, pooled, rejection
from myocore.evaluation.scoring.metrics import METRICS
from myocore.evaluation.scoring.scores import NO_FOLD, FoldScore, whole_mean
from myocore.findings.statistics.calibration import verdict
from myocore.findings.statistics.comparisons import compare


@dataclass(frozen=True)
class Entry:
    """A pipeline and its fold scores, in any order."""

    name: str
    summary: dict[str, Any]
    scores: list[FoldScore]
    refusal: str = ""
    """Why it was not run at all."""


def run_report(run: LocalRun) -> dict[str, Any]:
    plan = run.plan
    entries = [
        Entry(str(name), pipeline.summary(), scores)
        for name, pipeline, scores in zip(plan.names, plan.pipelines, run.scores, strict=True)
    ]
    design = design_report(plan.spec.protocol.to_dict(), plan.design.facts)
    return report(entries, plan.subjects, plan.warnings) | design


def design_report(protocol: Mapping[str, Any], facts: Mapping[str, Any]) -> dict[str, Any]:
    """`facts` are those of a Design."""
    return {"design": {"description": describe(protocol, facts.get("training_sessions")), **facts}}


def report(
    entries: Sequence[Entry], subjects: Sequence[str], warnings: Iterable[str]
) -> dict[str, Any]:
    rows = []
    complete = {}
    for entry in entries:
        folds = defaultdict(list)
        for score in sorted(entry.scores, key=lambda score: natural_key(score.fold)):
            folds[score.subject].append(score)
        own = [_row(entry, subject, folds[subject]) for subject in subjects]
        rows += own
        if not any("error" in row for row in own):
            complete[entry.name] = [row["balanced_accuracy"] for row in own]
    noted = ((entry.name, note) for entry in entries for s in entry.scores for note in s.notes)
    found = {"results": rows, "warnings": [*warnings, *summarise_notes(noted)]}
    adapts = {entry.name: entry.summary.get("adapt") for entry in entries}
    calibrated: dict[str, Any] = {"calibration": verdict(complete, adapts)}
    found |= calibrated if any(adapts.values()) else {}
    return found | {"comparisons": compare(complete)} if len(subjects) > 1 else found


def summarise_notes(noted: Iterable[tuple[str, str]]) -> list[str]:
    """A sentence for each distinct note, from a (pipeline, note) pair per fold."""
    where = defaultdict(list)
    for name, note in noted:
        where[note].append(name)
    return [
        f"{note} This concerns {count(len(names), 'fold')} of {listing(dict.fromkeys(names), 4)}."
        for note, names in sorted(where.items())
    ]


def _row(entry: Entry, subject: str, folds: list[FoldScore]) -> dict[str, Any]:
    decides = "reject_below" in entry.summary
    measured = [fold.measured for fold in folds]
    means = {key: whole_mean(own[key] for own in measured) for key in METRICS}
    complete = means["balanced_accuracy"] is not None
    row = {
        "pipeline": entry.name,
        **entry.summary,
        "subject": subject,
        **means,
        "recall": mean_recalls(fold.confusion for fold in folds if complete),
        "folds": [_fold(f) | (rejection(f.confusion) if decides else {}) for f in folds],
    }
    if decides:
        row |= rejection(pooled(fold.confusion for fold in folds if complete))
    if not complete:
        row["error"] = next((fold.error for fold in folds if fold.error), entry.refusal or NO_FOLD)
    return row


def _fold(fold: FoldScore) -> dict[str, Any]:
    optional = {
        key: getattr(fold, key)
        for key in ("session", "conditions", "chosen", "selected", "curve", "error")
    }
    return {
        "fold": fold.fold,
        **fold.measured,
        **{key: value for key, value in optional.items() if value},
    }
