import uuid

from django.db import models

from myobench.accounts.models import LabOwned
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FITS

ALL_SUBJECTS = "all_subjects"
"""The parameter that asks for a pooled answer. It is stored only when it is true."""

_ADDED_KEYS = {
    "leakage": "unseen",
    "shap": "windows",
    "boosting-rounds": "by_fold",
    "5x2cv": "level",
}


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
    def is_cohort(self) -> bool:
        """Whether it pools the analyses of single subjects."""
        return ALL_SUBJECTS in self.parameters

    @property
    def outdated(self) -> bool:
        """Whether release 0.1.0 answered it, by a method that has since been corrected."""
        key = _ADDED_KEYS.get(self.kind)
        return bool(key and self.result and key not in self.result and not self.is_cohort)

    @property
    def time_limit(self) -> float:
        return 3600
