"""The one shape of the API's errors: {"error": {"code", "message", "field", "fix"}}."""

import sys
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from rest_framework import exceptions
from rest_framework.response import Response

from myobench.infrastructure.disk import DISK_FULL, is_disk_full
from myocore.common.errors import InputError, ServiceError


class NoRoom(InputError):
    """The lab's storage quota does not allow it."""

    code, status = "quota_exceeded", 413


def error_body(
    code: str, message: str, field: str = "", fix: dict[str, Any] | None = None
) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, "field": field, "fix": fix or {}}}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler

    if isinstance(error, NoRoom):
        return Response(error_body(error.code, str(error)), error.status)
    if isinstance(error, InputError):
        return Response(error_body("invalid", str(error), error.field, error.fix), 400)
    if isinstance(error, SuspiciousOperation):
        return Response(error_body("too_large", f"The request is too large. {error}"), 400)
    if isinstance(error, Http404):
        error = exceptions.NotFound("There is nothing here, or it belongs to another lab.")
    if response := exception_handler(error, context):
        field, detail = _first(response.data)
        field = "" if field in ("detail", "non_field_errors") else field
        code = "invalid" if isinstance(error, exceptions.ValidationError) else detail.code
        response.data = error_body(code, f"'{field}': {detail}" if field else str(detail), field)
    return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's handler400: what is refused before a view is reached, such as a foreign host."""
    if not request.path.startswith("/api/"):
        return defaults.bad_request(request, exception)
    message = "The request is malformed, or names a host other than the server's MYOBENCH_URL."
    return JsonResponse(error_body("invalid", message), status=400)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's handler500. The upload page reads its answer as JSON too."""
    away = isinstance(error := sys.exception(), OperationalError | InterfaceError | ServiceError)
    if not request.path.startswith("/api/") and request.content_type != "multipart/form-data":
        if away:
            return HttpResponse(render_to_string("503.html"), status=503)
        return defaults.server_error(request)
    if is_disk_full(error):
        return JsonResponse(error_body("disk_full", DISK_FULL), status=507)
    if away:
        what = "use its stored files" if isinstance(error, ServiceError) else "reach its database"
        message = f"The server cannot {what}. Try again in a moment."
        return JsonResponse(error_body("unavailable", message), status=503)
    message = "MyoBench failed unexpectedly. The server's log has more."
    return JsonResponse(error_body("server_error", message), status=500)


def _first(details: Any) -> tuple[str, Any]:
    if isinstance(details, dict):
        field, inner = next(iter(details.items()))
        return str(field), _first(inner)[1]
    return _first(next(filter(None, details))) if isinstance(details, list) else ("", details)
