"""Reading the workers, what they hold and what waits, as the rules need them."""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import timedelta

from django.apps import apps
from django.db.models import F, Q
from django.db.models.functions import Now
from redis import RedisError

from myobench.infrastructure.jobs.models import LOST, Status
from myobench.infrastructure.jobs.queues import FILES, QUEUES
from myobench.operations.models import Share, Turn
from myobench.operations.scheduling.lines import waiting_lines
from myobench.operations.scheduling.rules import HALF_LIFE_SECONDS, Request, Running, Scene, faded
from myobench.operations.workers import known_workers

_FADED = timedelta(seconds=12 * HALF_LIFE_SECONDS)


def read_scene(queues: tuple[str, ...] = QUEUES) -> Scene:
    """With the lines of these queues. If there are none, the rest is not looked up."""
    scene = Scene({}, 0, waiting_lines(queues))
    if not scene.lines:
        return scene
    with suppress(RedisError):
        processes: Counter[str] = Counter()
        for worker in (one for one in known_workers() if one.is_alive):
            processes[worker.queue] += worker.processes
            scene.machines += worker.queue == FILES
        scene.processes = dict(processes)
    turns = split_turns()[0]
    keys = {line.request.key for line in scene.lines} | {turn.key for turn in turns}
    recent = Share.objects.filter(Q(at__gt=Now() - _FADED) | Q(key__in=keys))
    shares = {share.key: share for share in recent.annotate(age=Now() - F("at"))}
    for share in shares.values():
        scene.used[_request(share)] = faded(share.recent, share.age.total_seconds())
    for turn in turns:
        pace = shares[turn.key].pace if turn.key in shares else 1
        scene.running.append(
            Running(_request(turn), turn.worker, pace * turn.seconds, turn.elapsed)
        )
    for line in scene.lines:
        if known := shares.get(line.request.key):
            line.seconds, line.overran = known.pace * line.seconds, known.overran
    return scene


def _request(row: Share | Turn) -> Request:
    return Request(row.queue, row.lab, row.member, row.key)


def split_turns() -> tuple[list[Turn], list[Turn]]:
    """Those whose job is still in their worker's hands, and the others."""
    by_kind = defaultdict(list)
    for turn in Turn.timed():
        by_kind[turn.kind].append(turn)
    live: list[Turn] = []
    over: list[Turn] = []
    for kind, turns in by_kind.items():
        jobs = apps.get_model(kind)._default_manager.filter(pk__in=[turn.job for turn in turns])
        rows = jobs.filter(status=Status.RUNNING).exclude(LOST).values_list("pk", "attempts")
        held = {(str(pk), attempt) for pk, attempt in rows}
        for turn in turns:
            (live if (turn.job, turn.attempt) in held else over).append(turn)
    return live, over
