"""`myobench serve`: everything on one machine, under one process."""

import os
import socket
import time
from contextlib import ExitStack, closing
from pathlib import Path

from myobench.embedded import launching, programs
from myobench.embedded.backend import own_backend
from myobench.embedded.certificate import Certificate
from myobench.embedded.folder import DataFolder
from myobench.embedded.processes import Supervisor
from myobench.embedded.reach import Reach, find_reach
from myocore.common.errors import InputError


def serve(
    host: str,
    port: int,
    certificate: Certificate | None,
    data_dir: Path | None,
    workers: int | None,
    demo: bool,
) -> None:
    with launching.until_stopped() as stack:
        folder = stack.enter_context(closing(DataFolder(data_dir)))
        _take(folder)
        # After a crash the port is free only once the last server's processes have gone.
        patience = 10 if folder.state() else 0
        listener = stack.enter_context(launching.listen(host, port, "--port", patience))
        bound, port = listener.getsockname()[:2]
        reach = find_reach(host, bound, port, certificate)
        os.environ.update(reach.environment())
        folder.remember_address(reach.address if reach.names else "")
        launching.share_cache(folder.scratch)
        supervisor = stack.enter_context(own_backend(folder))
        _start(stack, folder, supervisor, listener, reach, workers, demo)
        while True:
            supervisor.revive()
            time.sleep(0.5)


def _take(folder: DataFolder) -> None:
    """Wait out a short command that has the folder, but not another server."""
    started = time.monotonic()
    while not folder.acquire():
        state, waited = folder.state(), time.monotonic() - started
        if waited > 30 or (waited > 1 and "address" in state):
            where = f" at {state['address']}" if "address" in state else ""
            raise InputError(
                f"Another MyoBench is already running on {folder.path}{where}. "
                "Use that one, stop it, or choose another folder with --data-dir."
            )
        time.sleep(0.1)


def _start(
    stack: ExitStack,
    folder: DataFolder,
    supervisor: Supervisor,
    listener: socket.socket,
    reach: Reach,
    workers: int | None,
    demo: bool,
) -> None:
    from myobench.accounts.invitations import first_account
    from myobench.operations import sweeper
    from myobench.operations.demo import start_demo

    if folder.state()["embedded"]:
        sweeper.release_all()
    supervisor.start(web := programs.web_server(listener, folder.scratch, reach))
    launching.start_workers(stack, supervisor, workers, folder.scratch)
    port = listener.getsockname()[1]
    folder.announce(address=(address := reach.address))
    welcome = first_account()
    if welcome and demo:
        start_demo(welcome[0])
    launching.start_housekeeping(stack)
    tls = reach.certificate is not None
    supervisor.wait_for(lambda: all(launching.web_health(listener, tls).values()), 120, web)
    for warning in reach.warnings:
        launching.warn(warning)
    ready = f"MyoBench is ready at {address}\nIts data is in {folder.path}. Ctrl-C stops it."
    if welcome:
        ready += f"\nCreate the first account with this one-time link:\n  {address}{welcome[1]}"
    launching.say("ready", ready, port=port)
