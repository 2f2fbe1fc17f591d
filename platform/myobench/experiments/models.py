import uuid
from functools import lru_cache

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils import timezone

from myobench.accounts.models import LabOwned, User
from myobench.datasets.models import DatasetVersion, Frozen, Subject
from myobench.infrastructure.jobs.limits import UNIT_GRACE_SECONDS
from myobench.infrastructure.jobs.models import ACTIVE, Job, Status, Tracked
from myobench.infrastructure.jobs.queues import FITS
from myocore.common.wording import listing
from myocore.evaluation.protocols.description import describe
from myocore.pipelines.adaptation.methods import LABELLED

SAW_LABELS = {"adapt": LABELLED}
"""In the summary of the baseline that an experiment without labels must not call its best."""


class Experiment(Tracked, Frozen, LabOwned):
    lab_path = "version__dataset__lab"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    version = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="experiments")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    name = models.CharField(max_length=200)
    remarks = models.TextField(blank=True, default="", help_text="The lab's own notes on it")
    tags = ArrayField(models.TextField(), blank=True, default=list)
    spec = models.JSONField()
    code_version = models.CharField()
    subjects = models.JSONField(help_text="The labels of those that are scored")
    design = models.JSONField(default=dict, help_text="A Design's facts. None in release 0.1.0")
    warnings = models.JSONField(help_text="From the import and the plan")
    notes = models.JSONField(default=list, help_text="From the fits, once they are all done")
    fits = models.PositiveIntegerField()
    work_total = models.FloatField(help_text="Estimated CPU seconds")
    work_done = models.FloatField(default=0)
    served_at = models.DateTimeField(
        null=True, help_text="When a worker last took one of its units"
    )

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experiment", args=[self.pk])

    @property
    def description(self) -> str:
        """Of its protocol, with the training sessions by name."""
        return describe(self.spec["protocol"], self.design.get("training_sessions"))

    @property
    def progress(self) -> float:
        """The share of the work that is done."""
        ended = self.status in (Status.DONE, Status.FAILED)
        return 1.0 if ended else min(0.99, self.work_done / self.work_total)

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far."""
        if not (self.is_active and self.started_at and self.work_done):
            return None
        elapsed = (timezone.now() - self.started_at).total_seconds()
        return elapsed * (1 - self.progress) / self.progress


class Scored(models.Model):
    score = models.FloatField(null=True, help_text="Balanced accuracy, once all of it is there")
    so_far = models.FloatField(null=True, help_text="The mean of what is there. It is never ranked")
    error = models.TextField(blank=True)
    rejection_rate = models.FloatField(null=True, help_text="With a vote or rejection only")
    active_error = models.FloatField(null=True, help_text="Null if no window was accepted")

    rank: int | None = None
    """Set by the functions that give leaderboards."""

    class Meta:
        abstract = True


class Pipeline(Scored):
    """One alternative of an experiment. Its score is the mean over all subjects."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="pipelines")
    position = models.PositiveIntegerField(help_text="In the spec's expansion")
    name = models.TextField()
    row = models.TextField()
    column = models.TextField()
    variant = models.TextField(blank=True)
    settings = models.JSONField(help_text="The spec keys that give this pipeline alone")
    summary = models.JSONField(help_text="The keys that describe it in a row of results")
    spread = models.FloatField(null=True, help_text="The standard deviation over subjects")
    fit_seconds = models.FloatField(null=True, help_text="The mean CPU time of a fit")
    response_ms = models.FloatField(null=True, help_text="The sum of `timing`")
    timing = models.JSONField(default=dict, help_text="The parts of one window's response time")

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["experiment", "position"], name="one_pipeline")
        ]
        indexes = [
            models.Index(
                fields=["experiment", "-score", "position"],
                condition=models.Q(score__isnull=False),
                name="best_pipelines",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        # A chart links to a thousand of these, and reversing each would take most of its time.
        return f"{_pipelines_path(self.experiment_id)}{self.position}/"

    @property
    def plugins(self) -> dict[str, str]:
        """The plug-in and version that each part came from, of those that are not our own."""
        return self.summary.get("plugins", {})


@lru_cache(maxsize=64)
def _pipelines_path(experiment_id: uuid.UUID) -> str:
    return reverse("pipeline", args=[experiment_id, 0]).removesuffix("0/")


class Result(Scored):
    """A pipeline on one subject. Its score is the mean over all their folds."""

    pipeline = models.ForeignKey(Pipeline, models.CASCADE, related_name="results")
    subject = models.ForeignKey(Subject, models.CASCADE, related_name="results")
    folds_total = models.PositiveIntegerField()
    fit_seconds = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["pipeline", "subject"], name="one_result")]

    def __str__(self) -> str:
        return f"{self.pipeline} on subject {self.subject}"


class FoldResult(models.Model):
    """A stored myocore FoldScore, and where its predictions are."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="folds", db_index=False)
    fold = models.TextField()
    session = models.TextField(blank=True)
    balanced_accuracy = models.FloatField(null=True)
    accuracy = models.FloatField(null=True)
    confusion = models.JSONField()
    metrics = models.JSONField()
    fit_seconds = models.FloatField()
    timing = models.JSONField()
    chosen = models.JSONField()
    selected = models.JSONField()
    notes = models.JSONField()
    error = models.TextField(blank=True)
    conditions = models.JSONField(default=list)
    curve = models.JSONField(default=list)
    cache_key = models.CharField(blank=True, db_index=True, help_text="Empty after a failure")
    predictions = models.CharField(blank=True, help_text="The hash of the file that holds them")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["result", "fold"], name="one_fold_result")]

    def __str__(self) -> str:
        return f"{self.result}, {self.fold}"


class WorkUnit(Job):
    """Some of an experiment's pipelines on one fold, or on folds that share work: a few seconds."""

    task = "myotasks.run_unit"
    queue = FITS

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="units")
    subject = models.ForeignKey(Subject, models.CASCADE)
    folds = ArrayField(models.TextField())
    positions = ArrayField(models.PositiveIntegerField())
    seconds = models.FloatField(help_text="Estimated")

    class Meta:
        indexes = [
            models.Index(
                fields=["experiment", "id"],
                condition=models.Q(status__in=ACTIVE),
                name="open_units",
            )
        ]

    def __str__(self) -> str:
        return f"Subject {self.subject}, {listing(self.folds, 3)}"

    @property
    def time_limit(self) -> float:
        # Generous, as estimates are rough and machines differ.
        return min(UNIT_GRACE_SECONDS + 10 * self.seconds, 12 * 3600)
