import secrets
import uuid
from functools import cached_property
from typing import Self

from django.contrib.auth.models import AnonymousUser
from django.core.validators import MaxValueValidator, MinValueValidator, URLValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from myobench.accounts.models import Lab, LabOwned, Secret, User
from myobench.datasets.models import DatasetVersion, Frozen, Subject
from myobench.experiments.models import Pipeline
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FILES
from myocore.evaluation.benchmarks.answers import present
from myocore.evaluation.benchmarks.numbering import Numbering
from myocore.evaluation.benchmarks.settings import joined_spec
from myocore.evaluation.benchmarks.terms import Terms
from myocore.evaluation.benchmarks.titles import EntryPart, entry_parts, entry_title
from myocore.evaluation.scoring.scores import whole_mean
from myocore.standard.catalogue import Published, standard_tasks

_DEMO_PUBLISHER = "MyoBench demo"
_QUOTA = [MinValueValidator(1), MaxValueValidator(100)]


def new_secret() -> str:
    return secrets.token_hex(32)


class Benchmark(Frozen, LabOwned):
    """A frozen task. Its order of sessions, and the fields from `terms` to `folds`, hold labels
    and never leave the lab."""

    class Closed(models.TextChoices):
        SUBJECT_ERASED = (
            "subject_erased",
            "A subject has since been deleted, and their scores left out.",
        )
        DATASET_DELETED = "dataset_deleted", "The data behind these scores has since been deleted."

    class Round(models.TextChoices):
        """It begins when the data is ready to download. Release 0.1.0 shared data without one."""

        OPEN = "open"
        ENDED = "ended"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="benchmarks")
    version = models.ForeignKey(
        DatasetVersion, models.SET_NULL, null=True, related_name="benchmarks"
    )
    name = models.CharField(max_length=200)
    description = models.TextField(max_length=5000, blank=True)
    licence = models.CharField(max_length=200, blank=True)
    citation = models.TextField(max_length=2000, blank=True)
    contact = models.CharField(max_length=200, blank=True)
    simulated = models.BooleanField()
    is_demo = models.BooleanField(default=False, help_text="The server made it, and not its lab")
    fixed_split = models.BooleanField(help_text="Only one fold of each session is scored")
    standard_task = models.CharField(blank=True, help_text="Its versioned name, if it is one")
    public_terms = models.JSONField(help_text="With numbers for subjects and sessions")
    facts = models.JSONField(help_text="What the task holds, for all to see")

    terms = models.JSONField()
    secret = models.CharField(default=new_secret, help_text="Keys the shuffles and the ids")
    subjects = models.JSONField(help_text="Their labels, in the order of their numbers")
    sessions = models.JSONField(help_text="Their labels, in the order of their numbers")
    folds = models.JSONField(help_text="Each scored fold's subject, name and number of windows")

    created_at = models.DateTimeField(default=timezone.now)
    published_at = models.DateTimeField(null=True)
    publish_when_scored = models.BooleanField(default=False)
    published_by_suite = models.BooleanField(default=False, help_text="And withdrawn with it")
    shares_data = models.BooleanField(default=False, help_text="With outside entrants")
    daily_quota = models.PositiveSmallIntegerField(default=3, validators=_QUOTA)
    total_quota = models.PositiveSmallIntegerField(default=20, validators=_QUOTA)
    closed = models.CharField(choices=Closed, blank=True, help_text="Why it takes no more entries")
    round = models.CharField(choices=Round, blank=True)
    round_ended_at = models.DateTimeField(null=True)
    round_windows = models.JSONField(default=list, help_text="By subject: all, and private ones")

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("leaderboard", args=[self.pk])

    @classmethod
    def readable_by(cls, user: User | AnonymousUser) -> models.QuerySet[Self]:
        """What is published, all of the user's own labs, and what they are invited to enter."""
        found = cls.objects.filter(published_at__isnull=False)
        if user.is_authenticated:
            invited = Entrant.objects.filter(user=user.pk).values("benchmark")
            found |= cls.visible_to(user) | cls.objects.filter(pk__in=invited, shares_data=True)
        return found.select_related("lab", "version__dataset")

    @classmethod
    def using(cls, subject: Subject) -> models.QuerySet[Self]:
        own = cls.objects.filter(version__dataset=subject.dataset_id)
        return own.filter(subjects__contains=[subject.label])

    @property
    def publisher(self) -> str:
        """Whose name it is shown under. No lab chose to publish the demo."""
        return _DEMO_PUBLISHER if self.is_demo else self.lab.name

    @property
    def best_title(self) -> str | None:
        """Of one from `boards.leaderboards`, which looks its leader up."""
        settings = getattr(self, "best_settings", None)
        return entry_title(settings) if settings else getattr(self, "best_name", None)

    @property
    def round_is_open(self) -> bool:
        return self.round == self.Round.OPEN

    @property
    def frozen(self) -> Terms:
        # Deleting the last subject that it selects leaves an empty list.
        select = {key: own for key, own in self.terms["select"].items() if own != []}
        return Terms.of(self.terms | {"select": select})

    @property
    def ranked_subjects(self) -> int:
        """A round may have a subject in only one of its parts."""
        if not self.round:
            return self.facts["subjects"]
        is_open = self.round_is_open
        return sum(
            (every > private) if is_open else (private > 0) for every, private in self.round_windows
        )

    @property
    def public_keys(self) -> dict[str, object]:
        return joined_spec(self.public_terms, {})

    @property
    def own_keys(self) -> dict[str, object]:
        return joined_spec(self.terms, {})

    @property
    def numbering(self) -> Numbering:
        return Numbering(self.subjects, self.sessions)

    @property
    def reported(self) -> list[Published]:
        """What others have published for its standard task."""
        task = standard_tasks().get(self.standard_task)
        return task.published if task else []

    @property
    def notice(self) -> str:
        return self.get_closed_display()


class Entry(models.Model):
    """A row of a leaderboard. It is a copy that holds nothing private, and outlives its source."""

    class Kind(models.TextChoices):
        VERIFIED = "verified"
        OUTSIDE = "outside"

    class Status(models.TextChoices):
        PENDING = "pending"
        SCORED = "scored"
        INCOMPLETE = "incomplete"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    benchmark = models.ForeignKey(Benchmark, models.CASCADE, related_name="entries")
    kind = models.CharField(choices=Kind)
    status = models.CharField(choices=Status, default=Status.PENDING)
    user = models.ForeignKey(User, models.SET_NULL, null=True)
    created_at = models.DateTimeField(default=timezone.now)
    name = models.TextField()

    pipeline = models.ForeignKey(Pipeline, models.SET_NULL, null=True, related_name="entries")
    settings = models.JSONField(null=True, help_text="The pipeline's own spec keys")
    code_version = models.CharField(blank=True)
    response_ms = models.FloatField(null=True)

    method = models.TextField(max_length=2000, blank=True)
    url = models.CharField(max_length=200, blank=True, validators=[URLValidator(["http", "https"])])
    insider = models.BooleanField(default=False, help_text="Its entrant could see the test labels")

    attempts = models.PositiveIntegerField(null=True, help_text="Its entrant's uploads here")

    scores = models.JSONField(default=list, help_text="By subject, in the order of their numbers")
    # In a round, `scores` is empty until the end, and then shows the private ones.
    whole_scores = models.JSONField(null=True, help_text="On all windows, not only the round's")
    feedback = models.FloatField(null=True, help_text="The rounded score on the public part")
    private_scores = models.JSONField(null=True, help_text="Never shown before the round ends")
    chosen = models.BooleanField(default=False, help_text="By its entrant, for the final ranking")
    final = models.BooleanField(null=True, help_text="Whether the final ranking will have it")
    accuracy = models.FloatField(null=True, help_text="Plain, as published scores often are")
    # Worked out whenever an entry comes or goes, so that reading a leaderboard computes nothing.
    score = models.FloatField(null=True)
    rank = models.PositiveIntegerField(null=True)
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    gap = models.JSONField(null=True, help_text="How far it is behind the best: an interval")
    tied_with_best = models.BooleanField(null=True)

    class Meta:
        ordering = [models.F("rank").asc(nulls_last=True), "created_at", "name"]
        verbose_name_plural = "entries"
        indexes = [
            models.Index(
                fields=["benchmark"], condition=models.Q(status="pending"), name="pending_entries"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("leaderboard-entry", args=[self.benchmark_id, self.pk])

    @cached_property
    def title(self) -> str:
        """For readers. `name` is the short form that scripts match on."""
        return entry_title(self.settings) if self.settings else self.name

    @property
    def parts(self) -> list[EntryPart]:
        return entry_parts(self.settings) if self.settings else []

    @property
    def subjects(self) -> int:
        return len(present(self.scores))

    @property
    def whole_score(self) -> float | None:
        return whole_mean(self.whole_scores or [])

    @property
    def why_unranked(self) -> str:
        """Of one that was scored, in a benchmark with a round."""
        if self.rank or self.status != self.Status.SCORED or not self.benchmark.round:
            return ""
        if self.benchmark.round_is_open and self.private_scores:
            return "Scored when the round ends"
        if self.kind == self.Kind.OUTSIDE:
            return "Not its entrant's final entry"
        return "Entered after the round" if self.scores else "Not scored in the round"

    @property
    def ruled_out(self) -> bool | None:
        return None if self.gap is None else not self.tied_with_best

    @property
    def entrant(self) -> str:
        if self.user:
            return self.user.username
        return self.benchmark.publisher if self.kind == self.Kind.VERIFIED else "A former user"

    @property
    def spec(self) -> dict[str, object] | None:
        return self.settings and joined_spec(self.benchmark.public_terms, self.settings)


class Entrant(Secret):
    """An invitation to enter one benchmark. It is a one-time link until it has a user."""

    benchmark = models.ForeignKey(Benchmark, models.CASCADE, related_name="entrants")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="entrant_of")
    note = models.CharField(max_length=100, blank=True, help_text="Whom it is for")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    expires_at = models.DateTimeField(help_text="Of the link. Whoever accepted it stays invited")

    class Meta:
        ordering = ["-created_at"]
        constraints = [models.UniqueConstraint(fields=["benchmark", "user"], name="invited_once")]

    def __str__(self) -> str:
        return f"Invitation to enter {self.benchmark}"


class Submission(models.Model):
    """One use of a quota. It stays when its entry is removed: the score has been seen."""

    benchmark = models.ForeignKey(Benchmark, models.CASCADE, related_name="submissions")
    user = models.ForeignKey(User, models.CASCADE)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Predictions of {self.user} for {self.benchmark}"


class Download(Job):
    """The data for outside entrants. It stays when sharing stops: people may have taken it."""

    task = "myotasks.run_download"
    queue = FILES

    benchmark = models.OneToOneField(Benchmark, models.CASCADE, related_name="download")
    folder = models.CharField(help_text="In the storage")
    size = models.PositiveBigIntegerField(null=True)

    def __str__(self) -> str:
        return f"The download of {self.benchmark}"


class Handout(models.Model):
    """What a download held, as marks. It outlives the benchmark and the data, as copies do."""

    lab = models.ForeignKey(Lab, models.CASCADE, related_name="handouts")
    benchmark = models.OneToOneField(Benchmark, models.SET_NULL, null=True, related_name="handout")
    name = models.CharField(max_length=200, help_text="The benchmark's, when it was shared")
    labelled = models.BinaryField(help_text="The marks of the trials that came with labels")
    withheld = models.BinaryField(help_text="The marks of those that came without")
    taken = models.BooleanField(default=False, help_text="Someone has downloaded it")
    # With these three, a later round on the same test has the same windows in the same parts.
    tests = models.JSONField(default=list, help_text="A hash of each subject's trials and windows")
    key = models.CharField(default=new_secret)
    gap = models.PositiveBigIntegerField(null=True, help_text="In rows")

    def __str__(self) -> str:
        return f"What {self.name} handed out"


class Insider(models.Model):
    """Someone who could ever see a lab's labels. With no lab, an operator."""

    lab = models.ForeignKey(Lab, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["lab", "user"], name="inside_once", nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        return f"{self.user} inside {self.lab or 'every lab'}"
