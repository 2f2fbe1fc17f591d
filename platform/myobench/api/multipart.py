"""Receiving a multipart upload: any number of files, each streamed to disk with its path."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.datastructures import MultiValueDict

from myobench.api.errors import error_body
from myocore.common.wording import byte_size
from myocore.recordings.sources import MAX_UPLOAD_BYTES

FIELD = "file"
"""A file is sent as `file`, or as `file:PATH` to keep its folders, which Django would strip."""


class SpooledFile(UploadedFile):
    """A received file that is not held open: there can be more than a process may open."""

    def __init__(self, name: str, path: Path, spool: object) -> None:
        super().__init__(None, name, size=path.stat().st_size)
        self.path = path
        self._spool = spool

    def close(self) -> None:
        self.path.unlink(missing_ok=True)


class SpoolingHandler(FileUploadHandler):
    chunk_size = 2**20
    _spool: tempfile.TemporaryDirectory[str] | None = None
    _received = 0
    file: IO[bytes]

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        # The folder removes itself once the request and its files are gone.
        self._spool = self._spool or tempfile.TemporaryDirectory(prefix="upload-")
        self._received += 1
        self.file = Path(self._spool.name, str(self._received)).open("wb")  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> SpooledFile:
        self.file.close()
        return SpooledFile(self.file_name or "file", Path(self.file.name), self._spool)


def received_files(files: MultiValueDict[str, Any]) -> list[tuple[str, Path]]:
    """Each uploaded file's path as the sender named it, and where it lies now."""
    return [
        (unquote(field.partition(":")[2]) or file.name, file.path)
        for field, sent in files.lists()
        for file in sent
        if field.partition(":")[0] == FIELD
    ]


class UploadLimitMiddleware:
    """Refuses a body that is too large by its stated length, before any of it is read."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if length.isdecimal() and int(length) > limit:
            # The API checks a token before it reads the body.
            known = request.path.startswith("/api/") or request.user.is_authenticated
            if known and request.content_type == "multipart/form-data":
                limit = MAX_UPLOAD_BYTES
            if int(length) > limit:
                message = (
                    f"This is {byte_size(int(length))}, and the limit is {byte_size(limit)}. "
                    "Recordings can be zipped, or sent in several parts."
                )
                return JsonResponse(error_body("too_large", message), status=413)
        return self._get_response(request)
