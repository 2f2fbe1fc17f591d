"""What holds for every route: which scripts may run, and which methods a page takes."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.views.decorators.clickjacking import xframe_options_exempt

HEADER = "Content-Security-Policy"
_POLICY = (
    "default-src 'self'; script-src 'self'; "
    # Plotly styles its charts inline, and draws heatmaps and saved pictures as images.
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'"
)
_PRIVATE = f"{_POLICY}; form-action 'self'; frame-ancestors 'none'"
_EMBEDDABLE = f"{_POLICY}; form-action 'none'"
_PAGE_METHODS = ("GET", "HEAD", "POST")

View = Callable[..., HttpResponse]


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault(HEADER, _PRIVATE)
        return response

    return middleware


def without_proxy(get_response: View) -> View:
    """With no proxy, X-Forwarded-For is the client's own claim, and must not dodge the limits."""
    if not settings.DIRECT_HOSTS:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        request.META.pop("HTTP_X_FORWARDED_FOR", None)
        return get_response(request)

    return middleware


def page_methods(get_response: View) -> View:
    """Or a script that leaves out /api/v1/ would get 200 for a DELETE that deleted nothing."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in _PAGE_METHODS or request.path.startswith("/api/"):
            return get_response(request)
        return HttpResponseNotAllowed(_PAGE_METHODS, "This is a page. The API is under /api/v1/.")

    return middleware


def embeddable(view: View) -> View:
    """Let any site frame this view. It must show only what is public, and its forms cannot post."""

    @xframe_options_exempt
    @wraps(view)
    def framed(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = view(request, *args, **kwargs)
        response.headers[HEADER] = _EMBEDDABLE
        return response

    return framed
