"""Knowing a recording again: by the file that it came from, and by what its channels hold.

A worker indexes what is new after a while. Whoever needs it sooner indexes it then.
"""

import json
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import timedelta
from uuid import UUID

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now
from xxhash import xxh3_64_hexdigest

from myobench.datasets.models import (
    DatasetVersion,
    Import,
    Indexing,
    Inventory,
    Recording,
    Trial,
    Upload,
)
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import open_upload
from myobench.infrastructure.jobs.models import Status, claim
from myocore.common.errors import InputError
from myocore.recordings import dataset as core
from myocore.recordings.fingerprints import (
    PLACED,
    Marks,
    fingerprint,
    marks_within,
    position_marks,
    without_common,
)

# Until then the cores are needed for the first experiment.
_AFTER, _RETRY_AFTER = timedelta(minutes=5), timedelta(hours=1)
_TURN_SECONDS = 10


class _TurnOver(Exception):
    pass


def digests_in(upload: Upload, checkpoint: Callable[[], None] = lambda: None) -> dict[str, str]:
    """The hash of each file, by path."""
    if known := Inventory.objects.filter(upload=upload).first():
        return known.digests
    digests = {}
    try:
        with open_upload(upload) as source:
            for name in source.names:
                checkpoint()
                digests[name] = source.file_digest(name)
    except (InputError, FileNotFoundError):
        # What cannot be opened cannot be imported, and must not stand in a deletion's way.
        pass
    with transaction.atomic():
        if Upload.objects.filter(pk=upload.pk).select_for_update(no_key=True).exists():
            Inventory.objects.get_or_create(upload=upload, defaults={"digests": digests})
    return digests


def added_by(version: DatasetVersion) -> QuerySet[Recording]:
    earlier = DatasetVersion.objects.filter(dataset=version.dataset_id, number__lt=version.number)
    return version.recordings.exclude(pk__in=Recording.objects.filter(versions__in=earlier))


def _unindexed() -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.filter(
        pk__in=Recording.objects.filter(marks=None).values("versions")
    )


def index_recordings(step: Callable[[], None] = lambda: None, **where: UUID) -> None:
    """Those of the versions that match `where`."""
    for version in _unindexed().filter(**where):
        made_by = Import.objects.filter(version=version).first()
        digests = digests_in(made_by.upload) if made_by and made_by.upload else {}
        added, store = added_by(version).order_by("pk"), StoredSignals(version.dataset_id)
        due, spans = set(added.filter(marks=None).values_list("pk", flat=True)), defaultdict(list)
        trials = Trial.objects.filter(recording__in=added.filter(marks=None))
        for pk, start, stop in trials.values_list("recording", "start", "stop"):
            spans[pk].append((start, stop))
        parts = _parts_of_files(version, added)
        for pk, path, key in added.values_list("pk", "path", "signal"):
            if pk in due:
                step()
                source = f"{digests[path]} {parts[pk]}" if digests.get(path) else ""
                try:
                    marks = fingerprint(store.get(key), spans[pk]).tobytes()
                except (FileNotFoundError, ValueError, EOFError):
                    marks = b""
                Recording.objects.filter(pk=pk).update(marks=marks, source=source)


def _parts_of_files(version: DatasetVersion, added: QuerySet[Recording]) -> dict[int, str]:
    """A hash of which part of its file each recording is. One file may hold several people: as
    variables, as rows, or as columns that a layout gives to one subject."""
    layout, found = version.layout, {}
    rows = list(
        added.values_list("pk", "path", "session__subject__label", "session__label", "samples")
    )
    owners = Counter(path for path, *_ in {row[1:4] for row in rows})
    numbers: Counter[object] = Counter()
    for pk, path, subject, session, samples in rows:
        by_label = owners[path] > 1 or layout.get("subject_from") or layout.get("session_from")
        labels = (subject, session) if by_label else layout.get("subject")
        numbers[path, labels] += 1
        part = layout.get("signal"), labels, numbers[path, labels], samples
        found[pk] = xxh3_64_hexdigest(json.dumps(part).encode())
    return found


def fingerprints_of(recordings: QuerySet[Recording]) -> list[tuple[Recording, np.ndarray]]:
    """Of one dataset's."""
    rows = list(recordings.select_related("session"))
    placed = without_common([np.frombuffer(row.marks or b"", PLACED) for row in rows])
    return list(zip(rows, placed, strict=True))


def file_of(source: str) -> str:
    """The hash of the file in a recording's `source`."""
    return source.partition(" ")[0]


def trial_marks(version: DatasetVersion, trials: Iterable[core.Trial]) -> dict[core.Trial, Marks]:
    index_recordings(dataset=version.dataset_id)
    known = {
        row.signal: (placed, list(filter(None, (row.signal, row.source))))
        for row, placed in fingerprints_of(version.recordings.all())
    }
    found = {}
    for trial in trials:
        placed, names = known[trial.signal]
        by_position = (position_marks(name, trial.start, trial.stop) for name in names)
        found[trial] = np.concatenate([marks_within(placed, trial.start, trial.stop), *by_position])
    return found


def queue_indexing() -> None:
    retried = Q(status=Status.FAILED, finished_at__lt=Now() - _RETRY_AFTER)
    Indexing.objects.filter(Q(status=Status.DONE) | retried).delete()
    settled = Q(created_at__lt=Now() - _AFTER)
    labs = {
        *_unindexed().filter(settled).values_list("dataset__lab", flat=True),
        *Upload.objects.filter(settled, inventory=None).values_list("lab", flat=True),
    }
    Indexing.objects.bulk_create([Indexing(lab_id=lab) for lab in labs], ignore_conflicts=True)


def claim_indexing(**only: object) -> Indexing | None:
    return claim(Indexing.objects.filter(**only).order_by("pk"))


def perform_indexing(job: Indexing, checkpoint: Callable[[], None]) -> None:
    """In short turns, so that an import does not wait long behind it."""
    end = time.monotonic() + _TURN_SECONDS

    def step() -> None:
        checkpoint()
        if time.monotonic() > end:
            raise _TurnOver

    try:
        for upload in Upload.objects.filter(lab=job.lab_id, inventory=None):
            step()
            digests_in(upload, checkpoint)
        index_recordings(step, dataset__lab=job.lab_id)
    except _TurnOver:
        pass
    job.finish()
