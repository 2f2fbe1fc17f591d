"""Helper processes, for work that Python's threads cannot share out.

They are plain child programs. A Celery worker may not use multiprocessing or the pools that are
built on it, and those pools either load the libraries once in every process or run the caller's
script again. A helper ends when its pipe closes, so none is left behind by a parent that is killed.
"""

import os
import pickle
import select
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import IO, Any, Self, TypeVar

import psutil

from myocore.common.errors import ServiceError
from myocore.common.helper_program import PARENT_VARIABLE
from myocore.common.machine import WINDOWS, WORKER_ENVIRONMENT

Answer = TypeVar("Answer")

FORKS = sys.platform == "linux" and not WINDOWS
"""Whether one helper loads the libraries, and the others are copies of it."""
_AHEAD = 4


class HelperLost(ServiceError):
    """A helper ended without an answer."""


class Helpers:
    """So many processes, which begin at once to import the modules in `preload`."""

    def __init__(self, processes: int, *preload: str) -> None:
        self.processes = processes
        self._idle: SimpleQueue[tuple[IO[bytes], IO[bytes]]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(processes)
        self._programs: list[subprocess.Popen[bytes]] = []
        self._pipes = ExitStack()
        self._hearing: list[int] = []
        try:
            for copies in [processes - 1] if FORKS else [0] * processes:
                self._start(copies, preload)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        """The function has to be one that a helper can import."""
        return self._threads.submit(self._ask, function, arguments)

    def map(self, function: Callable[..., Answer], items: Iterable[Any]) -> Iterator[Answer]:
        """Answers and errors in the items' order. Only a few are made before they are taken."""
        pending = deque[Future[Answer]]()
        for item in items:
            pending.append(self.submit(function, item))
            if len(pending) > _AHEAD * self.processes:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def all_wait(self) -> bool:
        """Whether none has died. Ask only when no answer is due."""
        ended = select.select(self._hearing, [], [], 0)[0] if FORKS else []
        return not ended and all(program.poll() is None for program in self._programs)

    def close(self) -> None:
        """End them, whatever they are doing."""
        for program in self._programs:
            with suppress(ProcessLookupError, psutil.Error):
                if FORKS:
                    os.killpg(program.pid, signal.SIGKILL)
                else:
                    _terminate(program) if WINDOWS else program.kill()
        self._programs = []
        self._threads.shutdown(cancel_futures=True)
        with suppress(OSError):
            self._pipes.close()

    def _start(self, copies: int, preload: tuple[str, ...]) -> None:
        theirs: list[int] = []
        try:
            for _ in range(copies):
                (asked, asking), (hearing, answering) = os.pipe(), os.pipe()
                theirs += [asked, answering]
                self._hearing.append(hearing)
                kept = self._pipes.enter_context
                self._idle.put((kept(os.fdopen(asking, "wb")), kept(os.fdopen(hearing, "rb"))))
            # It finds modules where this process does, and not in the folder that it starts in.
            paths = os.pathsep.join(filter(None, sys.path))
            program = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "myocore.common.helper_program",
                    *preload,
                    *map(str, theirs),
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=theirs,
                process_group=0 if FORKS else None,
                env={
                    **os.environ,
                    **WORKER_ENVIRONMENT,
                    "PYTHONPATH": paths,
                    PARENT_VARIABLE: str(os.getpid()),
                },
            )
        finally:
            for descriptor in theirs:
                os.close(descriptor)
        self._programs.append(self._pipes.enter_context(program))
        assert program.stdin and program.stdout
        self._idle.put((program.stdin, program.stdout))

    def _ask(self, function: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer:
        question = pickle.dumps((function, arguments))
        asking, hearing = pipes = self._idle.get()
        try:
            asking.write(question)
            asking.flush()
            answer, error = pickle.load(hearing)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise HelperLost(
                "A worker process was ended, most likely for lack of memory."
            ) from None
        finally:
            self._idle.put(pipes)
        if error:
            raise error
        return answer


def _terminate(program: subprocess.Popen[bytes]) -> None:
    """On Windows an environment's python.exe only starts the real one, which holds the files."""
    started = psutil.Process(program.pid).children() if program.poll() is None else []
    program.terminate()
    for process in started:
        process.terminate()
        process.wait(5)
