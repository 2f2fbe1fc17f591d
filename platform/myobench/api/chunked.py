"""A request that is sent in chunks states no length, and Django would take it for empty."""

import tempfile
from typing import IO

from django.conf import settings
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from myobench.api.authentication import BearerAuthentication
from myobench.api.errors import error_body
from myobench.infrastructure.security import View
from myocore.common.wording import byte_size
from myocore.recordings.sources import MAX_UPLOAD_BYTES

_BLOCK = 2**16


def measure_chunked_bodies(get_response: View) -> View:
    """Receives such a body first, so that all that follows sees a request with a length."""

    def middleware(request: HttpRequest) -> HttpResponse:
        meta = request.META
        chunked = "chunked" in meta.get("HTTP_TRANSFER_ENCODING", "").lower()
        if not (chunked and meta.get("wsgi.input_terminated")):
            return get_response(request)
        try:
            limit = _limit(request)
        except AuthenticationFailed:
            # The API refuses this token without the body.
            return get_response(request)
        with tempfile.SpooledTemporaryFile(max_size=2**20) as body:
            while block := _next_block(meta["wsgi.input"]):
                if body.tell() + len(block) > limit:
                    message = f"This is more than {byte_size(limit)}, which is the limit."
                    return JsonResponse(error_body("too_large", message), status=413)
                body.write(block)
            meta["CONTENT_LENGTH"] = str(body.tell())
            body.seek(0)
            vars(request).update(_stream=body)
            vars(request).pop("headers", None)
            return get_response(request)

    return middleware


def _limit(request: HttpRequest) -> int:
    """Only someone who is known may put a large body on the disk."""
    if request.content_type == "multipart/form-data" and (
        request.user.is_authenticated or BearerAuthentication().authenticate(Request(request))
    ):
        return MAX_UPLOAD_BYTES
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _next_block(source: IO[bytes]) -> bytes:
    try:
        return source.read(_BLOCK)
    except OSError as error:
        raise BadRequest("The body broke off.") from error
