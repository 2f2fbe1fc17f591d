"""Ordering a model from an experiment's pipeline, and training it on a worker."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from django.db import transaction

from myobench.accounts.models import User
from myobench.datasets.models import Dataset, DatasetVersion, Import
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import open_upload
from myobench.datasets.versions import load
from myobench.experiments.models import Pipeline
from myobench.experiments.outdated import outdated
from myobench.experiments.results import pipeline_results, pipeline_spec
from myobench.infrastructure.jobs.models import claim
from myobench.infrastructure.jobs.queues import wake
from myobench.quotas.room import refuse_if_full
from myobench.trained.files import finish_with_file
from myobench.trained.models import TrainedModel
from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.parts.steps import refuse_other_plugins
from myocore.pipelines.design import Selection
from myocore.pipelines.spec import Spec
from myocore.recordings.layout import Layout
from myocore.trained.orders import Order, needs_calibration

if TYPE_CHECKING:
    from myocore.trained.inputs import FileHabits

_FIXED = ("channels", "gestures")
"""Keys of `select`. With others, the experiment's score would be of another task."""


def _order(
    version: DatasetVersion,
    keys: dict[str, Any],
    plugins: dict[str, str],
    calibration: Mapping[str, Any],
    adaptable: bool,
) -> Order:
    spec = Spec.parse(keys)
    refuse_other_plugins(plugins, (pipeline := spec.pipelines()[0]).plugins)
    return Order.of(load(version), pipeline, spec.first_seed, spec.select, calibration, adaptable)


def why_not(pipeline: Pipeline) -> str:
    """Why no model can be made of it, if none can."""
    if pipeline.score is None:
        return "This pipeline has no score yet, or it failed, so no model is made of it."
    if outdated(pipeline.experiment):
        return "This experiment's scores are outdated. Run it again, and train from that run."
    return ""


@transaction.atomic
def order_model(
    pipeline: Pipeline,
    user: User | None,
    name: str = "",
    select: Mapping[str, Any] | None = None,
    calibration: Mapping[str, Any] | None = None,
    adaptable: bool = False,
) -> TrainedModel:
    """`select` replaces the experiment's lists of subjects, sessions, repetitions or conditions."""
    version = pipeline.experiment.version
    # A subject is deleted under this lock.
    Dataset.objects.select_for_update(no_key=True).get(pk=version.dataset_id)
    version.refresh_from_db()
    if why := why_not(pipeline):
        raise InputError(why, "pipeline")
    refuse_if_full(version.dataset.lab_id)
    keys, chosen = pipeline_spec(pipeline), Selection.parse(select or {}).to_dict()
    if fixed := [key for key in _FIXED if key in chosen]:
        raise InputError(f"A model keeps its pipeline's {fixed[0]}. Leave them out.", "select")
    keys["select"] |= chosen
    calibration, plugins = Selection.parse(calibration or {}).to_dict(), pipeline.plugins
    if needs_calibration(Spec.parse(keys).pipelines()[0]) and not calibration:
        raise InputError(
            "This pipeline was scored with calibration. Choose the session that it adapts to, or "
            "train its twin that has no calibration.",
            "calibration",
        )
    order = _order(version, keys, plugins, calibration, adaptable)
    # Only those whom it is trained on are named, so that deleting another leaves nothing here.
    sessions = distinct(trial.session for trial in order.trials)
    keys["select"] |= {"subjects": order.subjects, "sessions": sessions}
    whom = f", subject {order.subjects[0]:.40}" if len(order.subjects) == 1 else ""
    model = TrainedModel.objects.create(
        dataset_id=version.dataset_id,
        version=version,
        source=pipeline,
        created_by=user,
        name=name or f"{pipeline.name:.150}{whom}",
        pipeline=pipeline.name,
        spec=keys,
        calibration=calibration,
        adaptable=order.adaptable,
        plugins=plugins,
        scores={one.subject.label: one.score for one in pipeline_results(pipeline)},
        trained_on=order.trained_on,
        seconds=order.seconds,
    )
    model.subjects.set(version.dataset.subjects.filter(label__in=order.subjects))
    wake(TrainedModel)
    return model


def claim_training(**only: object) -> TrainedModel | None:
    return claim(TrainedModel.objects.filter(**only).order_by("created_at"))


def perform_training(job: TrainedModel, checkpoint: Callable[[], None]) -> None:
    from myocore.trained import model_file
    from myocore.trained.training import train

    order = _order(job.version, job.spec, job.plugins, job.calibration, job.adaptable)
    gestures = {trial.gesture for trial in order.trials}
    names = {label: name for label, name in job.dataset.gesture_names.items() if label in gestures}
    about = {"gesture_names": names, "simulated": job.dataset.simulated}
    contents = train(order, StoredSignals(job.dataset_id), _habits(job.version), about)
    checkpoint()
    shown = {
        "channels": contents.inputs.names,
        "rate_hz": contents.inputs.rate_hz,
        "gestures": contents.fitted.gestures,
        "warnings": contents.warnings,
    }
    finish_with_file(job, partial(model_file.write, contents), about=shown)


def _habits(version: DatasetVersion) -> "FileHabits":
    """Of the files that this version added, as far as they are still there."""
    from myocore.trained.inputs import FileHabits

    layout, made = Layout.parse(version.layout), Import.objects.filter(version=version).first()
    latest = version.recordings.latest("pk").path
    if made and made.upload:
        with suppress(InputError, OSError), open_upload(made.upload) as source:
            if latest in source.names:
                with source.file(latest) as example:
                    return FileHabits.of(layout, example)
    return FileHabits.of(layout, None)
