"""The private folder of a `web` or `worker`: its scratch files and copies, gone when it stops."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from myobench.embedded.folder import DataFolder
from myocore.common.errors import InputError

_PREFIX = "myobench-node-"
_WELL = "well"
_WELL_FOR_SECONDS = 15


@contextmanager
def node_folder() -> Iterator[DataFolder]:
    _remove_abandoned()
    with (
        tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as path,
        closing(DataFolder(Path(path))) as folder,
    ):
        folder.acquire()
        folder.empty_scratch()
        yield folder


def report_well(folder: DataFolder) -> None:
    (folder.path / _WELL).touch()


def any_well() -> bool:
    for path in _own_folders():
        with suppress(FileNotFoundError):
            if time.time() - (path / _WELL).stat().st_mtime < _WELL_FOR_SECONDS:
                return True
    return False


def _own_folders() -> Iterator[Path]:
    for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(FileNotFoundError):
            if not path.is_symlink() and path.stat().st_uid == os.geteuid():
                yield path


def _remove_abandoned() -> None:
    """One that was killed leaves copies of recordings, which may have been deleted since."""
    for path in _own_folders():
        # With no scratch folder yet, its maker may be just about to take the lock.
        if (path / DataFolder.SCRATCH).exists():
            with suppress(InputError), closing(DataFolder(path)) as folder:
                if folder.acquire():
                    shutil.rmtree(path, ignore_errors=True)
