"""A public leaderboard is drawn once, and not for each visitor."""

from collections.abc import Callable
from functools import wraps
from uuid import UUID

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest, HttpResponse

from myobench.leaderboards.boards import public_revision

View = Callable[[HttpRequest, UUID], HttpResponse]

# The time limit is for what the revision does not cover: the names of the lab and the entrants.
_pages = LocMemCache("leaderboards", {"TIMEOUT": 60, "OPTIONS": {"MAX_ENTRIES": 60}})


def cached_for_visitors(view: View) -> View:
    """Each request asks for the revision, so a new entry or a withdrawal shows at once."""

    @wraps(view)
    def answer(request: HttpRequest, pk: UUID) -> HttpResponse:
        personal = {settings.SESSION_COOKIE_NAME, "messages"} & request.COOKIES.keys()
        address = request.build_absolute_uri()
        if personal or len(address) > 200 or not (revision := public_revision(pk)):
            return view(request, pk)
        if (page := _pages.get(key := f"{revision}{address}")) is None:
            _pages.set(key, page := view(request, pk).content)
        return HttpResponse(page, headers={"Vary": "Cookie"})

    return answer
