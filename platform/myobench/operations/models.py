import uuid

from django.db import models
from django.db.models.functions import Now


class Installation(models.Model):
    """The one row that says what wrote this data. Older releases read it, so its columns stay."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, help_text="Also in the storage")
    format = models.PositiveIntegerField()
    release = models.CharField(help_text="The last to migrate it")

    def __str__(self) -> str:
        return f"Format {self.format}, from MyoBench {self.release}"


class OfRequest(models.Model):
    """These rows are short-lived, and hold up no deletion, so they have no foreign keys."""

    queue = models.CharField(help_text="Of the request's kind of job")
    lab = models.UUIDField()
    member = models.BigIntegerField(null=True)

    class Meta:
        abstract = True


class Turn(OfRequest):
    """One attempt at a job, for as long as it has a process."""

    key = models.CharField(help_text="Of its request")
    kind = models.CharField()
    job = models.CharField()
    attempt = models.PositiveSmallIntegerField()
    worker = models.CharField(help_text="The queue of the process that has it")
    seconds = models.FloatField(help_text="Estimated")
    started_at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return f"The turn of {self.kind} {self.job}"

    @classmethod
    def timed(cls) -> "models.QuerySet[Turn]":
        """By the database's clock, since those of the machines may differ."""
        return cls._default_manager.annotate(held_for=Now() - models.F("started_at"))

    @property
    def elapsed(self) -> float:
        """Of a row from `timed`."""
        return vars(self)["held_for"].total_seconds()


class Share(OfRequest):
    """The time that a request's finished turns have taken."""

    key = models.CharField(primary_key=True)
    recent = models.FloatField(default=0, help_text="Seconds, faded up to `at`")
    at = models.DateTimeField(db_default=Now(), db_index=True)
    estimated = models.FloatField(default=0)
    measured = models.FloatField(default=0)
    overran = models.BooleanField(default=False, help_text="It had to leave a spare process")

    def __str__(self) -> str:
        return f"The share of {self.key}"

    @property
    def pace(self) -> float:
        """What its estimates should be multiplied by. A first job also loads libraries, and a
        cached one takes no time, so neither is given much say."""
        return max(0.5, (self.measured + 10) / (self.estimated + 10))
