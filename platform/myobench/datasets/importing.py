"""An import's life: checked and queued by the web, then run by a worker. All or nothing."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from myobench.accounts.models import Lab, User
from myobench.datasets.attributes import fill_in, found_beside
from myobench.datasets.models import Dataset, DatasetVersion, Import, Upload
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import open_upload, paths_in
from myobench.datasets.versions import add_version, load
from myobench.datasets.within_quota import MeteredSignals, Overflow
from myobench.infrastructure.jobs.models import LOST, Status, claim
from myobench.infrastructure.jobs.queues import WarmUp, wake
from myobench.quotas.room import refuse_if_full
from myocore.common.errors import InputError
from myocore.common.machine import cores
from myocore.common.ordering import distinct
from myocore.evaluation.units import CODE_VERSION
from myocore.recordings import dataset as core
from myocore.recordings.importing import import_source, match_files
from myocore.recordings.importing.faults import FaultyFiles
from myocore.recordings.layout import Layout
from myocore.recordings.quality.findings import findings
from myocore.recordings.sources import Source
from myocore.recordings.sources.archives import SUFFIX


class Origin(ABC):
    """Files that a worker makes or fetches, in place of an upload."""

    @abstractmethod
    def files(self, job: Import, checkpoint: Callable[[], None]) -> AbstractContextManager[Source]:
        """Make or fetch them, and open them."""

    def check(self, dataset: core.Dataset) -> None:  # noqa: B027
        """Raises InputError if what was read must not be stored."""

    def imported(self, version: DatasetVersion) -> None:  # noqa: B027
        """Called in the transaction that stores the version."""


def start_import(
    upload: Upload,
    layout: Layout,
    name: str = "",
    user: User | None = None,
    dataset: Dataset | None = None,
) -> Import:
    """Queue a new dataset, or a new version of `dataset`. What the paths show is refused now."""
    if dataset and dataset.lab_id != upload.lab_id:
        raise InputError("The upload and the dataset belong to different labs.", "dataset")
    matched = match_files(paths_in(upload), layout)
    target = {"target": dataset.pk} if dataset else {}
    return _queue(
        lab=upload.lab,
        created_by=user,
        name=dataset.name if dataset else name or SUFFIX.sub("", upload.name),
        upload=upload,
        layout=layout.to_dict(),
        files_total=len(matched.files),
        **target,
    )


def start_fetch(
    lab: Lab,
    origin: str,
    layout: Layout,
    name: str,
    user: User | None = None,
    upload: Upload | None = None,
) -> Import:
    fields = {"origin": origin, "layout": layout.to_dict(), "name": name, "upload": upload}
    return _queue(lab=lab, created_by=user, **fields)


def _queue(**fields: Any) -> Import:
    refuse_if_full(fields["lab"].pk)
    try:
        with transaction.atomic():
            job = Import.objects.create(**fields)
    except IntegrityError:
        raise InputError(
            "Other files are being added to this dataset. Try again when they are in.", "dataset"
        ) from None
    wake(Import)
    wake(WarmUp, cores())
    return job


def ready_imports() -> QuerySet[Import]:
    """One waits while another lab's is fetching the same files, which it can then use."""
    running = Import.objects.filter(status=Status.RUNNING).exclude(LOST).exclude(origin="")
    return Import.objects.exclude(origin__in=running.values("origin"))


def claim_import(**only: object) -> Import | None:
    return claim(ready_imports().filter(**only))


def reporter(
    job: Import, checkpoint: Callable[[], None], stage: str
) -> Callable[[int, int | None], None]:
    """Stores how far a stage is, a few times a second. A download goes by bytes."""
    unit, reported = "bytes" if stage == Import.Stage.DOWNLOADING else "files", 0.0

    def progress(done: int, total: int | None) -> None:
        nonlocal reported
        checkpoint()
        if done == total or time.monotonic() - reported > 0.3:
            job.held().update(stage=stage, **{f"{unit}_done": done, f"{unit}_total": total or 0})
            reported = time.monotonic()

    return progress


def _files(
    job: Import, checkpoint: Callable[[], None], origin: Origin | None
) -> AbstractContextManager[Source]:
    if origin:
        return origin.files(job, checkpoint)
    if job.upload:
        return open_upload(job.upload)
    raise InputError(f"The catalogue no longer has the dataset {job.origin}.")


def perform_import(job: Import, checkpoint: Callable[[], None], origin: Origin | None) -> None:
    base = DatasetVersion.objects.filter(dataset=job.target).last()
    store, progress = MeteredSignals(job), reporter(job, checkpoint, Import.Stage.READING)
    with _files(job, checkpoint, origin) as source:
        layout, earlier = Layout.parse(job.layout), load(base) if base else None
        try:
            imported = import_source(source, layout, store, base=earlier, progress=progress)
        except FaultyFiles as error:
            job.held().update(faulty=error.reasons)
            raise
        except Overflow as error:
            raise error.refusal from None
        subjects = distinct(recording.subject for recording in imported.dataset.recordings)
        attributes = found_beside(source, subjects)
    if origin:
        origin.check(imported.dataset)
    found = findings(imported.dataset, store)
    with transaction.atomic():
        if not job.finish(code_version=CODE_VERSION):
            return
        new = {"lab": job.lab, "name": job.name}
        dataset = Dataset.objects.get_or_create(pk=job.target, defaults=new)[0]
        version = add_version(dataset, base, imported, job.layout, found)
        fill_in(dataset, attributes)
        Import.objects.filter(pk=job.pk).update(version=version)
        if job.upload:
            job.upload.inquiries.exclude(status=Status.RUNNING).delete()
        if origin:
            origin.imported(version)


def fail_import(job: Import, reason: str) -> None:
    # Tidied first: once the job has ended, another import may be writing to the same folder.
    if job.held().exists():
        StoredSignals(job.target).delete_unused()
        job.finish(reason)
