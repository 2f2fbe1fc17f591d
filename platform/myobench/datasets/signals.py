"""A dataset's signals in the storage. All its files lie under one folder, and go with it."""

from uuid import UUID

import numpy as np

from myobench.datasets.models import Recording
from myobench.infrastructure import storage
from myobench.quotas import ledger
from myocore.recordings.store import Signal, signal_key, write_signal


def dataset_folder(dataset_id: UUID) -> str:
    return f"datasets/{dataset_id}"


class StoredSignals:
    """myocore's SignalStore, on Django's storage."""

    def __init__(self, dataset_id: UUID) -> None:
        self._dataset_id = dataset_id
        self._folder = f"{dataset_folder(dataset_id)}/signals"

    def name(self, key: str) -> str:
        return f"{self._folder}/{key}.npy"

    def put(self, signal: Signal) -> str:
        key = signal_key(signal)
        ledger.save(self.name(key), lambda file: write_signal(file, signal))
        return key

    def get(self, key: str) -> Signal:
        with storage.local_file(self.name(key)) as path:
            return np.load(path, mmap_mode="r", allow_pickle=False)

    def delete_unused(self) -> None:
        used = Recording.objects.filter(session__subject__dataset=self._dataset_id)
        names = set(map(self.name, used.values_list("signal", flat=True)))
        storage.delete_under(self._folder, keep=names.__contains__)
