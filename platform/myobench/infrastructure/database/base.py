"""The backend itself. Django looks for these names."""

import os
from typing import Any

from django.db.backends.postgresql import base

from myobench.infrastructure.authorities import trusted_file
from myobench.infrastructure.database.watched import WatchedConnection
from myocore.common.trust import lab_authority

_OWN_FILE = "~/.postgresql/root.crt"


class _Driver:
    """psycopg, with our kind of connection."""

    connect = WatchedConnection.open

    def __getattr__(self, name: str) -> Any:
        return getattr(base.DatabaseWrapper.Database, name)


class DatabaseWrapper(base.DatabaseWrapper):
    Database: Any = _Driver()

    def get_connection_params(self) -> dict[str, Any]:
        given = super().get_connection_params()
        mode = given.get("sslmode") or os.environ.get("PGSSLMODE")
        if mode not in ("verify-ca", "verify-full") or _names_an_authority(given):
            return given
        # With no check of the host's name, anyone's certificate from a public authority would do.
        file = trusted_file() if mode == "verify-full" else lab_authority()
        return given | {"sslrootcert": file} if file else given


def _names_an_authority(given: dict[str, Any]) -> bool:
    """In one of libpq's own ways. Otherwise libpq trusts nobody."""
    named = given.get("sslrootcert") or os.environ.get("PGSSLROOTCERT")
    # Unlike pathlib, these raise nothing for an account with no home that it can read.
    return bool(named) or os.path.exists(os.path.expanduser(_OWN_FILE))  # noqa: PTH110, PTH111
