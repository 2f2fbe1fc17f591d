"""Whether this release may use the data, and whether database and storage belong together."""

from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import chain

from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from myobench.datasets.models import Dataset, Upload
from myobench.infrastructure import storage
from myobench.operations.locks import Lock, alone
from myobench.operations.models import Installation
from myocore.common.errors import InputError
from myocore.common.wording import listing

FORMAT = 2
"""Raise it when stored files, JSON columns or backups change so that older releases misread."""
RELEASE = version("myobench")
MARK = "installation"
"""The file in which a storage names its database."""

Migration = tuple[str, str]


def refuse_newer(what: str, format: int, release: str, applied: Iterable[Migration] = ()) -> None:
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(old for one in on_disk.values() for old in one.replaces)}
    if format > FORMAT:
        why = f"Its format is {format}, and this release reads up to {FORMAT}."
    elif strange := sorted(".".join(one) for one in applied if one not in known):
        why = f"It has migrations that this release does not know: {listing(strange, 3)}."
    else:
        return
    raise InputError(
        f"{what} was written by a newer MyoBench{f' ({release})' if release else ''} than this "
        f"one ({RELEASE}). {why} Nothing was changed. Upgrade MyoBench to use it."
    )


def applied_migrations() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def stored_files() -> Iterator[str]:
    return chain(storage.names_under("uploads"), storage.names_under("datasets"))


def mark_storage() -> None:
    own = Installation.objects.values_list("pk", flat=True).get()
    storage.save(MARK, lambda file: file.write(f"{own}\n".encode()))


def storage_mark() -> str:
    try:
        with storage.stream(MARK) as file:
            return file.read(100).decode(errors="replace").strip()
    except FileNotFoundError:
        return ""


def upgrade() -> None:
    """Create the data, or bring it to this release. Several callers take turns."""
    with alone(Lock.SCHEMA):
        found, mark = _usable_installation(), storage_mark()
        if mark:
            _require_match(found, mark)
        elif (_has_rows(Upload) or _has_rows(Dataset)) != any(stored_files()):
            raise _mismatch()
        call_command("migrate", verbosity=0)
        Installation.objects.update_or_create(defaults={"format": FORMAT, "release": RELEASE})
        mark_storage()


def require_current() -> None:
    found, executor = _usable_installation(), MigrationExecutor(connection)
    pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if pending or found is None or found.format < FORMAT:
        raise InputError("The database is not ready for this release. Run `myobench migrate`.")
    _require_match(found, storage_mark())


def _usable_installation() -> Installation | None:
    found = Installation.objects.first() if _has_rows(Installation) else None
    format, release = (found.format, found.release) if found else (FORMAT, "")
    refuse_newer("The database", format, release, applied_migrations())
    return found


def _has_rows(model: type[Model]) -> bool:
    made = model._meta.db_table in connection.introspection.table_names()
    return made and model._default_manager.exists()


def _require_match(found: Installation | None, mark: str) -> None:
    if found is None or mark != str(found.pk):
        raise _mismatch()


def _mismatch() -> InputError:
    return InputError(
        f"The storage at {default_storage} does not go with this database. DATABASE_URL and "
        "MYOBENCH_STORAGE_URL must name the same two on every machine, and a new database needs "
        "an empty storage. To move data, use `myobench backup` and `myobench restore`."
    )
