"""Telling an outage of the database or the storage from a fault of ours."""

import logging
import time

from django.db import InterfaceError, OperationalError

from myocore.common.errors import ServiceError

_QUIET_SECONDS = 60
# PostgreSQL's codes for a broken connection, too many connections, and a server that stops.
_AWAY = ("08", "53300", "57P")


def is_database_outage(error: BaseException | None) -> bool:
    """A deadlock or a cancelled statement is an OperationalError too, and has a code of its own."""
    code = getattr(error and error.__cause__, "sqlstate", None)
    away = not code or code.startswith(_AWAY)
    return away and isinstance(error, OperationalError | InterfaceError)


class OneLineForAnOutage(logging.Filter):
    """Every request and job fails alike, so a process says it once a minute, with no traceback."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        arguments = record.args if isinstance(record.args, tuple) else ()
        mentioned = (one for one in arguments if isinstance(one, BaseException))
        error = record.exc_info[1] if record.exc_info else next(mentioned, None)
        if is_database_outage(error):
            kind, start = "database", "The database cannot be reached: "
        elif isinstance(error, ServiceError) and record.exc_info:
            kind, start = str(error), ""
        else:
            return True
        now = time.monotonic()
        self._said = {key: at for key, at in self._said.copy().items() if now - at < _QUIET_SECONDS}
        if kind in self._said:
            return False
        self._said[kind] = now
        record.msg, record.args = start + str(error).partition("\n")[0], ()
        record.exc_info = record.exc_text = None
        return True
