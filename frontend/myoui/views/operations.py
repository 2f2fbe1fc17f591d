"""The operator's page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from myobench.accounts.models import Lab
from myobench.infrastructure.jobs.queues import FILES, FITS
from myobench.operations import status as found
from myobench.operations.installation import RELEASE
from myobench.quotas.room import rooms_of
from myoui.views.access import require_operator

_WORK = {FITS: "Fits and analyses", FILES: "Imports and deletions"}


@never_cache
def status(request: HttpRequest) -> HttpResponse:
    require_operator(request)
    workers, backlog, failures = found.workers(), found.backlog(), found.failures()
    rooms = rooms_of(list(Lab.objects.values_list("pk", flat=True)))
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
        "stored": sum(room.used for room in rooms.values()),
        "labs": len(rooms),
        "full": sum(room.is_full for room in rooms.values()),
        "days": found.RECENT.days,
        "most_failures": found.MOST_FAILURES,
    }
    return render(request, "operations/status.html", context)
