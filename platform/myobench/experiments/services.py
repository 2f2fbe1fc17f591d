"""Starting, cancelling and deleting experiments."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models.functions import Now

from myobench.accounts.models import User
from myobench.datasets.models import DatasetVersion, Frozen
from myobench.datasets.versions import load, load_as_for
from myobench.experiments.events import experiment_ended
from myobench.experiments.finding import settled_tags
from myobench.experiments.models import (
    Experiment,
    FoldResult,
    Pipeline,
    Result,
    WorkUnit,
)
from myobench.experiments.outdated import as_it_ran
from myobench.experiments.predictions import delete_if_unused
from myobench.experiments.results import pipeline_spec
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myobench.infrastructure.jobs.queues import wake
from myobench.quotas.room import refuse_if_full
from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.evaluation.plan import Plan, plan
from myocore.evaluation.scoring.scores import NO_FOLD
from myocore.evaluation.units import CODE_VERSION
from myocore.pipelines.differences import changes
from myocore.pipelines.presets import preset
from myocore.pipelines.spec import Spec

_FIRST_WAKE = 32


def plan_experiment(version: DatasetVersion, spec: Spec, like: Frozen | None = None) -> Plan:
    """Raises InputError for a spec that cannot run on this version. The folds are cut as they
    were for `like`, which is a stored experiment or a benchmark."""
    if like:
        return plan(load_as_for(like, version), spec, like.legacy_folds)
    return plan(load(version), spec)


def start_experiment(
    version: DatasetVersion,
    spec: Spec,
    name: str = "",
    user: User | None = None,
    like: Frozen | None = None,
    remarks: str = "",
    tags: Iterable[str] = (),
) -> Experiment:
    refuse_if_full(version.dataset.lab_id)
    planned = plan_experiment(version, spec, like)
    subjects = {subject.label: subject for subject in version.dataset.subjects.all()}
    with transaction.atomic():
        experiment = Experiment.objects.create(
            version=version,
            created_by=user,
            name=name or _default_name(planned),
            remarks=remarks,
            tags=settled_tags(version, tags),
            spec=spec.to_dict(),
            code_version=CODE_VERSION,
            subjects=planned.subjects,
            design=planned.design.facts,
            session_order=planned.design.session_order,
            legacy_folds=bool(like and like.legacy_folds),
            warnings=[*version.warnings, *planned.warnings],
            fits=planned.fits,
            work_total=planned.seconds,
        )
        pipelines = Pipeline.objects.bulk_create(
            Pipeline(
                experiment=experiment,
                position=position,
                name=str(named),
                row=named.row,
                column=named.column,
                variant=named.variant,
                settings=pipeline.written(),
                summary=pipeline.summary(),
            )
            for position, (pipeline, named) in enumerate(
                zip(planned.pipelines, planned.names, strict=True)
            )
        )
        folds = planned.fold_counts()
        Result.objects.bulk_create(
            (
                Result(
                    pipeline=pipeline,
                    subject=subjects[label],
                    folds_total=folds[pipeline.position, label],
                    error="" if folds[pipeline.position, label] else NO_FOLD,
                )
                for pipeline in pipelines
                for label in experiment.subjects
            ),
            batch_size=5000,
        )
        WorkUnit.objects.bulk_create(
            (
                WorkUnit(
                    experiment=experiment,
                    subject=subjects[unit.subject],
                    folds=[fold.name for fold in unit.folds],
                    positions=list(unit.pipelines),
                    seconds=unit.seconds,
                )
                for unit in planned.units
            ),
            batch_size=5000,
        )
        wake(WorkUnit, min(len(planned.units), _FIRST_WAKE))
    return experiment


def run_again(experiment: Experiment, user: User | None = None) -> Experiment:
    name = f"{experiment.name:.190}, again"
    spec = experiment.spec
    if spec.get("preset") == "fmg-pipeline":
        spec = spec | {"classifiers": as_it_ran(experiment, spec["classifiers"])}
    return start_experiment(experiment.version, Spec.parse(spec), name, user, tags=experiment.tags)


def copys_name(
    source: Experiment, version: DatasetVersion, spec: Spec, pipeline: Pipeline | None = None
) -> str:
    """The source's name, and what the copy changes. It may be a copy of one pipeline alone."""
    try:
        found = changes(Spec.parse(pipeline_spec(pipeline) if pipeline else source.spec), spec)
    except InputError:
        # Its plug-in is gone.
        return ""
    if version.dataset_id != source.version.dataset_id:
        found.insert(0, f"on {version.dataset.name:.40}")
    elif version != source.version:
        found.insert(0, f"on version {version.number}")
    stem, said = (pipeline or source).name, ", ".join(found) or "again"
    return f"{_within(stem, 100)} → {_within(said, 97)}"


def _within(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _default_name(planned: Plan) -> str:
    several = len(planned.names) > 1
    what = count(len(planned.names), "pipeline") if several else str(planned.names[0])
    what = preset(planned.spec.preset).title if planned.spec.preset else what
    return f"{what:.150}, {planned.spec.protocol.kind}"


@transaction.atomic
def cancel_experiment(experiment: Experiment) -> None:
    """Stop the work and keep what is finished. An experiment that has ended stays as it is."""
    if _stop(experiment):
        experiment_ended.send(Experiment, experiment=experiment)
    experiment.refresh_from_db()


@transaction.atomic
def _stop(experiment: Experiment) -> bool:
    ending = {"status": Status.CANCELLED, "finished_at": Now()}
    if stopped := Experiment.objects.filter(pk=experiment.pk, status__in=ACTIVE).update(**ending):
        experiment.units.filter(status__in=ACTIVE).update(**ending)
    return bool(stopped)


def delete_experiment(experiment: Experiment) -> None:
    _stop(experiment)
    folds = FoldResult.objects.filter(result__pipeline__experiment=experiment)
    files = set(folds.exclude(predictions="").values_list("predictions", flat=True).distinct())
    dataset_id = experiment.version.dataset_id
    experiment.delete()
    delete_if_unused(dataset_id, files)
