"""Each fold's predictions, kept so that any metric can be computed later.

A work unit's predictions on a fold share one .npz file, named by its hash. In it a pipeline's own
arrays are named `CACHE_KEY/predicted` and so on, and the fold's are there once.
"""

import hashlib
import io
from collections.abc import Mapping
from datetime import timedelta
from uuid import UUID

import numpy as np
from django.core.files.storage import default_storage
from django.utils import timezone

from myobench.datasets.signals import dataset_folder
from myobench.experiments.models import Experiment, FoldResult
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.quotas import ledger

_OWN = ("predicted", "undecided", "probabilities")


def stored_name(dataset_id: UUID, key: str) -> str:
    return f"{dataset_folder(dataset_id)}/predictions/{key}.npz"


def save_predictions(dataset_id: UUID, by_cache_key: Mapping[str, Mapping[str, np.ndarray]]) -> str:
    arrays = {
        f"{cache_key}/{name}" if name in _OWN else name: array
        for cache_key, own in by_cache_key.items()
        for name, array in own.items()
    }
    np.savez(buffer := io.BytesIO(), allow_pickle=False, **arrays)
    key = hashlib.sha256(buffer.getbuffer()).hexdigest()
    ledger.save(stored_name(dataset_id, key), lambda file: file.write(buffer.getbuffer()))
    return key


def load_predictions(dataset_id: UUID, fold: FoldResult) -> dict[str, np.ndarray]:
    """The arrays of myocore's Outcome."""
    own = f"{fold.cache_key}/"
    with (
        storage.local_file(stored_name(dataset_id, fold.predictions)) as path,
        np.load(path, allow_pickle=False) as arrays,
    ):
        names = (name for name in arrays if "/" not in name or name.startswith(own))
        return {name.removeprefix(own): arrays[name] for name in names}


def delete_if_unused(dataset_id: UUID, keys: set[str]) -> None:
    """Later experiments that were served from the cache share these files."""
    users = FoldResult.objects.filter(result__subject__dataset=dataset_id, predictions__in=keys)
    unused = keys - set(users.values_list("predictions", flat=True).distinct())
    storage.delete_many(stored_name(dataset_id, key) for key in unused)


def delete_orphans(dataset_id: UUID) -> None:
    """Files whose unit was cancelled or lost before its scores were stored."""
    # A running unit writes its file a moment before the rows that name it.
    before = timezone.now()
    if Experiment.objects.filter(version__dataset=dataset_id, status__in=ACTIVE).exists():
        before -= timedelta(minutes=1)
    folds = FoldResult.objects.filter(result__subject__dataset=dataset_id)
    keys = folds.values_list("predictions", flat=True).distinct()
    used = {stored_name(dataset_id, key) for key in keys}

    def keep(name: str) -> bool:
        try:
            return name in used or default_storage.get_modified_time(name) > before
        except FileNotFoundError:
            return True

    storage.delete_under(f"{dataset_folder(dataset_id)}/predictions", keep)
