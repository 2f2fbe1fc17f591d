"""What can stand between MyoBench and a service: a relay on loopback that tests make misbehave."""

import asyncio
import ssl
import threading
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

HOST = "127.0.0.1"


class Relay:
    """`target` is a port, or the path of a Unix socket. With a certificate, the relay ends TLS."""

    def __init__(self, target, certificate=None, postgres=False):
        self.target, self._postgres, self._tls = target, postgres, None
        if certificate:
            self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            self._tls.load_cert_chain(*certificate)
        self.sent = bytearray()
        """All that the clients have sent."""
        self.answering = lambda block: block
        """What is passed on, for each block of an answer."""
        self.down = False
        """While it is, connections are accepted and nothing is passed on."""
        self._era, self._writers = 0, []

    def fail_over(self):
        """The connections so far stay open, and never carry another byte. New ones work."""
        self._era += 1

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        listening = asyncio.start_server(
            self._serve, HOST, 0, ssl=None if self._postgres else self._tls
        )
        self._server = self._loop.run_until_complete(listening)
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _close(self):
        self._server.close()
        for writer in self._writers:
            writer.transport.abort()
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=5)

    async def _serve(self, reader, writer):
        era = None if self.down else self._era
        self._writers.append(writer)
        with suppress(OSError, asyncio.IncompleteReadError):
            if self._postgres:
                # Its clients first ask, in eight bytes, whether they may speak TLS.
                await reader.readexactly(8)
                writer.write(b"S")
                await writer.start_tls(self._tls)
            if isinstance(self.target, int):
                answers, onward = await asyncio.open_connection(HOST, self.target)
            else:
                answers, onward = await asyncio.open_unix_connection(self.target)
            self._writers.append(onward)
            await asyncio.gather(
                self._carry(reader, onward, era, lambda block: self.sent.extend(block) or block),
                self._carry(answers, writer, era, lambda block: self.answering(block)),
            )

    async def _carry(self, source, sink, era, change):
        with suppress(OSError):
            while block := await source.read(2**16):
                if era == self._era and not self.down:
                    sink.write(change(block))
        if era == self._era and not self.down:
            sink.close()


@pytest.fixture
def relay():
    """A function that starts one before a port, a socket or an address."""
    with ExitStack() as stack:

        def start(target, *more, **options):
            is_address = isinstance(target, str) and "://" in target
            own = urlsplit(target).port or urlsplit(target).path if is_address else target
            return stack.enter_context(Relay(own, *more, **options))

        yield start


@pytest.fixture
def relayed_database(transactional_db, relay, monkeypatch):
    """A function that gives a relay to the tests' database, and a connection of Django's by it."""
    from django.db import connection

    from myobench.infrastructure.environment import database_settings

    with ExitStack() as stack:

        def connect(query="", *certificate):
            own = connection.settings_dict
            way = relay(f"{own['HOST']}/.s.PGSQL.5432", certificate, postgres=bool(certificate))
            url = f"postgresql://{own['USER']}@{HOST}:{way.port}/{own['NAME']}?{query}"
            monkeypatch.setenv("DATABASE_URL", url)
            made = type(connection.copy())(own | database_settings())
            stack.callback(made.close)
            return way, made

        yield connect
