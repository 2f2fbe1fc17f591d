"""Reading the settings that say where the database, the broker and the files are."""

import math
import os
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import dj_database_url
from platformdirs import user_data_path

from myocore.common.errors import InputError
from myocore.common.trust import lab_authority

CACHE_FOLDER = "_MYOBENCH_CACHE"
WORKER_NAME = "_MYOBENCH_WORKER"
DIRECT_HOSTS = "_MYOBENCH_DIRECT_HOSTS"
"""These three are how a launcher tells its own processes, and are no settings."""

_NEEDED_APART = {
    "DATABASE_URL": "PostgreSQL, as postgresql://USER:PASSWORD@HOST/NAME",
    "REDIS_URL": "Redis, as redis://HOST:6379/0",
    "MYOBENCH_STORAGE_URL": "a shared folder by its full path, or s3://BUCKET/PREFIX",
    "MYOBENCH_SECRET_KEY": "the same on all machines, as from `openssl rand -hex 32`",
}
_SHORTEST_KEY = 50


def default_data_dir() -> Path:
    return Path(os.environ.get("MYOBENCH_DATA_DIR") or user_data_path("myobench"))


def public_url() -> str:
    """As a browser writes an origin: in small letters, and without its scheme's usual port."""
    # The client reads the same variable, and allows that ending.
    url = os.environ.get("MYOBENCH_URL", "").strip().rstrip("/").removesuffix("/api/v1")
    try:
        parts = urlsplit(url or "http://localhost")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError
        host = bracketed(parts.hostname.encode("idna").decode())
    except ValueError:
        raise InputError(
            "MYOBENCH_URL cannot be read. It is the address that people use, such as "
            "https://myo.example.org or http://192.168.1.20:8000."
        ) from None
    usual = parts.port in (None, 443 if parts.scheme == "https" else 80)
    origin = f"{parts.scheme}://{host}{'' if usual else f':{parts.port}'}"
    if parts.path or parts.query or parts.fragment or parts.username:
        raise InputError(
            "MYOBENCH_URL can hold only a host and a port, because MyoBench cannot be served "
            f"under a path. Set it to {origin}, or give MyoBench a host name or a port of its own."
        )
    return url and origin


def bracketed(host: str) -> str:
    """A host as a URL writes it."""
    return f"[{host}]" if ":" in host else host


def direct_hosts() -> list[str]:
    """The names by which people reach `serve --host` with no proxy in between."""
    return [name for name in os.environ.get(DIRECT_HOSTS, "").split(",") if name]


def missing_settings() -> list[str]:
    return [name for name in _NEEDED_APART if not os.environ.get(name)]


def require_settings() -> None:
    """For a process with no data folder to fall back on."""
    if missing := missing_settings():
        lines = [f"  {name}: {_NEEDED_APART[name]}" for name in missing]
        raise InputError("\n".join(["Set these in the environment, to run apart:", *lines]))
    if len(os.environ["MYOBENCH_SECRET_KEY"]) < _SHORTEST_KEY:
        raise InputError(
            f"MYOBENCH_SECRET_KEY needs at least {_SHORTEST_KEY} random characters. "
            "`openssl rand -hex 32` makes one."
        )


def _malformed(name: str) -> InputError:
    # The value may hold a password, so it is not repeated.
    return InputError(f"{name} cannot be read. It names {_NEEDED_APART[name]}.")


def database_settings() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL") or "postgresql:///myobench"
    try:
        found = dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError:
        raise _malformed("DATABASE_URL") from None
    if found["ENGINE"] != "django.db.backends.postgresql" or not found["NAME"]:
        raise _malformed("DATABASE_URL")
    options: Any = found.get("OPTIONS", {})
    options = {"connect_timeout": math.ceil(silent_seconds()), **options}
    return found | {"ENGINE": "myobench.infrastructure.database", "OPTIONS": options}


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    try:
        parts = urlsplit(url or "redis://")
        if parts.scheme not in ("redis", "rediss", "unix") or parts.port == 0:
            raise ValueError
    except ValueError:
        raise _malformed("REDIS_URL") from None
    if parts.scheme != "rediss":
        return url
    # Unless the address says so, Celery does not check the certificate.
    options = {"ssl_cert_reqs": "required", "ssl_ca_certs": lab_authority()}
    options |= parse_qsl(parts.query)
    # Celery also reads CERT_REQUIRED and its like, and the Redis client does not.
    options["ssl_cert_reqs"] = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    if options["ssl_cert_reqs"] not in ("required", "optional", "none"):
        raise _malformed("REDIS_URL")
    return parts._replace(query=urlencode({k: v for k, v in options.items() if v})).geturl()


def storage_settings() -> dict[str, Any]:
    url = os.environ.get("MYOBENCH_STORAGE_URL") or str(default_data_dir().absolute() / "files")
    folder = unquote(url.removeprefix("file://")) if url.startswith("file://") else url
    if Path(folder).is_absolute():
        return {
            "BACKEND": "myobench.infrastructure.storage.folder.FolderStorage",
            "OPTIONS": {"location": folder},
        }
    bucket, _, prefix = url.removeprefix("s3://").partition("/")
    if not (url.startswith("s3://") and bucket) or "@" in bucket or ":" in bucket:
        raise _malformed("MYOBENCH_STORAGE_URL")
    options = {
        "bucket": bucket,
        "prefix": prefix.strip("/"),
        "cache": os.environ.get(CACHE_FOLDER, ""),
        "cache_bytes": _amount("MYOBENCH_CACHE_GB", "gigabytes", 10) * 1e9,
    }
    return {"BACKEND": "myobench.infrastructure.storage.bucket.BucketStorage", "OPTIONS": options}


def silent_seconds() -> float:
    """How long a service may say nothing, before its connection is doubted."""
    return min(_amount("MYOBENCH_SILENT_SECONDS", "seconds", 10), 3600)


def _amount(name: str, unit: str, default: float) -> float:
    try:
        if 0 < (amount := float(os.environ.get(name) or default)) < math.inf:
            return amount
    except ValueError:
        pass
    raise InputError(f"{name} is a number of {unit} above 0, such as {default}.")
