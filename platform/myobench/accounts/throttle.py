"""Limits on guessing passwords, and on the other forms that anyone can send.

A browser in which someone has signed in has a count of its own. So a stranger's guesses never keep
them out there, and anywhere else for no longer than a window after the guessing stops.
"""

import re
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network, ip_address

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import get_random_string

from myobench.accounts.models import Attempts, User, digest_of

WINDOW = timedelta(minutes=5)
PER_NAME, PER_ADDRESS = 10, 50
_COOKIE, _COOKIE_AGE = "myobench_browser", timedelta(days=365)

Limits = dict[str, int]


def address(request: HttpRequest) -> str:
    # The last entry is the one that the operator's own proxy added.
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    peer = request.META.get("REMOTE_ADDR", "")
    return (settings.PUBLIC_URL and _machine(forwarded)) or _machine(peer)


def _machine(written: str) -> str:
    """The same for all that one machine can choose: its port, and the end of an IPv6 address."""
    with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", written)
    try:
        found = ip_address(with_port[1] or with_port[2] if with_port else written)
    except ValueError:
        return ""
    if isinstance(found, IPv6Address):
        return str(found.ipv4_mapped or IPv6Network((int(found), 64), strict=False))
    return str(found)


def sign_in_limits(request: HttpRequest, name: str) -> Limits:
    salt = digest_of(name)
    if browser := request.get_signed_cookie(_COOKIE, None, salt=salt, max_age=_COOKIE_AGE):
        return {f"browser {browser}": PER_NAME}
    return {f"address {address(request)}": PER_ADDRESS, f"name {name.casefold()}": PER_NAME}


def remember_browser(response: HttpResponse, user: User) -> HttpResponse:
    response.set_signed_cookie(
        _COOKIE,
        get_random_string(32),
        salt=digest_of(user.username),
        max_age=_COOKIE_AGE,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@transaction.atomic
def spend(limits: Limits) -> None:
    """Count an attempt before it is judged, so that many at once cannot slip under the limit."""
    now = timezone.now()
    for key, limit in sorted(limits.items()):
        row = Attempts.objects.select_for_update().get_or_create(key=digest_of(key))[0]
        if now - row.since > WINDOW:
            row.count, row.since = 0, now
        if row.count >= limit:
            minutes = WINDOW.seconds // 60
            raise ValidationError(f"Too many attempts. Try again in {minutes} minutes.")
        row.count += 1
        row.save()


def refund(limits: Limits) -> None:
    for key in limits:
        Attempts.objects.filter(key=digest_of(key), count__gt=0).update(count=F("count") - 1)


def delete_old_attempts() -> None:
    Attempts.objects.filter(since__lt=timezone.now() - WINDOW).delete()
