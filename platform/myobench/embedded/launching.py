"""What `serve`, `web` and `worker` have in common."""

import errno
import json
import logging
import os
import signal
import socket
import ssl
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path

from myobench.embedded import programs
from myobench.embedded.processes import Supervisor
from myobench.infrastructure.environment import CACHE_FOLDER
from myobench.infrastructure.logs import event, wants_events
from myocore.common.errors import InputError
from myocore.common.machine import cores, worker_memory

_IMPORT_WORKERS = 4
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def until_stopped() -> Iterator[ExitStack]:
    # A wrong setting is refused now, and not in the middle of a job.
    worker_memory()
    for number in _STOP_SIGNALS:
        # Under nohup, SIGHUP is ignored and should stay so.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        yield stack
    say("stopped", "MyoBench has stopped.")


def _interrupt(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the shutdown short.
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


def share_cache(scratch: Path) -> None:
    """Before Django is set up: one cache of a bucket's files for all that we start."""
    os.environ[CACHE_FOLDER] = str(scratch / "cache")


def listen(host: str, port: int, option: str, patience: float = 0) -> socket.socket:
    deadline = time.monotonic() + patience
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    while True:
        try:
            return socket.create_server((host, port), family=family, backlog=512)
        except OSError as error:
            # The resolver's errors have negative numbers.
            if error.errno == errno.EADDRNOTAVAIL or (error.errno or 0) < 0:
                raise InputError(
                    f"{host} is not a name or an address of this machine. Give one that is, or "
                    "0.0.0.0 for all of its addresses."
                ) from None
            if error.errno == errno.EACCES:
                raise InputError(
                    f"Port {port} cannot be used: permission denied. Ports below 1024 are "
                    f"reserved for root, so choose a higher one with {option}."
                ) from None
            if time.monotonic() >= deadline:
                cause = str(error.strerror).partition(" (")[0].lower()
                raise InputError(
                    f"Port {port} cannot be used: {cause}. "
                    f"Stop the program that has it on {host}, or choose another with {option}."
                ) from None
            time.sleep(0.2)


def start_workers(
    stack: ExitStack, supervisor: Supervisor, processes: int | None, scratch: Path
) -> list[str]:
    """Gives their names. They end with the stack, and leave their jobs to others."""
    from myobench.infrastructure.jobs.queues import FILES, FITS
    from myobench.operations.workers import retire

    sizes = {FITS: processes or cores(), FILES: _IMPORT_WORKERS}
    stack.callback(retire, names := [programs.worker_name(queue) for queue in sizes])
    for queue, size in sizes.items():
        stack.callback(supervisor.end, service := programs.worker(queue, size, scratch))
        supervisor.start(service)
    return names


def start_housekeeping(stack: ExitStack) -> None:
    from myobench.infrastructure import storage
    from myobench.operations import sweeper

    stack.callback((stopping := threading.Event()).set)
    for chore in (sweeper.sweep_until, storage.forget_deleted_until):
        threading.Thread(target=chore, args=[stopping], daemon=True).start()


def web_health(listener: socket.socket, tls: bool = False) -> dict[str, bool]:
    """What /healthz says works. Nothing, if it does not answer."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    connection = HTTPConnection(host, port, timeout=3)
    if tls:
        # We hold this socket ourselves and send it no secret, so there is nobody to verify.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection(host, port, timeout=3, context=context)
    with suppress(OSError, HTTPException, ValueError), closing(connection):
        connection.request("GET", "/healthz", headers={"Host": "localhost"})
        return json.load(connection.getresponse())
    return {"web": False}


def warn(message: str) -> None:
    if wants_events():
        return logging.getLogger(__name__).warning(message)
    say("warning", f"Warning: {message}")


def say(name: str, message: str, **facts: object) -> None:
    if wants_events():
        return event(name, message, **facts)
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
