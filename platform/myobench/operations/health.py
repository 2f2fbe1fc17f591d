"""GET /healthz: whether database, broker, workers and web all work."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from redis import RedisError

from myobench.infrastructure.jobs.queues import QUEUES, served_queues


def checks() -> dict[str, bool]:
    found = {"database": False, "broker": False, "workers": False, "web": True}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
        found["database"] = True
    except Error:
        connection.close()
    try:
        found |= {"workers": served_queues() == set(QUEUES), "broker": True}
    except RedisError:
        found["broker"] = False
    return found


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    found = checks()
    response = JsonResponse(found, status=200 if all(found.values()) else 503)
    # "Not yet" is an answer, and no error for the log.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response
