"""Starting, watching and stopping child processes, so that none outlives the server."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from myobench.embedded.folder import DataFolder, try_lock
from myocore.common.errors import ServiceError

log = logging.getLogger(__name__)

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


@dataclass
class Service:
    name: str
    command: Sequence[object]
    stop_signal: int = signal.SIGTERM
    log: Path | None = None
    """By default its output goes to our standard error."""
    options: dict[str, Any] = field(default_factory=dict)
    """For Popen."""
    process: subprocess.Popen[bytes] | None = None
    starts: list[float] = field(default_factory=list)

    def failure(self, what: str) -> ServiceError:
        tail = self.log.read_text(errors="replace").splitlines()[-8:] if self.log else []
        return ServiceError("\n".join([f"The {self.name} {what}.", *tail]))


class Supervisor:
    """Runs services for the owner of a data folder."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._services: list[Service] = []
        # Every descendant inherits this lock, so it is free only when the last one has ended.
        self._descendants = (folder.path / "services.lock").open("a")
        self._end_leftovers()

    def start(self, service: Service, ready: Callable[[], bool] = lambda: True) -> None:
        self._services.append(service)
        self._spawn(service)
        # PostgreSQL may first have to replay its log, after a crash.
        self.wait_for(ready, 300, service)

    def wait_for(self, ready: Callable[[], bool], seconds: float, culprit: Service) -> None:
        deadline = time.monotonic() + seconds
        while not ready():
            if ended := self._ended():
                raise ended[0].failure("stopped while starting")
            if time.monotonic() > deadline:
                raise culprit.failure(f"was not ready after {seconds:g} s")
            time.sleep(0.05)

    def revive(self) -> None:
        """Start again whatever has ended, unless it keeps ending."""
        for service in self._ended():
            if len(service.starts) >= 10 and time.monotonic() - service.starts[-10] < 60:
                raise service.failure("keeps stopping")
            log.warning("The %s stopped. Starting it again.", service.name)
            _kill_group(service)
            self._spawn(service)

    def stop(self) -> None:
        for service in reversed(self._services):
            self.end(service)
        self._descendants.close()

    def end(self, service: Service) -> None:
        if service.process:
            service.process.send_signal(service.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                service.process.wait(20)
            _kill_group(service)
            service.process.wait()
            service.process = None

    def _ended(self) -> list[Service]:
        return [s for s in self._services if s.process and s.process.poll() is not None]

    def _spawn(self, service: Service) -> None:
        def end_with_parent() -> None:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if _prctl:
                _prctl(_PR_SET_PDEATHSIG, int(service.stop_signal))

        options = dict(service.options)
        inherited = (self._descendants.fileno(), *options.pop("pass_fds", ()))
        with service.log.open("ab") if service.log else os.fdopen(os.dup(2), "wb") as output:
            # A session of its own keeps Ctrl-C from it: we stop the services in order.
            service.process = subprocess.Popen(
                [str(word) for word in service.command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=end_with_parent,
                pass_fds=inherited,
                **options,
            )
        service.starts.append(time.monotonic())
        running = {}
        for one in self._services:
            with suppress(psutil.Error):
                if one.process and one.process.returncode is None:
                    born = psutil.Process(one.process.pid).create_time()
                    running[one.name] = {"pid": one.process.pid, "born": born}
        self._folder.announce(processes=running)

    def _end_leftovers(self) -> None:
        """After a kill -9, wait for the last owner's services to go, and end those that stay."""
        started = time.monotonic()
        while not try_lock(self._descendants):
            if time.monotonic() - started > 30:
                raise ServiceError(
                    f"Processes of an earlier server still use {self._folder.path}. "
                    "End them, and start again."
                )
            if time.monotonic() - started > 2:
                for known in self._folder.state().get("processes", {}).values():
                    with suppress(psutil.Error):
                        process = psutil.Process(known["pid"])
                        if process.create_time() == known["born"]:
                            for member in (*process.children(recursive=True), process):
                                member.kill()
            time.sleep(0.1)


def _kill_group(service: Service) -> None:
    if service.process:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(service.process.pid, signal.SIGKILL)
