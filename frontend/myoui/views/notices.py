"""Notices of one's own jobs: the banner on every page, and the page that lists them."""

import re
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from myobench.accounts.links import full_link
from myobench.notices import services
from myocore.common.errors import InputError
from myoui.views.access import signed_in

_IN_BANNER, _ON_PAGE = 3, 200
_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def banner_context(request: HttpRequest, here: str) -> dict[str, Any]:
    """The page at the address `here` shows its own job's end, which is thereby seen."""
    user = signed_in(request)
    if not user.watches.exists():
        return {}
    # Asked first, so that a job that ends in between is found by one of the two.
    waiting, notices = services.is_waiting(user), services.notices_of(user)
    if (ids := _ID.findall(here.partition("?")[0])) and (
        seen := services.about(notices, ids)
    ).exists():
        services.dismiss(seen)
    latest = list(notices[:_IN_BANNER])
    more = notices.count() - _IN_BANNER if len(latest) == _IN_BANNER else 0
    return {"latest": latest, "more": more, "waiting": waiting, "here": here}


def banner(request: HttpRequest) -> HttpResponse:
    return render(
        request, "notices/banner.html", banner_context(request, request.GET.get("here", ""))
    )


def page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    if request.method == "POST":
        try:
            services.set_mail(user, wanted := "email" in request.POST, full_link(request, "/"))
            messages.success(request, f"You will {'' if wanted else 'not '}get notices by email.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect("notices")
    context = {
        "notices": services.notices_of(user)[:_ON_PAGE],
        "wanted": services.wants_mail(user),
        "why_not": services.why_no_mail(user),
    }
    return render(request, "notices/page.html", context)


@require_POST
def dismiss(request: HttpRequest) -> HttpResponse:
    services.dismiss(services.notices_of(signed_in(request)))
    back = request.POST.get("here", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return redirect(back if is_ours else "notices")
