"""What imports, previews and work units have in common."""

from datetime import timedelta
from typing import ClassVar, Self, TypeVar

from django.db import models, transaction
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from myobench.infrastructure.jobs.limits import LOST_SECONDS, MAX_ATTEMPTS


class Status(models.TextChoices):
    """It only ever moves forward: a job whose worker was lost stays `running` until it ends."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Tracked(models.Model):
    status = models.CharField(choices=Status, default=Status.QUEUED)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE


class Job(Tracked):
    """A row that one worker at a time holds, for as long as it keeps its heartbeat."""

    task: ClassVar[str]
    queue: ClassVar[str]

    attempts = models.PositiveSmallIntegerField(default=0)
    heartbeat_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def time_limit(self) -> float:
        """Seconds for one attempt."""
        return 6 * 3600

    def held(self) -> models.QuerySet[Self]:
        """This row, if this attempt still holds it. Every write by a worker goes through here."""
        rows = type(self)._default_manager
        return rows.filter(pk=self.pk, status=Status.RUNNING, attempts=self.attempts)

    def finish(self, error: str = "", **fields: object) -> bool:
        """End the job. False if it was cancelled, or is another worker's by now."""
        status = Status.FAILED if error else Status.DONE
        return bool(self.held().update(status=status, error=error, finished_at=Now(), **fields))


AnyJob = TypeVar("AnyJob", bound=Job)

_SILENT = Q(heartbeat_at__lt=Now() - timedelta(seconds=LOST_SECONDS)) | Q(heartbeat_at=None)
LOST = Q(status=Status.RUNNING) & _SILENT
CLAIMABLE = Q(status=Status.QUEUED) | (LOST & Q(attempts__lt=MAX_ATTEMPTS))


def claim(jobs: models.QuerySet[AnyJob]) -> AnyJob | None:
    """Take the first of these jobs that waits or was lost. No two callers get the same one."""
    with transaction.atomic():
        job = jobs.filter(CLAIMABLE).select_for_update(skip_locked=True, of=["self"]).first()
        if job:
            job.status, job.attempts = Status.RUNNING, job.attempts + 1
            job.started_at = job.started_at or timezone.now()
            jobs.model._default_manager.filter(pk=job.pk).update(
                status=job.status,
                attempts=job.attempts,
                started_at=job.started_at,
                heartbeat_at=Now(),
            )
        return job
