"""Private servers on loopback: Debian's PostgreSQL and Redis, and moto's S3."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from support.compose import SERVICES
from support.server import environment, eventually

HOST = "127.0.0.1"


def free_port():
    with socket.create_server((HOST, 0)) as unused:
        return unused.getsockname()[1]


def listens(port):
    with suppress(OSError), socket.create_connection((HOST, port)):
        return True
    return False


@contextmanager
def running(command, ready, stop=signal.SIGTERM, variables=None, **options):
    with tempfile.TemporaryFile("w+") as log:
        words = list(map(str, command))
        own = environment(**variables or {})
        process = subprocess.Popen(words, stdout=log, stderr=log, env=own, **options)
        try:
            eventually(lambda: process.poll() is not None or ready())
            assert process.poll() is None, (log.seek(0), log.read())[1]
            yield
        finally:
            process.send_signal(stop)
            process.wait(60)


class Postgres:
    def __init__(self):
        self.port, self.password = free_port(), secrets.token_hex(8) + "@/#"

    def url(self, name, port=None):
        return f"postgresql://myobench@{HOST}:{port or self.port}/{name}"

    def connect(self, name):
        return psycopg.connect(self.url(name), password=self.password, autocommit=True)

    def answers(self):
        with suppress(psycopg.OperationalError), self.connect("postgres"):
            return True
        return False

    def new_database(self):
        with self.connect("postgres") as connection:
            connection.execute(f"CREATE DATABASE {(name := 'd' + secrets.token_hex(4))}")
        return name


@pytest.fixture(scope="session")
def postgres():
    if not (found := sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))):
        pytest.skip("no PostgreSQL of the system's: apt install postgresql")
    server, programs = Postgres(), found[-1].parent
    # PostgreSQL will not run as root, and pytest's folders are closed to other users.
    account = {"user": "postgres", "group": "postgres", "extra_groups": []}
    account = account if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as home:
        Path(home, "password").write_text(server.password)
        if account:
            for path in (home, Path(home, "password")):
                shutil.chown(path, "postgres")
        options = ["-N", "-Umyobench", "-Ascram-sha-256", "--pwfile=password", "-EUTF8"]
        create = [programs / "initdb", *options, "--locale=C", "data"]
        subprocess.run(create, cwd=home, check=True, capture_output=True, **account)
        program, *rest = SERVICES["postgres"]["command"]
        private = ["-D", "data", "-h", HOST, "-p", server.port, "-k", home, "-F"]
        command = [programs / program, *rest, *private]
        with running(command, server.answers, signal.SIGINT, cwd=home, **account):
            yield server


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("no Redis of the system's: apt install redis-server")
    command = [*SERVICES["redis"]["command"], "--bind", HOST, "--port", port := free_port()]
    with running(command, lambda: listens(port), cwd=tmp_path_factory.mktemp("redis")):
        yield f"redis://{HOST}:{port}/0"


class S3:
    def __init__(self, port):
        import boto3

        self.variables = {
            "AWS_ENDPOINT_URL": (endpoint := f"http://{HOST}:{port}"),
            "AWS_ACCESS_KEY_ID": "tests",
            "AWS_SECRET_ACCESS_KEY": "tests",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        session = boto3.Session("tests", "tests", region_name="us-east-1")
        self._client = session.client("s3", endpoint_url=endpoint)
        self._client.create_bucket(Bucket="lab")

    def new_url(self):
        return f"s3://lab/myobench/{secrets.token_hex(4)}"

    def files(self, url):
        """The bytes of each file by its name."""
        prefix = url.removeprefix("s3://lab/") + "/"
        pages = self._client.get_paginator("list_objects_v2").paginate(Bucket="lab", Prefix=prefix)
        keys = [one["Key"] for page in pages for one in page.get("Contents", [])]
        bodies = (self._client.get_object(Bucket="lab", Key=key)["Body"] for key in keys)
        return {k.removeprefix(prefix): body.read() for k, body in zip(keys, bodies, strict=True)}


@pytest.fixture(scope="session")
def s3():
    command = [sys.executable, "-m", "moto.server", "-H", HOST, "-p", port := free_port()]
    with running(command, lambda: listens(port)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
            server = S3(port)
        yield server


@pytest.fixture
def use_storage(s3, settings, monkeypatch):
    """A function that points this process at a folder or a bucket, as the variable does."""
    from myobench.infrastructure.environment import CACHE_FOLDER, storage_settings

    def use(url, cache=""):
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            monkeypatch.delenv(name)
        chosen = {"MYOBENCH_STORAGE_URL": str(url), CACHE_FOLDER: str(cache)}
        for name, value in (s3.variables | chosen).items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {"default": storage_settings()}

    return use


@pytest.fixture
def move(files, use_storage, tmp_path):
    """A function that turns this process to an empty database and storage."""
    from django.db import connection

    from myobench.operations.installation import upgrade

    upgrade()
    first = connection.settings_dict["NAME"]

    def turn_to(name):
        connection.close()
        connection.settings_dict["NAME"] = name

    def move(url=tmp_path / "restored"):
        connection.cursor().execute("CREATE DATABASE restored")
        turn_to("restored")
        use_storage(url)

    yield move
    turn_to(first)
    connection.cursor().execute("DROP DATABASE IF EXISTS restored")
