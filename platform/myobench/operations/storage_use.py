"""What each lab stores, across all apps."""

import time
from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Sum
from django.db.models.functions import Now

from myobench.datasets.models import Dataset, Import, Upload
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.models import Download
from myobench.quotas.ledger import recount
from myobench.quotas.models import Recount, StoredFile
from myobench.trained.models import FeatureTable, Prediction, TrainedModel

_RECOUNT_AFTER = timedelta(days=1)
_RECOUNT_SECONDS = 1


def use_of(labs: Collection[UUID]) -> dict[UUID, Counter[str]]:
    """Bytes by lab and part. An import's signals count from the moment that each is stored."""
    use: dict[UUID, Counter[str]] = defaultdict(Counter)
    sized: list[tuple[str, QuerySet[Any], str]] = [
        ("uploads", Upload.objects.all(), "lab"),
        ("models", TrainedModel.objects.all(), "dataset__lab"),
        ("downloads", Download.objects.all(), "benchmark__lab"),
        ("temporary", FeatureTable.objects.all(), "dataset__lab"),
        ("temporary", Prediction.objects.filter(status__in=ACTIVE), "dataset__lab"),
    ]
    for part, rows, path in sized:
        own = rows.filter(**{f"{path}__in": labs}).order_by()
        for lab, size in own.values_list(path).annotate(total=Sum("size")):
            use[lab][part] += size or 0
    # Imports first, so that one that ends meanwhile is found as a dataset.
    homes = dict(
        Import.objects.filter(lab__in=labs, status__in=ACTIVE).values_list("target", "lab")
    )
    homes.update(Dataset.objects.filter(lab__in=labs).values_list("pk", "lab"))
    files = StoredFile.objects.filter(dataset__in=homes).values_list("dataset", "part")
    for dataset, part, size in files.annotate(total=Sum("size")):
        use[homes[dataset]][part] += size
    return use


def recount_due() -> None:
    """Each dataset once a day, and at once after an upgrade. It takes a few at a time."""
    deadline = time.monotonic() + _RECOUNT_SECONDS
    Recount.objects.filter(at__lt=Now() - _RECOUNT_AFTER).delete()
    due = Dataset.objects.exclude(pk__in=Recount.objects.values("dataset"))
    for dataset in due.values_list("pk", flat=True):
        recount(dataset)
        if time.monotonic() > deadline:
            return
