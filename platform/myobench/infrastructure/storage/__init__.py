"""Stored files: uploads, signals and predictions. A name is written once, and whole.

They lie in a folder or in an S3 bucket. A new kind of file also goes into `backups.files`, and
into `operations.storage_use`.
"""

import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from django.core.files import File
from django.core.files.storage import default_storage
from django.dispatch import Signal

if TYPE_CHECKING:
    from myobench.infrastructure.storage.bucket import BucketStorage
    from myobench.infrastructure.storage.folder import FolderStorage

_backend = cast("FolderStorage | BucketStorage", default_storage)

deleted = Signal()
"""Sent with `names` by `delete_many`. Its receivers use the database."""


def save(name: str, write: Callable[[IO[bytes]], object]) -> int | None:
    """Store what `write` puts in the file that it is given, and give its size. If the name exists,
    do nothing."""
    if default_storage.exists(name):
        return None
    with tempfile.SpooledTemporaryFile(max_size=2**24) as file:
        write(file)
        size = file.seek(0, os.SEEK_END)
        default_storage.save(name, File(file))
    return size


def local_file(name: str) -> AbstractContextManager[Path]:
    """The file on this machine. What is opened or mapped inside the block outlasts it."""
    return _backend.local_file(name)


def stream(name: str) -> AbstractContextManager[IO[bytes]]:
    """The file for reading once from start to end, with no copy kept."""
    return _backend.stream(name)


def names_under(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}/{file}" for file in files)
    for inner in folders:
        yield from names_under(f"{folder}/{inner}")


def delete_many(names: Iterable[str], announce: bool = True) -> None:
    _backend.delete_many(names := list(names))
    if announce:
        deleted.send(None, names=names)


def delete_under(folder: str, keep: Callable[[str], bool] = lambda name: False) -> None:
    delete_many([name for name in names_under(folder) if not keep(name)])


def forget_deleted_until(stopping: threading.Event) -> None:
    """Keep this machine free of copies of what any machine has deleted."""
    _backend.forget_deleted_until(stopping)
