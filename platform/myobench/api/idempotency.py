"""`Idempotency-Key`: a request that is sent again starts no second job."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.db import transaction
from django.db.models.functions import Now
from django.http import QueryDict
from rest_framework.exceptions import APIException
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts.models import Receipt, User, digest_of
from myobench.api.multipart import SpooledFile
from myocore.common.errors import InputError

HEADER = "Idempotency-Key"
MAX_LENGTH = 255
KEPT = timedelta(hours=24)


class KeyReused(APIException):
    status_code = 422
    default_code = "key_reused"
    default_detail = f"This {HEADER} was used for another request. Make a new one for each."


def idempotent(method: Callable[..., Response]) -> Callable[..., Response]:
    """For a view's method that starts a job. Put it directly above the `def`.

    With a key, the method runs in one transaction with its receipt. Only a success is remembered.
    """

    @wraps(method)
    def once(view: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        if (key := request.headers.get(HEADER)) is None:
            return method(view, request, *args, **kwargs)
        if not 0 < len(key) <= MAX_LENGTH:
            raise InputError(f"An {HEADER} has 1 to {MAX_LENGTH} characters.", HEADER)
        asked, user = _fingerprint(request), request.user
        assert isinstance(user, User)
        with transaction.atomic():
            # A repeat that comes meanwhile waits here, on the unique index, for the outcome.
            receipt, new = Receipt.objects.get_or_create(
                user=user, key=digest_of(key), defaults={"request": asked}
            )
            if not new:
                if receipt.request != asked:
                    raise KeyReused
                replayed = {"Idempotent-Replayed": "true"}
                return Response(json.loads(receipt.answer), receipt.status, headers=replayed)
            response = method(view, request, *args, **kwargs)
            if response.status_code >= 400:
                receipt.delete()
            else:
                receipt.status = response.status_code
                receipt.answer = JSONRenderer().render(response.data).decode() or "null"
                receipt.save()
            return response

    once.is_idempotent = True  # type: ignore[attr-defined]
    return once


def delete_old_receipts() -> None:
    Receipt.objects.filter(created_at__lt=Now() - KEPT).delete()


def _fingerprint(request: Request) -> str:
    """Of what was sent and not of its bytes: a form's boundary differs each time."""
    sent = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    whole = [request.method, request.get_full_path(), sent]
    return digest_of(json.dumps(whole, sort_keys=True, default=_file_digest))


def _file_digest(file: SpooledFile) -> list[str | None]:
    with file.path.open("rb") as opened:
        return [file.name, hashlib.file_digest(opened, "sha256").hexdigest()]
