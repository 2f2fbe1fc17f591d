import uuid
from functools import lru_cache

from django.db import models
from django.urls import reverse
from django.utils import timezone

from myobench.accounts.models import Lab, LabOwned, User
from myobench.infrastructure.jobs.models import ACTIVE, Job, Status
from myobench.infrastructure.jobs.queues import FILES
from myocore.common.errors import InputError
from myocore.evaluation.units import CODE_VERSION
from myocore.recordings.chronology import Chronology
from myocore.standard.catalogue import NO_LICENCE

_chronology = lru_cache(maxsize=64)(Chronology)


class Dataset(LabOwned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="datasets")
    name = models.CharField(max_length=200)
    simulated = models.BooleanField(default=False)
    gesture_names = models.JSONField(default=dict, help_text="Shown in place of labels")
    session_order = models.JSONField(default=list, help_text="As someone stated it, earliest first")
    licence = models.CharField(blank=True)
    citation = models.TextField(blank=True)
    url = models.URLField(blank=True, help_text="Where a public dataset comes from")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("dataset", args=[self.pk])

    @property
    def may_be_shared(self) -> bool:
        """Public data whose source states no licence is never passed on."""
        return self.licence != NO_LICENCE

    @property
    def latest(self) -> "DatasetVersion":
        return max(self.versions.all(), key=lambda version: version.number)


class Subject(models.Model):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="subjects")
    label = models.TextField()
    attributes = models.JSONField(default=dict, help_text="Such as age. They never leave the lab")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "label"], name="one_subject")]

    def __str__(self) -> str:
        return self.label


class Session(models.Model):
    subject = models.ForeignKey(Subject, models.CASCADE, related_name="sessions")
    label = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["subject", "label"], name="one_session")]

    def __str__(self) -> str:
        return self.label


class Recording(models.Model):
    """One continuous signal. It never changes, and belongs to every version from its first on."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="recordings")
    path = models.TextField()
    signal = models.CharField(help_text="The hash that its samples are stored under")
    samples = models.PositiveBigIntegerField()
    marks = models.BinaryField(null=True, help_text="Its fingerprint. Null until it is indexed")
    source = models.CharField(blank=True, help_text="Its file's hash, and which part of the file")

    class Meta:
        indexes = [
            models.Index(fields=["session"], condition=models.Q(marks=None), name="not_indexed")
        ]

    def __str__(self) -> str:
        return self.path


class Trial(models.Model):
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="trials")
    gesture = models.TextField()
    repetition = models.TextField()
    conditions = models.JSONField(default=dict)
    start = models.PositiveBigIntegerField()
    stop = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"gesture {self.gesture}, repetition {self.repetition}"


class DatasetVersion(LabOwned):
    """The recordings of a dataset at one time. Only deleting a subject changes it."""

    lab_path = "dataset__lab"

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    recordings = models.ManyToManyField(Recording, related_name="versions")
    rate_hz = models.FloatField()
    channels = models.JSONField()
    geometry = models.CharField(blank=True, help_text="`ring`, if someone has stated that")
    subjects = models.JSONField()
    sessions = models.JSONField()
    gestures = models.JSONField()
    conditions = models.JSONField(default=dict, help_text="The values of each, by its name")
    trial_count = models.PositiveIntegerField()
    layout = models.JSONField(help_text="The layout of the files that this version added")
    warnings = models.JSONField(default=list, help_text="Of its import and all the earlier ones")
    skipped = models.JSONField(default=list, help_text="Files that no layout so far has matched")
    findings = models.JSONField(default=list, help_text="On the quality of all its recordings")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["dataset", "number"], name="one_version")]

    def __str__(self) -> str:
        return f"{self.dataset}, version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("dataset", args=[self.dataset_id], query={"version": self.number})

    @property
    def chronology(self) -> Chronology:
        return _chronology(tuple(self.sessions), tuple(self.dataset.session_order))

    @property
    def gesture_names(self) -> dict[str, str]:
        """Each label, in order, with the name to show for it."""
        return {label: self.dataset.gesture_names.get(label, label) for label in self.gestures}


class Frozen(models.Model):
    """What is run or ranked on a version. It keeps its folds when the dataset's are cut anew."""

    session_order = models.JSONField(default=list, help_text="Empty for the natural order")
    legacy_folds = models.BooleanField(default=False, help_text="As release 0.1.0 cut them")

    class Meta:
        abstract = True


class Survey(Job):
    """Checks a version's quality again, for what an earlier release did not look for."""

    task = "myotasks.run_survey"
    queue = FILES

    version = models.OneToOneField(DatasetVersion, models.CASCADE, related_name="survey")

    def __str__(self) -> str:
        return f"The survey of {self.version}"


class Upload(LabOwned):
    """Files as they were sent: one file or archive as it is, several packed into one zip."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=200)
    file = models.TextField(help_text="Its name in the storage")
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(db_index=True)
    file_count = models.PositiveIntegerField()
    dataset = models.ForeignKey(
        Dataset, models.CASCADE, null=True, related_name="uploads", help_text="What it is to add to"
    )
    choices = models.JSONField(default=dict, help_text="What was last chosen in the import guide")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload-layout", args=[self.pk])


class Inventory(models.Model):
    upload = models.OneToOneField(Upload, models.CASCADE, related_name="inventory")
    digests = models.JSONField(help_text="The hash of each of its files, by path")

    def __str__(self) -> str:
        return f"The files of {self.upload}"


class Indexing(Job):
    """Takes a lab's missing fingerprints and inventories, so that nobody has to wait for them."""

    task = "myotasks.run_indexing"
    queue = FILES

    lab = models.OneToOneField(Lab, models.CASCADE, related_name="indexing")

    def __str__(self) -> str:
        return f"The indexing of {self.lab}"


class Inquiry(Job):
    """A proposal or a preview of an upload, for which a worker reads some of its files."""

    class Kind(models.TextChoices):
        PROPOSAL = "proposal"
        PREVIEW = "preview"

    task = "myotasks.run_inquiry"
    queue = FILES

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="inquiries")
    kind = models.CharField(choices=Kind)
    asked = models.JSONField()
    key = models.CharField(help_text="The hash of what was asked")
    answer = models.TextField(blank=True, help_text="A Proposal or a Preview, as JSON")
    error_field = models.CharField(blank=True, help_text="The layout's key that is at fault")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["upload", "key"], name="asked_once")]

    def __str__(self) -> str:
        return f"The {self.kind} of {self.upload}"

    @property
    def time_limit(self) -> float:
        return 15 * 60

    @property
    def failure(self) -> InputError | None:
        return InputError(self.error, self.error_field) if self.status == Status.FAILED else None


class Import(Job, LabOwned):
    """Makes a version out of an upload. The dataset and version exist only once it is done."""

    class Stage(models.TextChoices):
        DOWNLOADING = "downloading"
        CHECKING = "checking"
        READING = "reading"

    task = "myotasks.run_import"
    queue = FILES

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="imports")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    name = models.CharField(max_length=200)
    upload = models.ForeignKey(Upload, models.CASCADE, null=True, related_name="imports")
    origin = models.CharField(blank=True, help_text="What the worker fetches, with no upload")
    layout = models.JSONField()
    target = models.UUIDField(default=uuid.uuid4, help_text="The dataset to make or add to")
    version = models.OneToOneField(
        DatasetVersion, models.CASCADE, null=True, related_name="made_by"
    )
    code_version = models.CharField(blank=True, help_text="Of the worker that finished it")
    stage = models.CharField(choices=Stage, blank=True, help_text="The last that a worker began")
    bytes_done = models.PositiveBigIntegerField(default=0, help_text="Of a download")
    bytes_total = models.PositiveBigIntegerField(default=0, help_text="0 if it is not stated")
    files_done = models.PositiveIntegerField(default=0)
    files_total = models.PositiveIntegerField(default=0)
    faulty = models.JSONField(default=dict, help_text="If a few files failed it: why, by path")

    class Meta:
        ordering = ["created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["target"],
                condition=models.Q(status__in=ACTIVE),
                name="one_import_at_a_time",
            )
        ]

    def __str__(self) -> str:
        return f"Import of {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def current(self) -> bool:
        """Whether its dataset holds just what these files and this layout would give today."""
        versions = DatasetVersion.objects.filter(dataset=self.target)
        return self.code_version == CODE_VERSION and versions.count() == 1
