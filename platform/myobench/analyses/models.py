import uuid

from django.db import models

from myobench.accounts.models import LabOwned
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FITS


class Analysis(Job, LabOwned):
    """One question about a finished experiment, and its answer."""

    lab_path = "experiment__version__dataset__lab"
    task = "myotasks.run_analysis"
    queue = FITS

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="analyses")
    kind = models.CharField()
    parameters = models.JSONField(help_text="All of them, defaults included")
    progress = models.FloatField(default=0, help_text="From 0 to 1")
    result = models.JSONField(null=True, help_text="PostgreSQL does not keep the order of keys")

    class Meta:
        ordering = ["created_at"]
        verbose_name_plural = "analyses"
        constraints = [
            models.UniqueConstraint(
                fields=["experiment", "kind", "parameters"], name="one_analysis"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} of {self.experiment}"

    @property
    def time_limit(self) -> float:
        return 3600
