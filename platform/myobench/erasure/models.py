import uuid

from django.db import models

from myobench.accounts.models import Lab, LabOwned, User
from myobench.datasets.models import Dataset
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FILES


class Erasure(Job, LabOwned):
    """A deletion. Its rows are gone before this exists, and a worker sees to the slow remainder.

    Once it has ended it is the record of the deletion, and does not say who was deleted.
    """

    task = "myotasks.run_erasure"
    queue = FILES

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="erasures")
    dataset = models.ForeignKey(
        Dataset, models.CASCADE, null=True, related_name="erasures", help_text="Null if it went too"
    )
    created_by = models.ForeignKey(User, models.SET_NULL, null=True)
    experiments = models.ManyToManyField(Experiment, related_name="erasures")
    notes = models.JSONField(default=list, help_text="What became of originals and experiments")
    doomed = models.JSONField(default=list, help_text="Stored files, and folders that end in /")
    originals = models.JSONField(default=list, help_text="Uploads that wait to be rewritten")

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Deletion on {self.created_at:%Y-%m-%d}"
