"""A connection that tells a slow answer from one that will never come.

A time limit cannot: a migration or a wait for a lock may rightly take hours. Nor can TCP's
keepalive, since a proxy in between goes on acknowledging. So after a silence we ask the server,
on a new connection, whether it is still working for this one.
"""

import math
import threading
import time
from contextlib import suppress
from typing import Any, Self, TypeVar

import psycopg
from psycopg.abc import PQGen

from myobench.infrastructure.environment import silent_seconds

Result = TypeVar("Result")

# A pooler makes up the process id that libpq reports, so we ask for the true one. The keepalive
# is the server's: it frees the locks of a machine that has vanished, which by default takes hours.
_INTRODUCE = """
    SELECT pid, extract(epoch FROM backend_start)::text,
        set_config('tcp_keepalives_idle', %(seconds)s, false),
        set_config('tcp_keepalives_interval', %(seconds)s, false),
        set_config('tcp_keepalives_count', '3', false)
    FROM pg_stat_get_activity(pg_backend_pid())
"""
_SESSION = "FROM pg_stat_activity WHERE pid = %s AND extract(epoch FROM backend_start)::text = %s"
_WORKING = f"SELECT 1 {_SESSION} AND wait_event_type IS DISTINCT FROM 'Client'"
_END = f"SELECT pg_terminate_backend(pid) {_SESSION}"
_FULL = ("too many", "connection slots")
_LAST_CHANCE_SECONDS = 1


class _Silent(Exception):
    pass


class WatchedConnection(psycopg.Connection[Any]):
    _address: dict[str, Any]
    _patience = math.inf
    _session: tuple[int, str] | None = None

    @classmethod
    def open(cls, **address: Any) -> Self:
        made = cls.connect(**address, autocommit=True)
        made._address, made._patience = address, silent_seconds()
        try:
            found = made.execute(_INTRODUCE, {"seconds": str(math.ceil(made._patience))})
            made._session = found.fetchall()[0][:2]
        except BaseException:
            made.close()
            raise
        made.autocommit = False
        return made

    def wait(self, gen: PQGen[Result], *args: Any, **kwargs: Any) -> Result:
        """psycopg does all its waiting here."""
        try:
            return super().wait(self._watching(gen), *args, **kwargs)
        except _Silent:
            self.pgconn.finish()
            if self._session:
                threading.Thread(target=self._end_session, daemon=True).start()
            raise psycopg.OperationalError("the connection has gone silent") from None

    def _watching(self, steps: PQGen[Result]) -> PQGen[Result]:
        """The same steps. Several times a second, they are told whether the socket is ready."""
        deadline, doubted = time.monotonic() + self._patience, False
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    deadline, doubted = time.monotonic() + self._patience, False
                elif time.monotonic() > deadline:
                    if doubted:
                        raise _Silent
                    # The server may have just finished, with its answer on the way.
                    doubted = not self._server_is_working()
                    more = min(self._patience, _LAST_CHANCE_SECONDS if doubted else math.inf)
                    deadline = time.monotonic() + more
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    def _server_is_working(self) -> bool:
        try:
            return bool(self._session and self._ask(_WORKING))
        except psycopg.Error as error:
            # A server with no room for another connection is at least there.
            return any(words in str(error) for words in _FULL)

    def _end_session(self) -> None:
        """The server may know nothing of our leaving, and would keep this session's locks."""
        while True:
            with suppress(psycopg.OperationalError):
                self._ask(_END)
                return
            time.sleep(self._patience)

    def _ask(self, query: str) -> list[Any]:
        # It has no session to ask about, so a silence simply ends it.
        with self.connect(**self._address, autocommit=True) as other:
            other._patience = self._patience
            return other.execute(query, self._session).fetchall()
