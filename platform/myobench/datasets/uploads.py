"""Keeping what was uploaded, so that a wrong layout can be put right without sending it again."""

import hashlib
import json
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from myobench.accounts.models import Lab
from myobench.datasets.models import Dataset, Upload
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.common.errors import InputError
from myocore.recordings.sources import Source, open_source
from myocore.recordings.sources.paths import printable

KEEP_UNUSED = timedelta(days=7)


def store_upload(
    lab: Lab, files: Sequence[tuple[str, Path]], dataset: Dataset | None = None
) -> Upload:
    """Check and keep files, given as (path as the user knows it, where it lies)."""
    with tempfile.TemporaryDirectory() as scratch:
        name, path = as_one_file(files, Path(scratch))
        with open_source(path, name) as source:
            upload = Upload(lab=lab, name=name, size=path.stat().st_size, dataset=dataset)
            upload.file, upload.file_count = f"uploads/{upload.pk}", len(source.names)
            paths = json.dumps(source.names).encode()
        with path.open("rb") as file:
            upload.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            file.seek(0)
            default_storage.save(upload.file, File(file))
    storage.save(_list_of(upload), lambda file: file.write(paths))
    upload.save()
    return upload


def as_one_file(files: Sequence[tuple[str, Path]], scratch: Path) -> tuple[str, Path]:
    """Several, or one in a folder, are packed into a zip in `scratch`."""
    if not files:
        raise InputError("No file was sent. Choose a zip, a folder or some files.", "file")
    name, path = files[0]
    if len(files) > 1 or "/" in name:
        name, path = _pack(files, scratch / "packed")
    return printable(name)[-200:], path


def _list_of(upload: Upload) -> str:
    return f"{upload.file}.paths.json"


def stored_names(upload: Upload) -> tuple[str, str]:
    return upload.file, _list_of(upload)


def paths_in(upload: Upload) -> list[str]:
    """From a list kept beside it, since listing a compressed tar means unpacking all of it."""
    with default_storage.open(_list_of(upload)) as file:
        return json.load(file)


def _pack(files: Sequence[tuple[str, Path]], packed: Path) -> tuple[str, Path]:
    seen = set()
    with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
        for name, path in files:
            if name in seen:
                raise InputError(
                    f"Two of the files are named {name}. Send their folder, or a zip of it.", "file"
                )
            seen.add(name)
            archive.write(path, name)
    tops = {name.partition("/")[0] for name in seen}
    return f"{tops.pop() if len(tops) == 1 else f'{len(files)} files'}.zip", packed


@contextmanager
def open_upload(upload: Upload) -> Iterator[Source]:
    with storage.local_file(upload.file) as path, open_source(path, upload.name) as source:
        yield source


def unused(uploads: QuerySet[Upload]) -> QuerySet[Upload]:
    """Those that no dataset was made from, or is being made from."""
    return uploads.exclude(imports__status__in=[*ACTIVE, Status.DONE])


def delete_uploads(uploads: QuerySet[Upload]) -> None:
    for upload in uploads:
        upload.delete()
        for name in stored_names(upload):
            default_storage.delete(name)


@transaction.atomic
def discard_upload(upload: Upload) -> None:
    # The lock keeps an import from starting between the check and the deletion.
    this = Upload.objects.filter(pk=upload.pk)
    if this.select_for_update().first() and not unused(this).exists():
        raise InputError(f"{upload.name} is kept, because a dataset is made from it.")
    delete_uploads(this)


def delete_stale_uploads() -> None:
    delete_uploads(unused(Upload.objects.filter(created_at__lt=Now() - KEEP_UNUSED)))
