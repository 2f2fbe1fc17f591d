"""Fold scores that a lab has computed before, found by their cache keys."""

import shutil
from collections.abc import Collection
from contextlib import suppress
from uuid import UUID

from django.core.files.storage import default_storage
from django.db.models import F, Q

from myobench.datasets.models import Subject
from myobench.experiments.models import FoldResult
from myobench.experiments.predictions import stored_name
from myobench.infrastructure import storage


def earlier_folds(
    subject: Subject, keys: Collection[str], timed: Collection[str]
) -> dict[str, FoldResult]:
    """By cache key. Those of the lab's other datasets have their predictions copied to this one,
    so that either dataset can be deleted. The keys in `timed` need response times too."""
    dataset = subject.dataset
    folds = FoldResult.objects.filter(
        cache_key__in=keys, result__subject__dataset__lab=dataset.lab_id
    )
    found = list(
        folds.exclude(cache_key__in=timed, timing={})
        .annotate(home=F("result__subject__dataset"), foreign=~Q(result__subject=subject))
        .order_by("cache_key", "foreign")
        .distinct("cache_key")
    )
    files = {(fold.home, fold.predictions) for fold in found}
    here = {file for home, file in files if _bring(file, home, dataset.pk)}
    return {fold.cache_key: fold for fold in found if fold.predictions in here}


def _bring(file: str, source: UUID, target: UUID) -> bool:
    """False if it has been deleted meanwhile."""
    if source == target:
        return default_storage.exists(stored_name(source, file))
    with suppress(FileNotFoundError), default_storage.open(stored_name(source, file)) as old:
        storage.save(stored_name(target, file), lambda new: shutil.copyfileobj(old, new))
        return True
    return False
