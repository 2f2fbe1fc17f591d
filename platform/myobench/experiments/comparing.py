"""Any pipelines of any experiments, side by side: what differs, and each subject's scores."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from statistics import fmean
from typing import Any
from uuid import UUID

import numpy as np
from django.contrib.auth.models import AnonymousUser
from django.db.models import F

from myobench.accounts.models import User
from myobench.experiments.models import SAW_LABELS, Experiment, Pipeline
from myobench.experiments.outdated import outdated
from myobench.experiments.results import pipeline_folds, pipeline_results, pipeline_spec
from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.evaluation.protocols.folds import fold_contents
from myocore.findings.statistics.comparisons import holm, sign_flip_p
from myocore.findings.statistics.intervals import interval
from myocore.pipelines.differences import in_words

MOST = 8
Row = dict[str, Any]


def chosen_pipelines(user: User | AnonymousUser, references: Sequence[str]) -> list[Pipeline]:
    """Each reference is `EXPERIMENT:POSITION`. An id alone gives that experiment's best pipeline
    that is not among the earlier ones."""
    if len(references := list(filter(None, references))) > MOST:
        raise InputError(f"At most {MOST} pipelines can be compared at a time.", "pipeline")
    found: list[Pipeline] = []
    for reference in references:
        found.append(_pipeline(user, reference, found))
    return list(dict.fromkeys(found))


def _pipeline(user: User | AnonymousUser, reference: str, taken: list[Pipeline]) -> Pipeline:
    key, _, position = reference.partition(":")
    try:
        experiment = (
            Experiment.visible_to(user).select_related("version__dataset").get(pk=UUID(key))
        )
        if position:
            found = experiment.pipelines.get(position=int(position[:9]))
        else:
            fair = experiment.pipelines.exclude(summary__contains=SAW_LABELS)
            best = list(fair.order_by(F("score").desc(nulls_last=True), "position")[: MOST + 1])
            found = next((one for one in best if one not in taken), best[0])
    except (ValueError, Experiment.DoesNotExist, Pipeline.DoesNotExist):
        message = "One of these pipelines has been deleted, or is not in a lab of yours."
        raise InputError(message, "pipeline") from None
    if found.score is None:
        raise InputError(f"{found.name} of “{experiment.name}” has no score yet.", "pipeline")
    return found


def comparison(pipelines: Sequence[Pipeline]) -> Row:
    """Each later pipeline is set against the first. Subjects are paired within one dataset only,
    since subject 1 of another dataset is another person."""
    if len(pipelines) < 2:
        raise InputError("Choose two or more pipelines to compare.", "pipeline")
    scores = [{r.subject.label: r.score for r in pipeline_results(one)} for one in pipelines]
    one_dataset = len({one.experiment.version.dataset_id for one in pipelines}) == 1
    subjects = [s for s in scores[0] if one_dataset and all(s in own for own in scores)]
    shown = [{s: own[s] for s in subjects} or own for own in scores]
    settings = list(map(_settings, pipelines))
    titles = dict.fromkeys(title for own in settings for title in own)
    table = [{"setting": t, "values": [own.get(t, "all") for own in settings]} for t in titles]
    one_of_each = {one.experiment: one.position for one in pipelines}
    same_test = bool(subjects) and took_same_test(one_of_each.items(), subjects)
    return {
        "pipelines": [_row(one, own) for one, own in zip(pipelines, shown, strict=True)],
        "differences": [row for row in table if len(set(row["values"])) > 1],
        "same": {row["setting"]: row["values"][0] for row in table if len(set(row["values"])) == 1},
        "subjects": subjects,
        "same_test": same_test,
        "against_first": _against_first(shown) if subjects else [],
        "notes": _notes(pipelines, subjects, scores, same_test),
    }


def _settings(pipeline: Pipeline) -> dict[str, str]:
    version = pipeline.experiment.version
    found = {"Data": f"{version.dataset.name}, version {version.number}"}
    plugins = ", ".join(dict.fromkeys(pipeline.plugins.values())) or "none"
    return found | in_words(pipeline_spec(pipeline)) | {"Plug-ins": plugins}


def _row(pipeline: Pipeline, scores: dict[str, Any]) -> Row:
    experiment = pipeline.experiment
    return {
        "experiment": experiment.pk,
        "experiment_name": experiment.name,
        "position": pipeline.position,
        "name": pipeline.name,
        "simulated": experiment.version.dataset.simulated,
        "balanced_accuracy": fmean(scores.values()),
        "interval": interval(list(scores.values())),
        "scores": scores,
    }


def took_same_test(pipelines: Iterable[tuple[Experiment, int]], subjects: list[str]) -> bool:
    """Whether those at these positions were trained and tested on the same trials."""
    try:
        first, *others = (
            {fold for fold in _folds(one, at, one.version.trial_count) if fold[0] in subjects}
            for one, at in pipelines
        )
    except InputError:
        return False
    return all(first == other for other in others)


@lru_cache(maxsize=32)
def _folds(experiment: Experiment, position: int, trial_count: int) -> set[tuple[object, ...]]:
    """Only a subject's deletion changes them, and it lowers the count."""
    return fold_contents(pipeline_folds(experiment.pipelines.get(position=position))[2])


def _against_first(scores: list[dict[str, Any]]) -> list[Row]:
    first, *others = (np.array(list(own.values())) for own in scores)
    differences = np.array(others) - first
    p = sign_flip_p(differences)
    tested = len(first) > 1
    return [
        {
            "difference": float(row.mean()),
            "interval": interval(row.tolist(), (-1.0, 1.0)),
            "better_for": int((row > 1e-12).sum()),
            "worse_for": int((row < -1e-12).sum()),
            "p": float(raw) if tested else None,
            "p_holm": float(adjusted) if tested else None,
        }
        for row, raw, adjusted in zip(differences, p, holm(p), strict=True)
    ]


def _notes(
    pipelines: Sequence[Pipeline], subjects: list[str], scores: list[dict[str, Any]], same: bool
) -> list[str]:
    notes = []
    if subjects and not same:
        notes.append(
            "They were not trained and tested on the same trials, so the difference is not one "
            "of method alone."
        )
    if subjects and any(len(own) > len(subjects) for own in scores):
        notes.append(
            f"This uses only the {count(len(subjects), 'subject')} that the pipelines share."
        )
    stale = dict.fromkeys(one.experiment.name for one in pipelines if outdated(one.experiment))
    return notes + [f"The scores of “{name}” would come out differently now." for name in stale]
