"""When each waiting job is likely to start: the rules, played forward on the estimates."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile

from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs import limits
from myobench.infrastructure.jobs.models import Status, Tracked
from myobench.infrastructure.jobs.places import Place
from myobench.infrastructure.jobs.queues import QUEUES
from myobench.operations.scheduling.lines import request_key
from myobench.operations.scheduling.rules import Line, Running, Scene, faded, fair_order, offered
from myobench.operations.scheduling.scenes import read_scene

_EFFORT = 10_000
"""Rows that a forecast weighs in all. A page asks for one every second."""
_MOMENT = 0.01


def starts(scene: Scene) -> Iterator[tuple[float, str, Line]]:
    """Each job's start in seconds from now, its process's queue, and its line. This uses up the
    scene, and ends early if the queue is too long to play through."""
    now, effort = 0.0, _EFFORT
    # Of a job that is late already, the best guess is that it takes as long again.
    ends = {
        one: one.elapsed if _is_late(one) else one.seconds - one.elapsed for one in scene.running
    }
    while scene.lines and effort > 0:
        for worker, processes in scene.processes.items():
            while len(scene.on(worker)) < processes and (lines := offered(scene, worker)):
                ends[scene.start(lines[0], worker)] = now + lines[0].seconds
                yield now, worker, lines[0]
        if not ends:
            return
        effort -= len(scene.lines) + len(scene.running) + len(scene.used)
        quick = (one for one in scene.running if not one.outlasts(limits.SLOW_SECONDS))
        waits = [min(ends.values()) - now, *(limits.SLOW_SECONDS - one.elapsed for one in quick)]
        now += (step := max(0, min(waits)) + _MOMENT)
        scene.used = {request: faded(seconds, step) for request, seconds in scene.used.items()}
        for one in list(scene.running):
            one.elapsed += step
            if ends[one] <= now:
                scene.used[one.request] = scene.used.get(one.request, 0) + one.elapsed
                scene.running.remove(one)
                del ends[one]


def _is_late(one: Running) -> bool:
    return one.elapsed > one.seconds


def startable() -> Counter[str]:
    """By queue, how many jobs its free processes could take now."""
    scene = read_scene()
    # A worker may listen before it has said that it is there.
    unknown = Counter(
        one.request.queue for one in scene.lines if one.request.queue not in scene.processes
    )
    return unknown + Counter(
        worker for _, worker, _ in takewhile(lambda one: not one[0], starts(scene))
    )


class Forecast:
    """Of all that waits now."""

    def __init__(self) -> None:
        scene = read_scene(QUEUES)
        self._served = {one.request.key for one in scene.running}
        self._places: dict[Line, Place] = {}
        self._ahead: Counter[str] = Counter()
        self._workers = set(scene.processes)
        self._late = {
            one.request.queue
            for one in scene.running
            if _is_late(one) and one.elapsed > limits.SLOW_SECONDS
        }
        for seconds, _, line in starts(scene):
            self._add(line, seconds)
        for line in sorted(scene.lines, key=fair_order(scene)):
            self._add(line, None)

    def _add(self, line: Line, seconds: float | None) -> None:
        if line not in self._places:
            self._ahead[queue := line.request.queue] += 1
            late = bool(seconds) and queue in self._late
            rounded = None if seconds is None else round(seconds)
            self._places[line] = Place(self._ahead[queue], rounded, late, queue in self._workers)

    def __call__(self, job: Tracked) -> Place | None:
        key = request_key(job)
        own = [(line, place) for line, place in self._places.items() if line.request.key == key]
        if exact := [place for line, place in own if line.only.get("pk") == job.pk]:
            return exact[0]
        if not own or key in self._served:
            return None
        # What has several jobs waits for the first of them.
        place = own[0][1]
        between_units = isinstance(job, Experiment) and job.status == Status.RUNNING
        soon = place.seconds is not None and place.seconds <= limits.SLOW_SECONDS
        return None if between_units and soon else place
