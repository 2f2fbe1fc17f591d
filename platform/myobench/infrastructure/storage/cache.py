"""Copies of stored files on this machine, shared by its processes. The least recently used go."""

import fcntl
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote

_PARTIAL = ".partial"
_STALLED_SECONDS = 120
# Trimming looks at every copy, so a process does it only after adding this share of the limit.
_SLACK = 0.01


class Cache:
    def __init__(self, folder: Path, limit: float) -> None:
        folder.mkdir(mode=0o700, exist_ok=True)
        self._folder, self._limit, self._added = folder, limit, 0

    @contextmanager
    def held(self, name: str, fetch: Callable[[IO[bytes]], object]) -> Iterator[tuple[Path, bool]]:
        """The copy, and whether it is new. It is not trimmed away until the block ends."""
        path, fetched = self._path(name), False
        while (file := _open_locked(path, fcntl.LOCK_SH)) is None:
            self._add(path, fetch)
            fetched = True
        try:
            with file:
                os.utime(file.fileno(), ns=(now := time.time_ns(), now))
                yield path, fetched
        finally:
            if self._added > _SLACK * self._limit:
                self.trim()

    def names(self) -> list[str]:
        return [unquote(path.name) for path in self._folder.iterdir() if path.suffix != _PARTIAL]

    def drop(self, name: str) -> None:
        self._path(name).unlink(missing_ok=True)

    def trim(self) -> None:
        self._added, copies = 0, []
        for path in self._folder.iterdir():
            with suppress(FileNotFoundError):
                facts = path.stat()
                if path.suffix != _PARTIAL:
                    copies.append((facts.st_mtime_ns, facts.st_size, path))
                elif time.time() - facts.st_mtime > _STALLED_SECONDS:
                    path.unlink()
        excess = sum(size for _, size, _ in copies) - self._limit
        for _, size, path in sorted(copies):
            if excess <= 0:
                return
            if file := _open_locked(path, fcntl.LOCK_EX | fcntl.LOCK_NB):
                with file:
                    path.unlink(missing_ok=True)
                excess -= size

    def _path(self, name: str) -> Path:
        return self._folder / quote(name, safe="")

    def _add(self, path: Path, fetch: Callable[[IO[bytes]], object]) -> None:
        with tempfile.NamedTemporaryFile(dir=self._folder, suffix=_PARTIAL) as partial:
            fetch(partial)
            partial.flush()
            self._added += partial.tell()
            # A rename would replace a copy that another process has fetched meanwhile, and holds.
            with suppress(FileExistsError):
                os.link(partial.name, path)


def _open_locked(path: Path, how: int) -> IO[bytes] | None:
    """None if the file is not there, goes while we wait, or is in use and we would not wait."""
    try:
        file = path.open("rb")
    except FileNotFoundError:
        return None
    with suppress(BlockingIOError):
        fcntl.flock(file, how)
        if os.fstat(file.fileno()).st_nlink:
            return file
    file.close()
    return None
