"""`myobench web` and `myobench worker`: one role each, against services that others run."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from django.db import connections
from redis import RedisError

from myobench.embedded import launching, programs
from myobench.embedded.backend import set_up_django
from myobench.embedded.folder import DataFolder
from myobench.embedded.nodes import node_folder, report_well
from myobench.embedded.processes import Supervisor
from myobench.infrastructure.environment import require_settings
from myocore.common.errors import ServiceError

_CHECK_SECONDS = 3


def web(host: str, port: int) -> None:
    with launching.until_stopped() as stack:
        folder, supervisor = _prepare(stack)
        listener = stack.enter_context(launching.listen(host, port, "--bind"))
        supervisor.start(programs.web_server(listener, folder.scratch))

        def is_well() -> bool:
            # With no worker, pages are still served and jobs wait.
            return all((launching.web_health(listener) | {"workers": True}).values())

        port = listener.getsockname()[1]
        ready = f"MyoBench's web is ready on port {port} of {host}. {first_account_hint()}"
        _watch(stack, folder, supervisor, is_well, ready.strip(), port=port)


def worker(processes: int | None) -> None:
    with launching.until_stopped() as stack:
        folder, supervisor = _prepare(stack)
        names = launching.start_workers(stack, supervisor, processes, folder.scratch)

        def is_well() -> bool:
            from myobench.operations.health import checks
            from myobench.operations.workers import known_workers

            with suppress(RedisError):
                alive = {one.name for one in known_workers() if one.is_alive}
                return alive.issuperset(names) and checks()["database"]
            return False

        _watch(stack, folder, supervisor, is_well, "MyoBench's worker is ready.", workers=names)


def first_account_hint() -> str:
    from myobench.accounts.invitations import has_operator

    if has_operator():
        return ""
    return "There is no operator yet: `myobench user first` prints the link that creates one."


def _prepare(stack: ExitStack) -> tuple[DataFolder, Supervisor]:
    require_settings()
    folder = stack.enter_context(node_folder())
    launching.share_cache(folder.scratch)
    set_up_django({})
    from myobench.infrastructure.jobs.queues import broker
    from myobench.operations.installation import require_current

    require_current()
    try:
        broker().ping()
    except RedisError as error:
        raise ServiceError(f"The broker at REDIS_URL cannot be reached: {error}") from None
    supervisor = Supervisor(folder)
    stack.callback(supervisor.stop)
    return folder, supervisor


def _watch(
    stack: ExitStack,
    folder: DataFolder,
    supervisor: Supervisor,
    is_well: Callable[[], bool],
    ready: str,
    **facts: object,
) -> None:
    connections.close_all()
    launching.start_housekeeping(stack)
    announced = False
    while True:
        supervisor.revive()
        if is_well():
            report_well(folder)
            if not announced:
                launching.say("ready", ready, **facts)
                announced = True
        time.sleep(_CHECK_SECONDS if announced else 0.2)
