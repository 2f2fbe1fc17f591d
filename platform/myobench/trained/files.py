"""The files of models, predictions and feature tables: storing, handing out and deleting them."""

from collections.abc import Callable
from functools import partial
from typing import IO, Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models.functions import Now
from django.http import FileResponse
from django.utils.text import slugify

from myobench.api.errors import NoRoom
from myobench.datasets.models import Dataset, Subject
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myobench.quotas.room import admitting, limited_room
from myobench.trained.models import KEPT, FeatureTable, Prediction, TrainedModel, WithFile
from myocore.common.errors import InputError


def finish_with_file(job: WithFile, write: Callable[[IO[bytes]], object], **fields: Any) -> None:
    storage.save(job.file, write)
    size, lab = default_storage.size(job.file), job.dataset.lab_id
    try:
        with admitting(lab):
            _find_room(job, size)
            done = job.finish(size=size, **fields)
    except NoRoom:
        default_storage.delete(job.file)
        raise
    if not (done or type(job)._default_manager.filter(pk=job.pk).exists()):
        # It was deleted meanwhile, perhaps with a subject.
        default_storage.delete(job.file)


def _find_room(job: WithFile, size: int) -> None:
    """A feature table is an export, so a full lab still gets one, in place of its others."""
    lab = job.dataset.lab_id
    if (room := limited_room(lab)) and not room.fits(size):
        if isinstance(job, FeatureTable):
            FeatureTable.objects.filter(dataset__lab=lab, status=Status.DONE).exclude(
                pk=job.pk
            ).delete()
        else:
            room.require(size)


def file_name(dataset: Dataset, words: str, ending: str) -> str:
    stem = slugify(f"{'simulated' * dataset.simulated} {words.replace('/', ' '):.80}")
    return f"{stem or 'myobench'}.{ending}"


def file_response(job: WithFile, words: str, ending: str, content_type: str) -> FileResponse:
    if job.status != Status.DONE:
        raise InputError(job.error or "It is not ready yet. Wait until its status is `done`.")
    try:
        file = default_storage.open(job.file)
    except FileNotFoundError:
        raise InputError("Its file is no longer on the server. Ask for it again.") from None
    name = file_name(job.dataset, words, ending)
    return FileResponse(file, as_attachment=True, filename=name, content_type=content_type)


def delete_with_row(instance: WithFile, **_: Any) -> None:
    transaction.on_commit(partial(default_storage.delete, instance.file), robust=True)


def delete_expired() -> None:
    for kind in (Prediction, FeatureTable):
        kind.objects.filter(created_at__lt=Now() - KEPT).exclude(status__in=ACTIVE).delete()


def forget_in_models(subject: Subject) -> list[str]:
    """Deletes all that was made from the subject's recordings, or may be one. Gives its files."""
    doomed: list[WithFile] = [
        *Prediction.objects.filter(dataset=subject.dataset_id).only("dataset"),
        *FeatureTable.objects.filter(dataset=subject.dataset_id),
        *subject.trained_models.all(),
    ]
    files = [one.file for one in doomed]
    for one in doomed:
        one.delete()
    for model in TrainedModel.objects.filter(dataset=subject.dataset_id):
        if model.scores.pop(subject.label, None) is not None:
            model.save(update_fields=["scores"])
    return files
