"""Refusing an upload that cannot fit, before its body is read.

A body names its lab in a field that may come last, so here an upload is held to the roomiest lab
that it could be for. The exact check follows when it is stored.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import is_valid_path
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from myobench.accounts.models import WRITERS, User, digest_of
from myobench.api import idempotency
from myobench.api.authentication import BearerAuthentication
from myobench.api.errors import NoRoom, error_body
from myobench.quotas.limits import limits_of
from myobench.quotas.room import Room, rooms_of

STORING = {
    *("upload", "dataset-add", "catalogue-archive", "model-predict"),
    *("api-upload-list", "api-dataset-list", "api-model-predict"),
}
"""The routes that keep the files that they are sent."""
_FORM_BYTES = 64_000
"""Allowed for a form's other fields, its boundaries and a layout."""
_ALLOWANCE = "myobench.allowance"
_NO_LAB = "You are not a member of any lab that you can add to, so you cannot store files."


@dataclass(frozen=True)
class _Allowance:
    room: Room | None
    """None for someone in no lab."""

    @property
    def most(self) -> int:
        return ((self.room and self.room.free) or 0) + _FORM_BYTES

    def refusal(self, request: HttpRequest) -> HttpResponse | None:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if not length.isdecimal() or int(length) <= self.most:
            return None
        if self.room is None:
            return JsonResponse(error_body("permission_denied", _NO_LAB), status=403)
        cut_short, room = _ALLOWANCE in request.META, self.room
        error = room.refusal("This is too large") if cut_short else room.too_small_for(int(length))
        return JsonResponse(error_body(NoRoom.code, str(error)), status=NoRoom.status)


class QuotaMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if _stores(request) and (user := _sender(request)) and (own := _allowance(request, user)):
            if refusal := own.refusal(request):
                return refusal
            # A body in chunks is measured by receiving it, which ends once it is too long.
            meta = request.META
            meta["wsgi.input"], meta[_ALLOWANCE] = (
                LimitedStream(meta["wsgi.input"], own.most + 1),
                own,
            )
        return self._get_response(request)

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        own = request.META.get(_ALLOWANCE)
        return own.refusal(request) if own else None


def _stores(request: HttpRequest) -> bool:
    if request.method != "POST" or request.content_type != "multipart/form-data":
        return False
    return getattr(is_valid_path(request.path_info), "url_name", None) in STORING


def _sender(request: HttpRequest) -> User | None:
    """None for someone who will be turned away without the body."""
    try:
        bearer = BearerAuthentication().authenticate(Request(request))
    except AuthenticationFailed:
        bearer = None
    user = bearer[0] if bearer and request.path.startswith("/api/") else request.user
    return user if isinstance(user, User) else None


def _allowance(request: HttpRequest, user: User) -> _Allowance | None:
    labs = list(user.memberships.filter(role__in=WRITERS).values_list("lab", flat=True))
    key = request.headers.get(idempotency.HEADER)
    # A repeated request stores nothing, and its first may have filled the lab.
    if None in limits_of(labs).values() or (key and user.receipts.filter(key=digest_of(key))):
        return None
    return _Allowance(max(rooms_of(labs).values(), key=lambda room: room.free or 0, default=None))
