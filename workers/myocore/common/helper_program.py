"""What a helper process runs: `helper_program MODULE... [READ WRITE]...`.

It answers on its standard input and output, and forks a copy of itself for each pair of pipes.
"""

import gc
import os
import pickle
import select
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module

PARENT_VARIABLE = "_MYOBENCH_PARENT"


def main(arguments: list[str]) -> None:
    # Ctrl-C is the parent's to act on, and whatever a library prints must stay out of the answers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ends = [os.dup(0), os.dup(1), *(int(word) for word in arguments if word.isdecimal())]
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.disable()
    for module in (word for word in arguments if not word.isdecimal()):
        import_module(module)
    gc.freeze()
    gc.enable()
    # Nothing has been computed yet, so no library has threads that a fork would lose.
    own = next((at for at in range(2, len(ends), 2) if not os.fork()), 0)
    for other in ends[:own] + ends[own + 2 :]:
        os.close(other)
    threading.Thread(target=_leave_with_parent, args=[ends[own]], daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        _serve(*ends[own : own + 2])
    os._exit(0)


def _serve(reading: int, writing: int) -> None:
    with os.fdopen(reading, "rb") as questions, os.fdopen(writing, "wb") as answers:
        while True:
            function, arguments = pickle.load(questions)
            try:
                reply = pickle.dumps((function(*arguments), None))
            except BaseException as error:
                reply = _failure(error)
            answers.write(reply)
            answers.flush()


def _failure(error: BaseException) -> bytes:
    """The error with its traceback, or only the traceback if the error cannot be sent."""
    where = "In a helper process:\n" + "".join(traceback.format_exception(error))
    with suppress(Exception):
        error.add_note(where)
        if isinstance(pickle.loads(reply := pickle.dumps((None, error)))[1], Exception):
            return reply
    return pickle.dumps((None, RuntimeError(where)))


def _leave_with_parent(reading: int) -> None:
    """In the middle of a long fit too."""
    if hasattr(select, "poll"):
        (watch := select.poll()).register(reading, select.POLLHUP)
        watch.poll()
    else:
        import psutil

        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(int(os.environ[PARENT_VARIABLE]))
            while parent.is_running():
                time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1:])
