"""The files' part of a deletion. It is a job, so that a crash cannot leave them behind."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction

from myobench.datasets.models import DatasetVersion, Import, Upload
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import delete_uploads
from myobench.datasets.versions import load, store_findings
from myobench.erasure.models import Erasure
from myobench.erasure.originals import repack
from myobench.experiments.predictions import delete_orphans
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import claim
from myobench.infrastructure.jobs.queues import wake
from myocore.recordings.quality.findings import findings


def begin(erasure: Erasure) -> None:
    """Call this in the transaction that deletes the rows."""
    erasure.save()
    transaction.on_commit(partial(_delete_doomed, erasure), robust=True)
    wake(Erasure)


def _delete_doomed(erasure: Erasure) -> None:
    storage.delete_many(name for name in erasure.doomed if not name.endswith("/"))
    for name in erasure.doomed:
        if name.endswith("/"):
            storage.delete_under(name.rstrip("/"))
    # The same recordings could be imported again, and would be stored under the same names.
    Erasure.objects.filter(pk=erasure.pk).update(doomed=[])


def claim_erasure(**only: object) -> Erasure | None:
    return claim(Erasure.objects.filter(**only).order_by("created_at"))


def finish_erasure(job: Erasure, checkpoint: Callable[[], None]) -> None:
    _delete_doomed(job)
    for original in job.originals:
        _rewrite(job, original, checkpoint)
    if job.dataset_id:
        delete_orphans(job.dataset_id)
        for version in DatasetVersion.objects.filter(dataset=job.dataset_id, findings=[]):
            checkpoint()
            store_findings(version, findings(load(version), StoredSignals(job.dataset_id)))
    job.finish(originals=[])


def _rewrite(job: Erasure, original: dict[str, Any], checkpoint: Callable[[], None]) -> None:
    waiting = Import.objects.filter(pk__in=original["imports"], upload=None)
    if waiting.exists():
        upload = repack(job.lab, original["file"], original["name"], original["keep"], checkpoint)
        if not waiting.update(upload=upload):
            delete_uploads(Upload.objects.filter(pk=upload.pk))
    default_storage.delete(original["file"])


def fail_erasure(job: Erasure, reason: str) -> None:
    """What cannot be rewritten is dropped: the deletion matters more than others' originals."""
    if job.held().exists():
        job.doomed += [original["file"] for original in job.originals]
        _delete_doomed(job)
        job.finish(
            f"{reason} The subject's data is gone all the same. Uploads that were not yet packed "
            "again were deleted whole, and the findings on quality may be missing.",
            originals=[],
        )
