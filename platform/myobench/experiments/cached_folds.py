"""Fold scores that a lab has computed before, found by their cache keys."""

import shutil
from collections.abc import Collection
from contextlib import suppress
from itertools import accumulate
from uuid import UUID

from django.core.files.storage import default_storage
from django.db.models import F, Q

from myobench.datasets.models import Dataset
from myobench.experiments.models import FoldResult, WorkUnit
from myobench.experiments.planned import planned_unit
from myobench.experiments.predictions import stored_name
from myobench.experiments.totals import copy_folds
from myobench.infrastructure.jobs.models import Status
from myobench.quotas import ledger

_MOST_UNITS, _MOST_CELLS = 500, 10_000
"""That are copied in one step, during which the experiment's other units wait to add up."""


def earlier_folds(
    dataset: Dataset, keys: Collection[str], timed: Collection[str], whole: bool = True
) -> dict[str, FoldResult]:
    """By cache key. The keys in `timed` need response times too. Rows that are not `whole` lack
    their scores.

    Those of the lab's other datasets have their predictions copied to this one, so that either
    dataset can be deleted.
    """
    folds = FoldResult.objects.filter(
        cache_key__in=keys, result__subject__dataset__lab=dataset.lab_id
    ).exclude(cache_key__in=timed, timing={})
    found = list(
        (folds if whole else folds.only("cache_key", "predictions"))
        .annotate(home=F("result__subject__dataset"), foreign=~Q(result__subject__dataset=dataset))
        .order_by("cache_key", "foreign")
        .distinct("cache_key")
    )
    files = {(fold.home, fold.predictions) for fold in found}
    here = {file for home, file in files if _bring(file, home, dataset.pk)}
    return {fold.cache_key: fold for fold in found if fold.predictions in here}


def finish_known_units(experiment_id: UUID, dataset: Dataset) -> None:
    """End at once the next waiting units whose scores are all known, as in a repeated run."""
    waiting = WorkUnit.objects.filter(experiment=experiment_id, status=Status.QUEUED)
    rows = list(waiting.select_related("subject").order_by("pk")[:_MOST_UNITS])
    cells = accumulate(len(row.folds) * len(row.positions) for row in rows)
    units = {row: planned_unit(row) for row, n in zip(rows, cells, strict=True) if n <= _MOST_CELLS}
    keys = [key for unit in units.values() for key in unit.keys.values()]
    timed = [key for unit in units.values() for key in unit.timed_keys]
    known = earlier_folds(dataset, keys, timed, whole=False)
    sources = {
        row: {cell: known[key].pk for cell, key in unit.keys.items()}
        for row, unit in units.items()
        if known.keys() >= set(unit.keys.values())
    }
    if sources:
        copy_folds(experiment_id, sources)


def _bring(file: str, source: UUID, target: UUID) -> bool:
    """False if it has been deleted meanwhile."""
    if source == target:
        return default_storage.exists(stored_name(source, file))
    with suppress(FileNotFoundError), default_storage.open(stored_name(source, file)) as old:
        ledger.save(stored_name(target, file), lambda new: shutil.copyfileobj(old, new))
        return True
    return False
