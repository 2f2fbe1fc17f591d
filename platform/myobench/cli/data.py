"""The commands that work on all of a server's data."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING

import click

from myobench.cli.common import ProgressLine, ServerCommand, data_dir_option, say

if TYPE_CHECKING:
    from myobench.backups.manifest import Manifest


@click.command(cls=ServerCommand)
@data_dir_option
def migrate(data_dir: Path | None) -> None:
    """Create the database's tables, or bring them to this release."""
    from myobench.embedded.backend import backend
    from myobench.embedded.distributed import first_account_hint

    with backend(data_dir, as_it_is=True):
        from myobench.operations.installation import RELEASE, upgrade

        upgrade()
        say(f"The data is ready for MyoBench {RELEASE}. {first_account_hint()}".strip())


@click.command(cls=ServerCommand)
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@data_dir_option
def backup(file: Path, data_dir: Path | None) -> None:
    """Write the database and all stored files into FILE, while a server runs or not."""
    from myobench.embedded.backend import backend
    from myocore.common.errors import ServiceError

    _tidy_up_when_ended()
    with backend(data_dir, create=False), ProgressLine() as progress:
        from myobench.backups.saving import back_up

        manifest = back_up(file, progress)
    say(f"Backed up {_contents(manifest)} into {file}.")
    if manifest.lost:
        raise ServiceError(_lost(manifest))


@click.command(cls=ServerCommand)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@data_dir_option
def restore(file: Path, data_dir: Path | None) -> None:
    """Fill a new data folder, or an empty database and storage, from the backup FILE."""
    from myobench.embedded.backend import backend

    _tidy_up_when_ended()
    with backend(data_dir, as_it_is=True), ProgressLine() as progress:
        from myobench.backups import restoring

        manifest = restoring.restore(file, progress)
    say(f"Restored {_contents(manifest)}, as of {manifest.created_at:%Y-%m-%d %H:%M} UTC.")
    if manifest.lost:
        say(_lost(manifest))


def _tidy_up_when_ended() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def _contents(manifest: "Manifest") -> str:
    from myocore.common.wording import count

    rows = sum(table.rows for table in manifest.tables.values())
    return f"{count(rows, 'row')} and {count(len(manifest.files), 'file')}"


def _lost(manifest: "Manifest") -> str:
    from myocore.common.wording import count, listing

    return (
        f"The backup lacks {count(len(manifest.lost), 'file')} that had been lost or damaged: "
        f"{listing(manifest.lost, 3)}. All else is in it."
    )
