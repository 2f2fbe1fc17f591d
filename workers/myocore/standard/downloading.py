"""Fetching an archive over a connection that may break, within limits of size and time."""

import os
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

import httpx

from myocore.common.errors import InputError
from myocore.common.trust import CA_VARIABLE, trusting_context
from myocore.common.wording import byte_size, duration
from myocore.recordings.sources import MAX_UPLOAD_BYTES
from myocore.standard.catalogue import Entry

MAX_BYTES = MAX_UPLOAD_BYTES
MAX_SECONDS = 4 * 3600
SILENT_SECONDS = 60
PAUSES = (0.5, 2, 6)
"""Before each further try that follows one which got no further."""
_CONNECT_SECONDS = 10
_WAY_OUT = (
    "Try again later, set MYOBENCH_CATALOGUE_URL to a mirror, or download the archive by hand."
)

Progress = Callable[[int, int | None], None]
"""Hears the bytes so far, and the bytes in all if the other side states them."""


class _Broken(Exception):
    """A try has failed, and another may not."""


def fetch(entry: Entry, path: Path, progress: Progress, accept: Callable[[str], object]) -> None:
    """Download the entry's archive, going on from what `path` holds where that is allowed.

    `accept` checks it, given what to call it. An archive that it refuses is deleted.
    """
    source = (os.environ.get("MYOBENCH_CATALOGUE_URL") or "https://github.com").rstrip("/")
    for last in (False, True):
        in_parts = _download(f"{source}/{entry.archive_path}", path, progress)
        try:
            accept(f"The download of {entry.key}")
        except InputError:
            path.unlink()
            # The parts may be of different zips of the same files.
            if last or not in_parts:
                raise
        else:
            return


def _download(address: str, path: Path, progress: Progress) -> bool:
    """Gives whether it may have come in several parts."""
    deadline, furthest, stuck, tries = time.monotonic() + MAX_SECONDS, _size(path), 0, 0
    url = _checked(address)
    while True:
        try:
            _try(url, path, progress, deadline)
            return furthest > 0
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise InputError(
                    f"The certificate of {url.host} is not trusted. If a mirror or a proxy of "
                    f"your own shows it, name its authority's certificate in {CA_VARIABLE}."
                ) from None
            cause = f"{url.host} cannot be reached, so this machine seems to be offline."
            stuck += 0 if tries else len(PAUSES)
        except httpx.HTTPError:
            cause = f"The download from {url.host} broke off again and again."
        except _Broken as error:
            cause = str(error)
        tries, stuck = tries + 1, 0 if _size(path) > furthest else stuck + 1
        furthest = max(furthest, _size(path))
        if stuck > len(PAUSES):
            raise InputError(f"{cause} {_WAY_OUT}")
        time.sleep(PAUSES[stuck - 1] if stuck else 0)


def _checked(address: str) -> httpx.URL:
    try:
        if (url := httpx.URL(address)).scheme in ("http", "https") and url.host:
            return url
    except httpx.InvalidURL:
        pass
    raise InputError("MYOBENCH_CATALOGUE_URL must be an address that begins http:// or https://.")


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _try(url: httpx.URL, path: Path, progress: Progress, deadline: float) -> None:
    # Bytes are stored as they come, so that the limit holds for what reaches the disk.
    headers = {"Accept-Encoding": "identity"}
    if have := _size(path):
        headers["Range"] = f"bytes={have}-"
    timeout = httpx.Timeout(SILENT_SECONDS, connect=_CONNECT_SECONDS)
    with (
        httpx.Client(timeout=timeout, follow_redirects=True, verify=trusting_context()) as client,
        client.stream("GET", url, headers=headers) as got,
    ):
        if have and got.status_code == httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE:
            return
        if not got.is_success:
            cause = f"{url.host} did not give the archive: it answered {got.status_code} for "
            if got.is_server_error or got.status_code == httpx.codes.TOO_MANY_REQUESTS:
                raise _Broken(f"{cause}{url.path}.")
            raise InputError(f"{cause}{url.path}. {_WAY_OUT}")
        goes_on = got.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        with path.open("ab" if goes_on else "wb") as file:
            _save(got, file, progress, deadline)
    # With no length stated, a connection that is cut looks like the end of the file.
    if "Content-Length" not in got.headers and not zipfile.is_zipfile(path):
        raise _Broken(f"The download from {url.host} was cut off again and again.")


def _save(got: httpx.Response, file: IO[bytes], progress: Progress, deadline: float) -> None:
    stated = got.headers.get("Content-Length")
    total = file.tell() + int(stated) if stated else None
    for chunk in got.iter_raw():
        if max(total or 0, file.tell() + len(chunk)) > MAX_BYTES:
            raise InputError(
                f"{got.url.host} sent more than {byte_size(MAX_BYTES)}, so this is not the archive "
                f"that was asked for. {_WAY_OUT}"
            )
        if time.monotonic() > deadline:
            raise InputError(
                f"The download from {got.url.host} took more than {duration(MAX_SECONDS)}. "
                f"{_WAY_OUT}"
            )
        file.write(chunk)
        progress(file.tell(), total)
