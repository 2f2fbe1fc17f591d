"""A worker process's temporary files. They hold recordings, so they must not outlast it."""

import os
import shutil
import tempfile
from pathlib import Path

import psutil

_PREFIX = "myobench-worker-"


def take_own_folder() -> None:
    """For a process that is starting. One that was stopped could not clear up after itself, so
    this one, which takes its place, does that."""
    shared = Path(tempfile.gettempdir())
    own = shared / f"{_PREFIX}{os.getpid()}"
    for folder in shared.glob(f"{_PREFIX}[0-9]*"):
        if folder == own or not psutil.pid_exists(int(folder.name.removeprefix(_PREFIX))):
            shutil.rmtree(folder, ignore_errors=True)
    own.mkdir(mode=0o700)
    tempfile.tempdir = str(own)
