"""The data folder: all that a server keeps, and the lock that gives it one owner."""

import fcntl
import json
import os
import secrets
import shutil
from pathlib import Path
from typing import IO, Any

from myobench.infrastructure.environment import default_data_dir
from myocore.common.errors import InputError


class DataFolder:
    SCRATCH = ".scratch"

    def __init__(self, path: Path | None = None, create: bool = True) -> None:
        self.path = (path or default_data_dir()).expanduser().resolve()
        self.postgres = self.path / "postgres"
        self.logs = self.path / "logs"
        self.scratch = self.path / self.SCRATCH
        self._state = self.path / "running.json"
        if not (create or (self.path / "owner.lock").exists()):
            raise InputError(
                f"{self.path} holds no MyoBench data. Name its folder with --data-dir."
            )
        try:
            for folder in (self.path, self.logs, self.path / "files"):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = (self.path / "owner.lock").open("a")
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be the data folder: {error.strerror}. "
                "Choose another with --data-dir."
            ) from None

    def acquire(self) -> bool:
        """Become the folder's owner if it has none. The kernel frees the lock however we end."""
        return try_lock(self._lock)

    def close(self) -> None:
        self._lock.close()

    def secret_key(self) -> str:
        file = self.path / "secret_key"
        if not file.exists():
            _write_private(file, secrets.token_urlsafe(50))
        return file.read_text().strip()

    def remember_address(self, address: str) -> None:
        """For the links that are printed while the server is stopped. An empty one forgets it."""
        if address:
            return _write_private(self.path / "address", address)
        (self.path / "address").unlink(missing_ok=True)

    def last_address(self) -> str:
        file = self.path / "address"
        return file.read_text().strip() if file.exists() else ""

    def empty_scratch(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(mode=0o700, exist_ok=True)

    def state(self) -> dict[str, Any]:
        """What the owner has said of itself: its processes, sockets and address."""
        try:
            return json.loads(self._state.read_text())
        except (FileNotFoundError, ValueError):
            return {}

    def announce(self, **facts: Any) -> None:
        _write_private(self._state, json.dumps(self.state() | facts))

    def retract(self) -> None:
        self._state.unlink(missing_ok=True)


def try_lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _write_private(file: Path, text: str) -> None:
    partial = file.with_suffix(".partial")
    with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as out:
        out.write(text)
        out.flush()
        os.fsync(out.fileno())
    partial.replace(file)
