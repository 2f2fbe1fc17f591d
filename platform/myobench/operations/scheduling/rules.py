"""Whose turn it is. These rules touch no database, so that a forecast can run them too."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from myobench.infrastructure.jobs import limits
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FILES, FITS

HALF_LIFE_SECONDS = 600
"""Of the time that a lab, a member or a request has had on the workers."""
HELD_BACK = 8
"""One fitting process in so many takes no long fit."""


class Request(NamedTuple):
    """What someone asked for in one go, such as an experiment or an import."""

    queue: str
    lab: UUID
    member: int | None
    key: str

    @property
    def levels(self) -> tuple[tuple[Any, ...], ...]:
        """Its lab, its member and itself."""
        return self[:2], self[:3], self[:4]


@dataclass(eq=False)
class Line:
    """One job that waits, or an experiment's waiting units of about one length."""

    request: Request
    kind: type[Job]
    only: dict[str, Any]
    """The filter that gives its rows."""
    seconds: float
    """What one of its jobs is expected to take."""
    since: datetime
    rank: int = 0
    """Among the lines of its request."""
    jobs: int = 1
    urgent: bool = False
    """It goes before all else of its lab's."""
    overran: bool = False

    @property
    def is_long(self) -> bool:
        return self.overran or self.seconds > limits.LONG_SECONDS


@dataclass(eq=False)
class Running:
    request: Request
    worker: str
    """The queue of the process that has it."""
    seconds: float
    elapsed: float = 0

    @property
    def is_spare(self) -> bool:
        return self.worker != self.request.queue

    def outlasts(self, seconds: float) -> bool:
        return max(self.seconds, self.elapsed) > seconds


@dataclass
class Scene:
    processes: dict[str, int]
    """By queue. A queue is left out if no worker is known to serve it."""
    machines: int
    """That run imports. Each lends one of those processes to fits, as its spare."""
    lines: list[Line]
    running: list[Running] = field(default_factory=list)
    used: dict[Request, float] = field(default_factory=dict)
    """Seconds on the workers, faded by their age."""

    def on(self, worker: str) -> list[Running]:
        return [one for one in self.running if one.worker == worker]

    def start(self, line: Line, worker: str) -> Running:
        line.jobs -= 1
        if not line.jobs:
            self.lines.remove(line)
        self.running.append(started := Running(line.request, worker, line.seconds))
        return started


def faded(seconds: float, age: float) -> float:
    return seconds * 0.5 ** (age / HALF_LIFE_SECONDS)


def offered(scene: Scene, worker: str) -> list[Line]:
    """What a free process of this queue may take, with the most deserving first."""
    order = fair_order(scene)
    if worker == FITS:
        return sorted(_for_fitting(scene), key=order)
    held = Counter(one.request.lab for one in scene.on(FILES))
    most = scene.processes[FILES] - scene.machines if FILES in scene.processes else None
    spares = sum(one.is_spare for one in scene.running)
    lines = sorted(blocked_fits(scene), key=order) if spares < scene.machines else []
    lines += sorted(_for_files(scene), key=order)
    return [line for line in lines if most is None or held[line.request.lab] < max(1, most)]


def fair_order(scene: Scene) -> Callable[[Line], tuple[Any, ...]]:
    """Labs first, then a lab's members, then a member's requests. At each level the one that
    holds the fewest processes goes first, and of those the one that has had the least time.

    Time is as measured, so a wrong estimate buys nothing. It fades, so nobody waits for ever.
    """
    held = Counter(level for one in scene.running for level in one.request.levels)
    used: dict[tuple[Any, ...], float] = defaultdict(float)
    spent = [*scene.used.items(), *((one.request, one.elapsed) for one in scene.running)]
    for request, seconds in spent:
        for level in request.levels:
            used[level] += seconds

    def order(line: Line) -> tuple[Any, ...]:
        lab, member, request = ((held[one], int(used[one])) for one in line.request.levels)
        return lab, not line.urgent, member, request, line.rank, line.since

    return order


def _for_fitting(scene: Scene) -> list[Line]:
    processes = scene.processes.get(FITS, 0)
    long = sum(one.outlasts(limits.LONG_SECONDS) for one in scene.on(FITS))
    full = processes >= HELD_BACK and long >= processes - processes // HELD_BACK
    return [one for one in scene.lines if one.request.queue == FITS and not (full and one.is_long)]


def blocked_fits(scene: Scene) -> list[Line]:
    """Short fits, while every fitting process is held by a slow job of another request."""
    held = scene.on(FITS)
    slow = sum(one.outlasts(limits.SLOW_SECONDS) for one in held)
    if FITS not in scene.processes or slow < scene.processes[FITS]:
        return []
    served = {one.request for one in held}
    fits = (line for line in scene.lines if line.request.queue == FITS)
    return [line for line in fits if not line.is_long and line.request not in served]


def _for_files(scene: Scene) -> list[Line]:
    """Slow jobs leave each machine a process, and one lab's leave it another."""
    lines = [line for line in scene.lines if line.request.queue == FILES]
    if FILES not in scene.processes:
        return lines
    of_all, of_one = (max(1, scene.processes[FILES] - n * scene.machines) for n in (1, 2))
    slow = Counter(
        one.request.lab
        for one in scene.on(FILES)
        if not one.is_spare and one.outlasts(limits.SLOW_SECONDS)
    )
    # What a lab holds beyond its share, by wrong estimates, must not shut the others out.
    full = sum(min(count, of_one) for count in slow.values()) >= of_all
    return [
        line
        for line in lines
        if line.seconds <= limits.SLOW_SECONDS or not (full or slow[line.request.lab] >= of_one)
    ]
