"""The database and the broker of a data folder: started by its owner, joined by other commands."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import django
import psutil
from django.conf import settings
from django.db import OperationalError, connections

from myobench.embedded.folder import DataFolder
from myobench.embedded.postgres import start_postgres
from myobench.embedded.processes import Supervisor
from myobench.embedded.valkey import start_valkey
from myobench.infrastructure.environment import default_data_dir, missing_settings, require_settings
from myocore.common.errors import ServiceError

_RUNTIME_PREFIX = "myobench-run-"


@contextmanager
def own_services(folder: DataFolder) -> Iterator[tuple[Supervisor, dict[str, str]]]:
    """Run the database and broker, unless DATABASE_URL and REDIS_URL name others.

    The folder must have been acquired. Gives the environment that the settings read.
    """
    with ExitStack() as stack:
        supervisor = Supervisor(folder)
        _remove_runtime(folder.state().get("runtime", ""))
        folder.retract()
        folder.empty_scratch()
        # A socket's path may have 107 bytes at most, which the data folder's alone can exceed.
        temporary = tempfile.gettempdir()
        usable = len(temporary) <= 40 and os.geteuid() != 0
        runtime = Path(
            tempfile.mkdtemp(prefix=_RUNTIME_PREFIX, dir=temporary if usable else "/tmp")
        )
        runtime.chmod(0o711)
        stack.callback(folder.retract)
        stack.callback(_remove_runtime, str(runtime))
        stack.callback(supervisor.stop)
        given = os.environ.get
        folder.announce(runtime=str(runtime), owner=os.getpid(), embedded=not given("DATABASE_URL"))
        yield (
            supervisor,
            {
                "DATABASE_URL": given("DATABASE_URL")
                or start_postgres(folder, runtime, supervisor),
                "REDIS_URL": given("REDIS_URL") or start_valkey(folder, runtime, supervisor),
                "MYOBENCH_SECRET_KEY": given("MYOBENCH_SECRET_KEY") or folder.secret_key(),
                "MYOBENCH_DATA_DIR": str(folder.path),
            },
        )


def _remove_runtime(path: str) -> None:
    if Path(path).name.startswith(_RUNTIME_PREFIX):
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def own_backend(folder: DataFolder, migrate: bool = True) -> Iterator[Supervisor]:
    """Run the services, and set Django up against them."""
    with own_services(folder) as (supervisor, environment):
        set_up_django(environment)
        try:
            if migrate:
                from myobench.operations.installation import upgrade

                upgrade()
            # A command that joins us must find the same files, whatever its own shell says.
            stored = {"MYOBENCH_STORAGE_URL": os.environ.get("MYOBENCH_STORAGE_URL", "")}
            if stored["MYOBENCH_STORAGE_URL"]:
                stored |= {key: value for key, value in os.environ.items() if key[:4] == "AWS_"}
            folder.announce(environment=environment | stored)
            yield supervisor
        finally:
            connections.close_all()


@contextmanager
def backend(data_dir: Path | None, as_it_is: bool = False, create: bool = True) -> Iterator[str]:
    """Django for a short command. Gives the address at which people reach the server.

    It uses the services that the environment names, or a running server's, or starts the folder's.
    Unless the data is taken `as_it_is`, it is migrated where nobody else uses it, and else checked.
    """
    with ExitStack() as stack:
        address, last, shared = None, "", True
        if _runs_apart(data_dir):
            require_settings()
            set_up_django({})
        else:
            folder = stack.enter_context(closing(DataFolder(data_dir, create)))
            if state := _join_or_acquire(folder):
                address = state["address"]
                set_up_django(state["environment"])
            else:
                stack.enter_context(own_backend(folder, migrate=not as_it_is))
                last, shared = folder.last_address(), False
        if shared and not as_it_is:
            from myobench.operations.installation import require_current

            require_current()
        yield address or settings.PUBLIC_URL or last or "http://127.0.0.1:8000"


def _runs_apart(data_dir: Path | None) -> bool:
    """`serve` can use DATABASE_URL too, and then takes the other settings from its folder."""
    if data_dir or not os.environ.get("DATABASE_URL"):
        return False
    return not (missing_settings() and default_data_dir().exists())


def _join_or_acquire(folder: DataFolder) -> dict[str, Any] | None:
    """The running server's state, or None once the folder is ours."""
    deadline = time.monotonic() + 120
    while not folder.acquire():
        state = folder.state()
        # Another short command's services could go at any moment, so wait for it to finish.
        if "address" in state and "environment" in state and psutil.pid_exists(state["owner"]):
            return state
        if time.monotonic() > deadline:
            raise ServiceError(f"Another command is using {folder.path}. Try again after it.")
        time.sleep(0.1)
    return None


def set_up_django(environment: dict[str, str]) -> None:
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="myobench.settings")
    django.setup()
    try:
        connections["default"].ensure_connection()
    except OperationalError as error:
        cause = str(error).partition("\n")[0]
        raise ServiceError(f"The database at DATABASE_URL cannot be used: {cause}") from None
