"""Claiming the job whose turn it is, and keeping account of the time that it takes."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now

from myobench.infrastructure.jobs import limits
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FITS, QUEUES
from myobench.operations.locks import Lock, in_turn
from myobench.operations.models import Share, Turn
from myobench.operations.scheduling.lines import KINDS
from myobench.operations.scheduling.rules import blocked_fits, faded, offered
from myobench.operations.scheduling.scenes import read_scene, split_turns

_KEPT = timedelta(days=1)


def take_turn(worker: str) -> tuple[Job, Turn] | None:
    """For a free process of this queue, on any machine."""
    # Or two processes could each find room for one more long job.
    with in_turn(Lock.TURN):
        scene = read_scene((FITS,) if worker == FITS else QUEUES)
        for line in offered(scene, worker):
            if job := KINDS[line.kind].claim(**line.only):
                this = {"kind": job._meta.label_lower, "job": str(job.pk)}
                for lost in Turn.timed().filter(**this):
                    end_turn(lost)
                return job, Turn.objects.create(
                    **this,
                    **line.request._asdict(),
                    attempt=job.attempts,
                    worker=worker,
                    seconds=getattr(job, "seconds", line.seconds),
                )
    return None


@transaction.atomic
def end_turn(turn: Turn, overran: bool = False) -> None:
    """Charge its time to its request, once."""
    if (ended := Turn.timed().select_for_update().filter(pk=turn.pk).first()) is None:
        return
    whose = {"queue": turn.queue, "lab": turn.lab, "member": turn.member}
    Share.objects.bulk_create([Share(key=turn.key, **whose)], ignore_conflicts=True)
    own = Share.objects.filter(key=turn.key)
    recent, age = own.select_for_update().values_list("recent", Now() - F("at")).get()
    own.update(
        recent=faded(recent, age.total_seconds()) + ended.elapsed,
        at=Now(),
        estimated=F("estimated") + turn.seconds,
        measured=F("measured") + ended.elapsed,
        **({"overran": True} if overran else {}),
    )
    ended.delete()


def give_way(job: Job, turn: Turn) -> bool:
    """Put back a fit that has outstayed a spare process which another request needs. It is not
    blamed, and its request keeps to the fitting processes from now on. True if it must stop."""
    if turn.worker == turn.queue:
        return False
    overdue = Now() - timedelta(seconds=limits.SPARE_SECONDS)
    if not Turn.objects.filter(pk=turn.pk, started_at__lt=overdue).exists():
        return False
    scene = read_scene((FITS,))
    if sum(one.is_spare for one in scene.running) < scene.machines:
        return False
    if all(line.request.key == turn.key for line in blocked_fits(scene)):
        return False
    with transaction.atomic():
        end_turn(turn, overran=True)
        return bool(job.held().update(heartbeat_at=None, attempts=F("attempts") - 1))


def end_dropped_turns() -> None:
    """Those of workers that died, or were stopped in the middle of a cancelled job."""
    for turn in split_turns()[1]:
        end_turn(turn)
    Share.objects.filter(at__lt=Now() - _KEPT).delete()
