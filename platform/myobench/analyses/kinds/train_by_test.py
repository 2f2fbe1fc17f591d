"""The train-by-test matrix of one pipeline."""

from typing import Annotated

from pydantic import Field

from myobench.analyses.kinds.pipeline import AllAnyway, Position
from myobench.analyses.registry import REQUIRED, Answer, Progress, kind
from myobench.analyses.targets import (
    Parameters,
    pipeline_at,
    scored_subject,
    targets,
    without_all_subjects,
)
from myobench.experiments.models import Experiment
from myocore.common.documents import Label
from myocore.common.errors import InputError, unknown


def varied(experiment: Experiment) -> dict[str, list[str]]:
    """The conditions, and then the session, of which the experiment used several values."""
    version, select = experiment.version, experiment.spec["select"]
    sessions = experiment.session_order or version.sessions
    found = {
        name: [one for one in labels if one in (select.get(key) or labels)]
        for name, key, labels in (
            *((name, name, labels) for name, labels in version.conditions.items()),
            ("session", "sessions", sessions),
        )
    }
    return {name: labels for name, labels in found.items() if labels[1:]}


def _settle(experiment: Experiment, given: Parameters) -> Parameters:
    given = without_all_subjects(given)
    scored_subject(pipeline_at(experiment, given["pipeline"]), given["subject"])
    if not (choices := varied(experiment)):
        raise InputError("This analysis needs at least two sessions, or two values of a condition.")
    if (by := given["by"] or next(iter(choices))) not in choices:
        raise unknown("condition", by, choices, "by")
    return given | {"by": by}


@kind("train-by-test", title="Train by test", settle=_settle)
def train_by_test(
    experiment: Experiment,
    progress: Progress,
    *,
    pipeline: Position = REQUIRED,
    by: Annotated[str | None, Field(description="`session` or a condition")] = None,
    subject: Annotated[Label | None, Field(description="By default all of them")] = None,
    all_subjects: AllAnyway = False,
) -> Answer:
    """If it is trained in one session or condition, how well does it do in the others?"""
    from myocore.findings.analyses.train_by_test import train_by_test

    found = targets(experiment, pipeline, progress)
    chosen = [found[subject]] if subject else list(found.values())
    return train_by_test(chosen, str(by), varied(experiment)[str(by)])
