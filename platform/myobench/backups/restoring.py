"""Restoring a backup into an empty database and storage: all of it, or nothing."""

import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from myobench.backups import tables
from myobench.backups.manifest import MANIFEST, Header, Manifest, file_entry, table_entry
from myobench.backups.saving import Progress
from myobench.infrastructure import storage
from myobench.operations import installation
from myobench.operations.locks import Lock, alone
from myobench.operations.sweeper import release_all
from myocore.common.errors import InputError, ServiceError

# zipfile has no one error for a damaged header. pydantic's is a ValueError.
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


def restore(path: Path, progress: Progress = lambda *_: None) -> Manifest:
    with _opened(path) as (archive, manifest), alone(Lock.SCHEMA):
        _require_empty(manifest)
        _verify(path, archive, manifest, progress)
        try:
            # The files go in first, so that a database that exists always has them.
            with tables.copying():
                _load_tables(path, archive, manifest, progress)
                _load_files(archive, manifest, progress)
        except BaseException:
            with suppress(ServiceError, OSError):
                storage.delete_many(
                    [*installation.stored_files(), installation.MARK], announce=False
                )
            raise
        installation.upgrade()
        release_all()
    return manifest


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0].strip("\"'") or "it ends too early"
        raise InputError(
            f"{path} is damaged, cut short or no MyoBench backup ({cause}). Nothing was restored."
        ) from None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    with path.open("rb") as file:
        with _reading(path):
            archive = ZipFile(file)
            header = Header.model_validate_json(text := archive.read(MANIFEST))
            installation.refuse_newer(str(path), header.format, header.release)
            manifest = Manifest.model_validate_json(text)
        installation.refuse_newer(str(path), header.format, header.release, manifest.migrations)
        yield archive, manifest


def _require_empty(manifest: Manifest) -> None:
    advice = "A backup is restored only into a new data folder, or an empty database and storage."
    if connection.introspection.table_names():
        raise InputError(f"The database is not empty. {advice}")
    # A restore that was killed leaves some of these same files, and can simply be run again.
    others = set(installation.stored_files()).difference(manifest.files)
    if installation.storage_mark() or any(not name.endswith(".partial") for name in others):
        raise InputError(f"The storage at {default_storage} is not empty. {advice}")
    storage.delete_many(others, announce=False)


def _verify(path: Path, archive: ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Reading an entry to its end checks it against its checksum."""
    entries = [*map(table_entry, manifest.tables), *map(file_entry, manifest.files)]
    for done, name in enumerate(entries):
        progress("Checking", done / len(entries))
        with _reading(path), archive.open(name) as entry:
            while entry.read(2**20):
                pass


def _load_tables(path: Path, archive: ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Into the schema that they came from, which may be older than this release's."""
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    applied = set(manifest.migrations)
    plan = [step for step in everything if (step[0].app_label, step[0].name) in applied]
    executor.migrate([], plan=plan)
    # Migrations leave some keys checked at once, and the tables come in no order.
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    for done, (name, table) in enumerate(manifest.tables.items()):
        progress("Restoring tables", done / len(manifest.tables))
        with archive.open(table_entry(name)) as source:
            if tables.load(name, table, source) != table.rows:
                raise InputError(f"{path} lacks rows of {name}. Nothing was restored.")
    connection.check_constraints()


def _load_files(archive: ZipFile, manifest: Manifest, progress: Progress) -> None:
    for done, name in enumerate(manifest.files):
        progress("Restoring files", done / len(manifest.files))
        with archive.open(file_entry(name)) as source:
            storage.save(name, partial(shutil.copyfileobj, source))
    installation.mark_storage()
