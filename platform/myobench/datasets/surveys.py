"""Checking stored versions' quality again, after an upgrade has added a check."""

from collections.abc import Callable

from django.db import transaction

from myobench.datasets.models import DatasetVersion, Survey
from myobench.datasets.signals import StoredSignals
from myobench.datasets.versions import load, store_findings
from myobench.infrastructure.jobs.models import claim
from myocore.recordings.quality.findings import findings


def claim_survey(**only: object) -> Survey | None:
    return claim(Survey.objects.filter(**only).order_by("pk"))


def perform_survey(job: Survey, checkpoint: Callable[[], None]) -> None:
    version = job.version
    found = findings(load(version), StoredSignals(version.dataset_id))
    # If a subject was deleted meanwhile, these findings would name them.
    unchanged = DatasetVersion.objects.filter(pk=version.pk, trial_count=version.trial_count)
    with transaction.atomic():
        if job.finish() and unchanged.select_for_update().exists():
            store_findings(version, found)
