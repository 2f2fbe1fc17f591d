import os
import subprocess
import sys
import time

import psutil
import pytest

from myocore.common import helper_pool
from myocore.common.helper_pool import HelperLost, Helpers
from myocore.evaluation.helpers import dismiss_helpers, fitting_helpers
from support.helpers import helpers
from support.server import alive, eventually


@pytest.fixture(params=[True, False], ids=["forked", "started singly"])
def pool(request, monkeypatch):
    dismiss_helpers()
    monkeypatch.setattr(helper_pool, "FORKS", request.param and helper_pool.FORKS)
    with Helpers(3) as started:
        yield started


def test_answers_and_errors_come_in_order_whatever_is_printed(pool):
    assert pool.submit(print, "a library's greeting").result() is None
    answers = pool.map(int, [*map(str, range(40)), "x", "41"])
    assert [next(answers) for _ in range(40)] == list(range(40))
    with pytest.raises(ValueError, match="'x'"):
        next(answers)


def test_a_helper_that_dies_is_an_error_and_not_a_wait(pool):
    with pytest.raises(HelperLost, match="lack of memory"):
        list(pool.map(os._exit, range(20)))


def test_any_error_comes_with_the_helpers_traceback(pool):
    with pytest.raises(RuntimeError, match=r"(?s)In a helper process.*SystemExit: gone"):
        pool.submit(sys.exit, "gone").result()
    assert pool.all_wait()


def test_closing_ends_helpers_that_are_busy(pool):
    busy = [pool.submit(time.sleep, 3600) for _ in range(5)]
    running = eventually(lambda: len(found := helpers()) == 3 and found)
    pool.close()
    eventually(lambda: not any(map(alive, running)))
    assert all(future.done() for future in busy)


def test_the_next_run_finds_the_helpers_ready_unless_the_last_was_interrupted():
    with fitting_helpers(2) as first:
        pass
    with pytest.raises(KeyboardInterrupt), fitting_helpers(2) as second:
        raise KeyboardInterrupt
    with fitting_helpers(2) as third:
        assert third.submit(abs, -3).result() == 3
    assert first is second is not third


def test_a_helper_that_died_between_runs_is_replaced():
    dismiss_helpers()
    with fitting_helpers(2) as first:
        victim = psutil.Process(first.submit(os.getpid).result())
    victim.kill()
    eventually(lambda: not first.all_wait())
    with fitting_helpers(2) as second:
        assert list(second.map(abs, range(-9, 0))) == list(range(9, 0, -1))


def test_no_helper_outlives_a_parent_that_is_killed():
    script = (
        "import time; from myocore.common.helper_pool import Helpers;"
        "list(Helpers(2).map(time.sleep, [3600, 3600]))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        running = eventually(lambda: len(found := helpers(parent.pid)) == 2 and found)
        parent.kill()
    assert eventually(lambda: not any(map(alive, running)))
