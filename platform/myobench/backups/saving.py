"""Making a backup, of one moment, while the server goes on working."""

import os
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.db import connection
from django.utils import timezone

from myobench.backups import tables
from myobench.backups.files import named_files
from myobench.backups.manifest import MANIFEST, Manifest, file_entry, table_entry
from myobench.infrastructure import storage
from myobench.infrastructure.storage.checked import Damaged
from myobench.operations.installation import FORMAT, RELEASE, applied_migrations
from myobench.operations.locks import Lock, alone
from myocore.common.errors import InputError

Progress = Callable[[str, float], None]


def back_up(path: Path, progress: Progress = lambda *_: None) -> Manifest:
    """The file is its owner's alone, and has its name only once it is whole."""
    if path.exists():
        raise InputError(f"{path} exists already. Choose a new name for the backup.")
    try:
        descriptor, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    try:
        with os.fdopen(descriptor, "wb") as file, alone(Lock.SCHEMA):
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                manifest = _fill(archive, progress)
                archive.writestr(MANIFEST, manifest.model_dump_json())
            file.flush()
            os.fsync(descriptor)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return manifest


def _fill(archive: ZipFile, progress: Progress) -> Manifest:
    """Files never change, and are stored before their rows and deleted after them.

    So a snapshot's file can be missing only if it was deleted since. Then a later snapshot is
    taken, which costs only the files that are new. One that is missing from both is lost.
    """
    copied: set[str] = set()
    missing_before: set[str] = set()
    while True:
        with tables.copying(read_only=True):
            moment, migrations, named = timezone.now(), applied_migrations(), set(named_files())
            for done, name in enumerate(new := sorted(named - copied)):
                progress("Copying files", done / len(new))
                if _add_file(archive, name):
                    copied.add(name)
            if (missing := named - copied) - missing_before:
                missing_before = missing
                continue
            dumped, names = {}, connection.introspection.django_table_names(only_existing=True)
            for done, name in enumerate(sorted(names)):
                progress("Copying tables", done / len(names))
                with archive.open(table_entry(name), "w", force_zip64=True) as out:
                    dumped[name] = tables.dump(name, out)
            return Manifest(
                format=FORMAT,
                release=RELEASE,
                created_at=moment,
                migrations=migrations,
                tables=dumped,
                files=sorted(named - missing),
                lost=sorted(missing),
            )


def _add_file(archive: ZipFile, name: str) -> bool:
    # Not compressed: signals and uploaded archives hardly shrink.
    entry = ZipInfo(file_entry(name), time.localtime()[:6])
    try:
        with (
            # A damaged file is read twice. Of two entries with one name, the later one counts.
            warnings.catch_warnings(action="ignore", category=UserWarning),
            storage.stream(name) as source,
            archive.open(entry, "w", force_zip64=True) as out,
        ):
            shutil.copyfileobj(source, out, 2**20)
    except (FileNotFoundError, Damaged):
        return False
    return True
