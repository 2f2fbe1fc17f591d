"""Fetching an archive, within limits of size and time."""

import time
from pathlib import Path

import httpx

from myocore.common.errors import InputError
from myocore.common.wording import byte_size, duration

MAX_BYTES = 1_000_000_000
MAX_SECONDS = 1800
SILENT_SECONDS = 60
_CONNECT_SECONDS = 10
_WAY_OUT = (
    "Try again later, or ask the server's operator to set MYOBENCH_CATALOGUE_URL to a mirror."
)


def download(address: str, path: Path) -> Path:
    url = httpx.URL(address)
    timeout = httpx.Timeout(SILENT_SECONDS, connect=_CONNECT_SECONDS)
    # Bytes are stored as they come, so that the limit holds for what reaches the disk.
    headers = {"Accept-Encoding": "identity"}
    try:
        with httpx.stream(
            "GET", url, headers=headers, timeout=timeout, follow_redirects=True
        ) as response:
            if not response.is_success:
                raise InputError(
                    f"{url.host} did not give the archive: it answered {response.status_code} "
                    f"for {url.path}. {_WAY_OUT}"
                )
            _save(response, path, url.host)
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError):
        raise InputError(
            f"{url.host} cannot be reached, so this server seems to be offline. {_WAY_OUT}"
        ) from None
    except httpx.HTTPError:
        raise InputError(f"The download from {url.host} broke off. {_WAY_OUT}") from None
    return path


def _save(response: httpx.Response, path: Path, host: str) -> None:
    deadline = time.monotonic() + MAX_SECONDS
    stated = int(response.headers.get("Content-Length", 0))
    with path.open("wb") as file:
        for chunk in response.iter_raw():
            if max(stated, file.tell() + len(chunk)) > MAX_BYTES:
                raise InputError(
                    f"{host} sent more than {byte_size(MAX_BYTES)}, so this is not the archive "
                    f"that was asked for. {_WAY_OUT}"
                )
            if time.monotonic() > deadline:
                raise InputError(
                    f"The download from {host} took more than {duration(MAX_SECONDS)}. {_WAY_OUT}"
                )
            file.write(chunk)
