"""The rules by which workers are shared, played through in simulated time."""

from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from myobench.datasets.models import Import
from myobench.experiments.models import WorkUnit
from myobench.infrastructure.jobs.queues import FILES, FITS
from myobench.operations.scheduling.forecast import starts
from myobench.operations.scheduling.rules import Line, Request, Running, Scene, offered

HALF_HOUR = 1800
_numbers = count()


def line(lab, seconds, jobs=1, member=1, kind=WorkUnit, **more):
    """Each is asked for after those made before it."""
    since = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=(number := next(_numbers)))
    request = Request(kind.queue, lab, member, str(number))
    return Line(request, kind, {}, seconds, since, jobs=jobs, **more)


def server(workers, *lines, machines=1):
    return Scene({FITS: workers, FILES: 4 * machines}, machines, list(lines))


def busy(workers, first, *later, machines=1):
    """The first has taken all that it may before the others come."""
    scene = server(workers, first, machines=machines)
    queue = first.request.queue
    while len(scene.on(queue)) < scene.processes[queue] and offered(scene, queue):
        scene.start(first, queue)
    scene.lines += later
    return scene


def times(scene):
    found = {one: [] for one in scene.lines}
    for seconds, _, one in starts(scene):
        found[one].append(round(seconds))
    return found


@pytest.mark.parametrize("workers", [1, 2, 4, 16])
@pytest.mark.parametrize("whose", [("B", 1), ("A", 2), ("A", 1)])
def test_a_one_minute_job_does_not_wait_for_half_hour_fits(workers, whose):
    quick = line(whose[0], 3, 20, member=whose[1])
    assert times(busy(workers, line("A", HALF_HOUR, 40), quick))[quick][-1] < 60


@pytest.mark.parametrize(
    ("workers", "seconds", "held"),
    [(2, 3, 2), (2, 30, 2), (2, HALF_HOUR, 2), (16, 3, 16), (16, HALF_HOUR, 14)],
)
def test_someone_alone_gets_the_fitting_processes_and_no_spare(workers, seconds, held):
    begun = list(starts(server(workers, line("A", seconds, 40))))
    assert sum(at == 0 for at, _, _ in begun) == held
    assert {worker for _, worker, _ in begun} == {FITS}


def test_labs_get_equal_shares_however_much_each_asks_for_and_so_do_members():
    many = [line("A", 3, 100, member=1) for _ in range(6)]
    colleague, other = line("A", 3, 100, member=2), line("B", 3, 100)
    begun = [
        one
        for _, (_, _, one) in zip(
            range(120), starts(server(2, *many, colleague, other)), strict=False
        )
    ]
    assert begun.count(other) == pytest.approx(60, abs=2)
    assert begun.count(colleague) == pytest.approx(30, abs=2)
    assert [begun.count(one) for one in many] == pytest.approx([5] * 6, abs=1)


def test_one_worker_is_shared_by_time_and_not_by_turns():
    slow, quick = line("A", 9, 200), line("B", 1, 600)
    found = times(server(1, slow, quick))
    assert sum(at < 360 for at in found[quick]) == pytest.approx(180, rel=0.1)


@pytest.mark.parametrize("workers", [1, 2])
def test_long_fits_are_not_starved_by_short_ones(workers):
    short, long = line("A", 5, 10**6), line("B", HALF_HOUR, 2)
    first, second = times(busy(workers, short, line("C", 5, 10**6), long))[long]
    assert first <= 10
    assert second < first + 2 * HALF_HOUR


def test_the_first_worker_that_comes_free_goes_to_the_lab_that_has_none():
    theirs = line("B", HALF_HOUR, 5)
    first, second, *_ = times(busy(2, line("A", HALF_HOUR, 40), theirs))[theirs]
    assert first == HALF_HOUR < second


def test_fits_that_were_thought_short_are_passed_once_they_prove_slow():
    scene = busy(2, line("A", 1, 40), quick := line("B", 3))
    assert offered(scene, FILES) == []
    for one in scene.running:
        one.elapsed = 11
    assert offered(scene, FILES) == [quick]


@pytest.mark.parametrize("machines", [1, 3])
def test_each_machine_lends_one_spare(machines):
    quick = line("B", 3, 20)
    found = times(busy(2, line("A", HALF_HOUR, 40), quick, machines=machines))
    assert found[quick].count(0) == machines


def test_one_labs_imports_leave_room_for_anothers_and_all_leave_room_for_quick_work():
    second, third, preview = (
        line(lab, s, kind=Import) for lab, s in (("B", 600), ("C", 600), ("C", 3))
    )
    mine = line("A", 600, 10, kind=Import)
    found = times(busy(2, mine, second, third, preview))
    assert (found[second], found[preview], found[third]) == ([0], [0], [600])


def test_imports_that_were_thought_quick_do_not_shut_another_lab_out():
    scene = busy(2, line("A", 2, 10, kind=Import), other := line("B", 600, kind=Import))
    for one in scene.running:
        one.elapsed = 600
    assert (len(scene.running), offered(scene, FILES)) == (3, [other])


def test_a_job_that_is_late_is_expected_to_take_as_long_again():
    scene = server(1, waiting := line("B", 600))
    scene.running.append(Running(line("A", 5).request, FITS, 5, elapsed=300))
    assert times(scene)[waiting] == [300]
