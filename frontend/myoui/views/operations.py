"""The operator's page."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from myobench.infrastructure.jobs.queues import FILES, FITS
from myobench.operations import status as found
from myobench.operations.installation import RELEASE
from myoui.views.access import signed_in

_WORK = {FITS: "Fits and analyses", FILES: "Imports and deletions"}


@never_cache
def status(request: HttpRequest) -> HttpResponse:
    if not signed_in(request).is_superuser:
        raise PermissionDenied("Only the server's operator sees this.")
    workers, backlog, failures = found.workers(), found.backlog(), found.failures()
    alive = [worker for worker, _ in workers or [] if worker.is_alive]
    context = {
        "workers": workers,
        "hosts": len({worker.host for worker in alive}),
        "fitting": sum(worker.processes for worker in alive if worker.queue == FITS),
        "unserved": [_WORK[queue] for queue in _WORK if all(one.queue != queue for one in alive)],
        "work": _WORK,
        "release": RELEASE,
        "backlog": backlog,
        "running": sum(row.running for row in backlog),
        "waiting": sum(row.waiting + row.lost for row in backlog),
        "failures": failures,
        "days": found.RECENT.days,
        "most_failures": found.MOST_FAILURES,
    }
    return render(request, "operations/status.html", context)
