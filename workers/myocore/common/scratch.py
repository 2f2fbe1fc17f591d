"""Temporary folders whose files may still be open or mapped when their work is done."""

import atexit
import gc
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_in_use: set[Path] = set()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Windows cannot delete a file that is in use. Its folder then goes later, or at exit."""
    folder = Path(tempfile.mkdtemp(prefix="myobench-"))
    try:
        yield folder
    finally:
        _in_use.add(folder)
        _remove()


def _remove() -> None:
    for folder in list(_in_use):
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            _in_use.discard(folder)


@atexit.register
def _remove_at_exit() -> None:
    if _in_use:
        gc.collect()
        _remove()
