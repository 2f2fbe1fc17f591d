"""The sizes of signals and predictions, kept in the database because listing a storage is slow."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO, Any
from uuid import UUID

from django.core.files.storage import default_storage
from django.db.models.functions import Now

from myobench.infrastructure import storage
from myobench.quotas.models import Recount, StoredFile

_PARTS = ("signals", "predictions")
_COUNTED = re.compile(rf"datasets/([0-9a-f-]{{36}})/({'|'.join(_PARTS)})/\w+\.np[yz]")
_AT_A_TIME = 500


def save(name: str, write: Callable[[IO[bytes]], object]) -> None:
    """As `storage.save`, for a signal or a file of predictions."""
    if (size := storage.save(name, write)) is not None:
        _note(name, size)


def _note(name: str, size: int) -> None:
    if found := _COUNTED.fullmatch(name):
        row = StoredFile(name=name, dataset=found[1], part=found[2], size=size)
        StoredFile.objects.bulk_create([row], ignore_conflicts=True)


def forget(names: Iterable[str], **_: Any) -> None:
    counted = list(filter(_COUNTED.fullmatch, names))
    for at in range(0, len(counted), _AT_A_TIME):
        StoredFile.objects.filter(name__in=counted[at : at + _AT_A_TIME]).delete()


def recount(dataset: UUID) -> None:
    """Add files that an earlier release or a crash left uncounted, and drop those that are gone.
    A large dataset takes several calls."""
    # Read first: a file is stored before its row, so one that is stored meanwhile keeps its row.
    known = set(StoredFile.objects.filter(dataset=dataset).values_list("name", flat=True))
    listed = (name for part in _PARTS for name in storage.names_under(f"datasets/{dataset}/{part}"))
    stored = set(filter(_COUNTED.fullmatch, listed))
    forget(known - stored)
    new = list(stored - known)
    for name in new[:_AT_A_TIME]:
        with suppress(FileNotFoundError):
            _note(name, default_storage.size(name))
    if len(new) <= _AT_A_TIME:
        Recount.objects.update_or_create(dataset=dataset, defaults={"at": Now()})
