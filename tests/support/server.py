"""A real `myobench serve`, as a user starts it."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import httpx
import psutil
import pytest

from myobench.client import Client

COMMAND = str(Path(sys.executable).with_name("myobench"))
_NOT_INHERITED = (
    *("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "AWS_", "PG"),
    *("MYOBENCH_URL", "MYOBENCH_STORAGE_URL", "MYOBENCH_SECRET_KEY", "MYOBENCH_LOG_FORMAT"),
)


def environment(**more):
    return {k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)} | more


def myobench(*arguments, prefix=(), **more):
    return subprocess.run(
        [*prefix, COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=600,
        env=environment(**more),
    )


def answer(*arguments, **more):
    """The JSON that a command prints."""
    done = myobench(*arguments, "--json", **more)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def eventually(condition, seconds=120):
    """The condition's value, once it is true. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return value


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Server:
    def __init__(self, folder, *options, prefix=(), command=COMMAND, **variables):
        self._program, self._variables = [*prefix, command], variables
        self.data, self._log = folder / "data", folder / "server.log"
        self._options, self.port, self.process = options, 0, None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.stop()

    @property
    def log(self):
        return self._log.read_text()

    def start(self):
        command = ["serve", "--port", self.port, "--data-dir", self.data, *self._options]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                list(map(str, [*self._program, *command])),
                stdout=log,
                stderr=log,
                env=environment(**self._variables),
            )
        eventually(lambda: "Ctrl-C stops it" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.url, self.port = re.search(r"ready at (https?://\S+:(\d+))", self.log).groups()

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)

    def processes(self):
        own = psutil.Process(self.process.pid)
        return [own, *own.children(recursive=True)]

    def service(self, name):
        state = json.loads((self.data / "running.json").read_text())
        return psutil.Process(state["processes"][name]["pid"])

    def healthy(self):
        with suppress(httpx.HTTPError):
            return httpx.get(f"{self.url}/healthz").status_code == 200
        return False

    def create_user(self, **more):
        """A new user's `token` and `password_link`."""
        return answer("user", "create", f"user-{uuid4().hex[:8]}", "--data-dir", self.data, **more)

    def client(self, **more):
        return Client(self.url, self.create_user(**more)["token"])


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for the tests that do it no harm. Each makes a user and a lab of its own."""
    with Server(tmp_path_factory.mktemp("server"), "--no-demo") as running:
        yield running
    assert "Traceback" not in running.log
