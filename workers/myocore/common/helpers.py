"""Helper processes, for work that Python's threads cannot share out.

They are plain child programs, since a Celery worker may not use multiprocessing and the pools that
are built on it. Each ends when its pipe closes, so none outlives a parent that was killed.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from myocore.common.errors import ServiceError
from myocore.common.machine import WORKER_ENVIRONMENT

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_AHEAD = 4
"""Items in hand for each helper, so that none waits for the caller."""


class HelperLost(ServiceError):
    """A helper ended without an answer."""


def in_helpers(
    function: Callable[[Item], Answer], items: Iterable[Item], processes: int
) -> Generator[Answer, None, None]:
    """As `map`: answers and errors come in the items' order. Closing it ends the helpers.

    Each helper is sent the function once, so it may keep what it has opened.
    """
    helpers: list[subprocess.Popen[bytes]] = []
    idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
    told: set[int] = set()

    def ask(item: Item) -> Answer:
        helper = idle.get()
        try:
            messages = [item] if helper.pid in told else [function, item]
            told.add(helper.pid)
            answer, error = _exchange(helper, messages)
        finally:
            idle.put(helper)
        if error:
            raise error
        return answer

    threads, pending = ThreadPoolExecutor(processes), deque[Future[Answer]]()
    try:
        for _ in range(processes):
            helpers.append(_start())
            idle.put(helpers[-1])
        for item in items:
            pending.append(threads.submit(ask, item))
            if len(pending) > _AHEAD * processes:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for helper in helpers:
            helper.kill()
        threads.shutdown(cancel_futures=True)
        for helper in helpers:
            with suppress(OSError), helper:
                pass


def _start() -> "subprocess.Popen[bytes]":
    # It finds modules where this process does, and not in whatever folder it is started in.
    paths = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **WORKER_ENVIRONMENT, "PYTHONPATH": paths},
    )


def _exchange(helper: "subprocess.Popen[bytes]", messages: list[Any]) -> Any:
    assert helper.stdin and helper.stdout
    try:
        helper.stdin.write(b"".join(map(pickle.dumps, messages)))
        helper.stdin.flush()
        return pickle.load(helper.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        raise HelperLost("A helper process was ended, most likely for lack of memory.") from None


def _serve() -> None:
    # Ctrl-C is the parent's to act on, and whatever a library prints must stay out of the answers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(EOFError, BrokenPipeError), os.fdopen(answers, "wb") as output:
        function = pickle.load(sys.stdin.buffer)
        while True:
            item = pickle.load(sys.stdin.buffer)
            try:
                reply: tuple[Any, Exception | None] = function(item), None
            except Exception as error:
                reply = None, error
            output.write(pickle.dumps(reply))
            output.flush()


if __name__ == "__main__":
    _serve()
