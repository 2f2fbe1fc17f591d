from django.db import models
from django.utils import timezone

from myobench.accounts.models import Lab, User
from myobench.datasets.models import Import
from myobench.experiments.models import Experiment
from myobench.trained.models import TrainedModel

KINDS = {"experiment": Experiment, "importing": Import, "model": TrainedModel}
"""By the field of Watch that holds one."""


class Watch(models.Model):
    """A job that someone started. Once it has ended it is a notice, until they have seen it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="watches")
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="+")
    experiment = models.ForeignKey(Experiment, models.CASCADE, null=True, related_name="+")
    importing = models.ForeignKey(Import, models.CASCADE, null=True, related_name="+")
    model = models.ForeignKey(TrainedModel, models.CASCADE, null=True, related_name="+")
    mailed = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.sentence

    @property
    def job(self) -> Experiment | Import | TrainedModel:
        job = self.experiment or self.importing or self.model
        assert job
        return job

    @property
    def kind(self) -> str:
        return "experiment" if self.experiment_id else "import" if self.importing_id else "model"

    @property
    def outcome(self) -> str:
        return {"done": "is ready", "failed": "has failed"}.get(self.job.status, "was cancelled")

    @property
    def sentence(self) -> str:
        return f"Your {self.kind} “{self.job.name}” {self.outcome}."


class MailWish(models.Model):
    """Someone who wants their notices by email too."""

    user = models.OneToOneField(User, models.CASCADE, related_name="mail_wish")
    address = models.TextField(help_text="Of the server, as they reached it. Links begin with it")

    def __str__(self) -> str:
        return str(self.user)
