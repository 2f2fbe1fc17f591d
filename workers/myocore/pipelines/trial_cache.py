"""What a process has computed from single trials, kept for the other folds that use them."""

from collections import OrderedDict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache

from myocore.common.machine import worker_memory
from myocore.parts.windows import Columns

MOST_CACHED_BYTES = 256e6
_ENTRY_BYTES = 500


@dataclass
class _Shelf:
    by_trial: dict[Hashable, Columns] = field(default_factory=dict)
    size: int = 0


class TrialCache:
    """It is only a shortcut. Past `limit` bytes, the keys that were used longest ago go."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._shelves: OrderedDict[Hashable, _Shelf] = OrderedDict()
        self.size = 0

    def find(self, key: Hashable) -> Mapping[Hashable, Columns]:
        if key not in self._shelves:
            return {}
        self._shelves.move_to_end(key)
        return self._shelves[key].by_trial

    def keep(self, key: Hashable, by_trial: Mapping[Hashable, Columns]) -> None:
        size = sum(_ENTRY_BYTES + one.values.nbytes for one in by_trial.values())
        shelf = self._shelves.get(key, _Shelf())
        if not size or shelf.size + size > self._limit:
            return
        self._shelves[key] = shelf
        self._shelves.move_to_end(key)
        shelf.by_trial.update(by_trial)
        shelf.size += size
        self.size += size
        while self.size > self._limit:
            self.size -= self._shelves.popitem(last=False)[1].size


def cache_bytes() -> float:
    return min(MOST_CACHED_BYTES, worker_memory() / 16)


@cache
def process_cache() -> TrialCache:
    """One for all the units that this process runs, since folds have most trials in common."""
    return TrialCache(cache_bytes())
