"""The command lines of the web server and the workers."""

import os
import secrets
import signal
import socket
import sys
from functools import cache
from pathlib import Path

from myobench.embedded.processes import Service
from myobench.embedded.reach import Reach
from myobench.infrastructure.environment import WORKER_NAME
from myocore.common.machine import WORKER_ENVIRONMENT


def _environment(scratch: Path) -> dict[str, str]:
    # Django's checks would import every page into the workers, and slow their start.
    return {**os.environ, **WORKER_ENVIRONMENT, "TMPDIR": str(scratch), "CELERY_SKIP_CHECKS": "1"}


def web_server(listener: socket.socket, scratch: Path, reach: Reach | None = None) -> Service:
    # With no proxy to buffer for it, each slow upload or idle browser connection holds a thread.
    threads = 24 if reach and reach.names else 6
    command = [
        *(sys.executable, "-m", "gunicorn", "myobench.wsgi", "--preload", "--no-control-socket"),
        *(f"--bind=fd://{listener.fileno()}", "--workers=2", f"--threads={threads}"),
        *("--graceful-timeout=2", "--log-level=warning"),
    ]
    if reach and reach.certificate:
        command += [f"--certfile={reach.certificate.file}", f"--keyfile={reach.certificate.key}"]
    options = {"env": _environment(scratch), "pass_fds": [listener.fileno()], "cwd": scratch}
    return Service("web server", command, options=options)


@cache
def worker_name(queue: str) -> str:
    # Containers can share both a host's name and a process id.
    return f"{queue}-{secrets.token_hex(3)}@{socket.gethostname()}"


def worker(queue: str, processes: int, scratch: Path) -> Service:
    command = [
        *(sys.executable, "-m", "celery", "--quiet", "--app=myotasks.app", "worker"),
        *(f"--queues={queue}", f"--hostname={worker_name(queue)}"),
        *(f"--concurrency={processes}", "--without-gossip", "--without-mingle"),
        # Nobody reads Celery's own heartbeat, and a worker that cannot send it does nothing else.
        "--without-heartbeat",
    ]
    # Work in hand is simply claimed again, so there is nothing for a gentler stop to save.
    options = {"env": _environment(scratch) | {WORKER_NAME: worker_name(queue)}, "cwd": scratch}
    return Service(f"{queue} worker", command, signal.SIGKILL, options=options)
