import uuid
from datetime import timedelta
from statistics import fmean
from typing import Any

from django.db import models
from django.urls import reverse

from myobench.accounts.models import LabOwned, User
from myobench.datasets.models import Dataset, DatasetVersion, Subject
from myobench.datasets.signals import dataset_folder
from myobench.experiments.models import Pipeline
from myobench.infrastructure.jobs.models import Job
from myobench.infrastructure.jobs.queues import FILES, FITS
from myocore.evaluation.protocols.description import describe

KEPT = timedelta(hours=24)
"""Predictions and feature tables are quick to make again, so their files are in no backup."""


class WithFile(Job, LabOwned):
    """A job with one file in its dataset's folder, which goes when the row does."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+")

    lab_path = "dataset__lab"

    class Meta:
        abstract = True

    @property
    def file(self) -> str:
        return f"{dataset_folder(self.dataset_id)}/{self._meta.model_name}s/{self.pk}"


class TrainedModel(WithFile):
    """One pipeline, fitted on chosen trials. It outlives the experiment that it came from."""

    task = "myotasks.run_training"
    queue = FITS

    version = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="trained_models")
    source = models.ForeignKey(Pipeline, models.SET_NULL, null=True, related_name="trained_models")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    name = models.CharField(max_length=200)
    pipeline = models.TextField(help_text="Its name in the experiment")
    spec = models.JSONField(help_text="Its `select` gives the trials that are trained on")
    calibration = models.JSONField(default=dict, help_text="Those among them that it adapts to")
    adaptable = models.BooleanField(default=False)
    plugins = models.JSONField(default=dict)
    subjects = models.ManyToManyField(Subject, related_name="trained_models")
    scores = models.JSONField(help_text="The experiment's held-out score of each subject")
    trained_on = models.JSONField()
    about = models.JSONField(default=dict, help_text="Its channels, gestures and warnings")
    seconds = models.FloatField(help_text="Estimated")
    size = models.PositiveBigIntegerField(default=0)

    class Meta:
        ordering = ["-created_at"]
        verbose_name = "model"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("model", args=[self.pk])

    @property
    def held_out(self) -> dict[str, Any]:
        """Of the experiment. The model's own trials were all trained on, and give no score."""
        return {
            "balanced_accuracy": fmean(self.scores.values()) if self.scores else None,
            "subjects": len(self.scores),
            "protocol": describe(self.spec["protocol"], None),
        }

    @property
    def time_limit(self) -> float:
        return min(3600 + 10 * self.seconds, 12 * 3600)


class Prediction(WithFile):
    """A model's decisions on one recording. The recording itself is kept only until then."""

    task = "myotasks.run_prediction"
    queue = FILES

    model = models.ForeignKey(TrainedModel, models.CASCADE, related_name="predictions")
    name = models.CharField(max_length=200, help_text="Of the file")
    size = models.PositiveBigIntegerField(default=0, help_text="Of the file")
    rate_hz = models.FloatField(null=True)
    channels = models.JSONField(default=list)
    rows = models.JSONField(default=list, help_text="Each window's sample, gesture and confidence")
    outline = models.JSONField(default=dict, help_text="Of the signal, for its chart")
    warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"{self.name} by {self.model}"

    def get_absolute_url(self) -> str:
        return reverse("prediction", args=[self.pk])

    @property
    def time_limit(self) -> float:
        return 15 * 60


class FeatureTable(WithFile):
    """The feature columns of one fold's windows, as CSV."""

    task = "myotasks.run_feature_table"
    queue = FITS

    pipeline = models.ForeignKey(Pipeline, models.CASCADE, related_name="feature_tables")
    subject = models.ForeignKey(Subject, models.CASCADE, related_name="+")
    fold = models.TextField()
    size = models.PositiveBigIntegerField(default=0)

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["pipeline", "subject", "fold"], name="one_feature_table"
            )
        ]

    def __str__(self) -> str:
        return f"Features of {self.pipeline}, subject {self.subject}, {self.fold}"

    def get_absolute_url(self) -> str:
        return reverse("feature-table", args=[self.pk])

    @property
    def time_limit(self) -> float:
        return 3600
