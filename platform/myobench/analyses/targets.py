"""From a stored pipeline to what myocore's analyses take."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from myobench.analyses.models import ALL_SUBJECTS
from myobench.analyses.registry import Progress
from myobench.datasets.signals import StoredSignals
from myobench.experiments.models import Experiment, Pipeline
from myobench.experiments.results import pipeline_results, spec_as_run
from myobench.experiments.services import plan_experiment
from myocore.common.errors import InputError, unknown

if TYPE_CHECKING:
    from myocore.findings.analyses.target import Target

Parameters = dict[str, Any]


def pipeline_at(experiment: Experiment, position: int, field: str = "pipeline") -> Pipeline:
    if (found := experiment.pipelines.filter(position=position).first()) is None:
        last = experiment.pipelines.count() - 1
        raise InputError(f"There is no pipeline {position}. Positions run from 0 to {last}.", field)
    return found


def subjects_of(pipeline: Pipeline) -> list[str]:
    """Those on whom the pipeline has a score."""
    return [one.subject.label for one in pipeline_results(pipeline) if one.score is not None]


def scored_subject(pipeline: Pipeline, subject: str | None) -> str:
    """The one asked for, or else the first."""
    scored = subjects_of(pipeline)
    if subject is not None and subject not in pipeline.experiment.subjects:
        raise unknown("subject", subject, scored, "subject")
    if not scored or subject not in (None, *scored):
        whom = f"subject {subject}" if subject else "any subject"
        raise InputError(f"{pipeline.name} has no score for {whom}, so it cannot be analysed.")
    return subject or scored[0]


def shared_subjects(experiment: Experiment, given: Parameters) -> list[str]:
    """Those on whom the pipeline has a score, and so has any other that it is compared with."""
    first, *others = (
        subjects_of(pipeline_at(experiment, given[key], key))
        for key in ("pipeline", "other")
        if key in given
    )
    return [subject for subject in first if all(subject in own for own in others)]


def without_all_subjects(given: Parameters) -> Parameters:
    if given[ALL_SUBJECTS] and given["subject"] is not None:
        raise InputError("Give either a subject or all_subjects, and not both.", "subject")
    return {key: value for key, value in given.items() if key != ALL_SUBJECTS}


def one_or_all(
    applies: Callable[[Pipeline], None] = lambda _: None,
) -> Callable[[Experiment, Parameters], Parameters]:
    """A kind's `settle`. `applies` raises InputError for a pipeline that the kind is not for."""

    def settle(experiment: Experiment, given: Parameters) -> Parameters:
        pipeline = pipeline_at(experiment, given["pipeline"])
        plain = without_all_subjects(given)
        subject = scored_subject(pipeline, given["subject"])
        if pipeline.plugins:
            spec_as_run(pipeline)
        applies(pipeline)
        return given if given[ALL_SUBJECTS] else plain | {"subject": subject}

    return settle


def targets(experiment: Experiment, position: int, progress: Progress) -> dict[str, "Target"]:
    """By subject, for those on whom the pipeline has a score."""
    from myocore.findings.analyses.target import Target

    pipeline, version = pipeline_at(experiment, position), experiment.version
    planned = plan_experiment(version, spec_as_run(pipeline), experiment)
    made = Target.by_subject(planned, StoredSignals(version.dataset_id))
    return {label: replace(made[label], progress=progress) for label in subjects_of(pipeline)}


def target(
    experiment: Experiment, position: int, subject: str | None, progress: Progress
) -> "Target":
    label = scored_subject(pipeline_at(experiment, position), subject)
    return targets(experiment, position, progress)[label]
