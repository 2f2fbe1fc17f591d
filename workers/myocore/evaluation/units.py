"""A work unit: some pipelines of one preparation, on one fold or on several of one subject."""

import hashlib
import json
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from myocore.common.machine import device, has_torch
from myocore.evaluation.protocols import Fold, by_training
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline
from myocore.recordings.dataset import Trial

LIBRARIES = (
    *("numpy", "scipy", "scikit-learn", "lightgbm", "catboost", "numba", "pywavelets"),
    *("umap-learn", "pynndescent"),
)

Cell = tuple[str, int]
"""Within a unit: a fold's name, and a pipeline's position."""


@dataclass(frozen=True)
class Unit:
    folds: tuple[Fold, ...]
    """Of one subject. There are several where they share a fit, or costly columns."""
    framing: Framing
    pipelines: dict[int, Pipeline]
    """By their position in the plan."""
    seed: int
    seconds: float = 0.0
    """Estimated."""

    @property
    def subject(self) -> str:
        return self.folds[0].subject

    @property
    def cells(self) -> list[Cell]:
        return [(fold.name, position) for fold in self.folds for position in self.pipelines]

    def without(self, known: Container[Cell]) -> "Unit | None":
        """Less the folds and the pipelines that are known throughout. None if all are."""
        if not (missing := [cell for cell in self.cells if cell not in known]):
            return None
        names, positions = map(set, zip(*missing, strict=True))
        return replace(
            self,
            folds=tuple(fold for fold in self.folds if fold.name in names),
            pipelines={at: one for at, one in self.pipelines.items() if at in positions},
            seconds=self.seconds * len(positions) / len(self.pipelines),
        )

    def cache_key(self, cell: Cell) -> str:
        """A hash of all that a pipeline's outcome on a fold depends on."""
        fold, position = cell
        pipeline = self.pipelines[position]
        settings = json.dumps([pipeline.written(), pipeline.plugins], sort_keys=True)
        return hashlib.sha256((self.fold_keys[fold] + settings).encode()).hexdigest()

    @cached_property
    def fold_keys(self) -> dict[str, str]:
        """By a fold's name, the part of every cache key that is not the pipeline's own."""
        framing = (
            self.framing.columns,
            self.framing.channels,
            self.framing.kinds,
            self.framing.rates,
            self.framing.ring,
        )
        keys = {}
        for folds in by_training(self.folds):
            trained = list(map(_listed, folds[0].given))
            shared = json.dumps([trained, framing, self.seed, CODE_VERSION])
            for fold in folds:
                whole = shared + json.dumps(_listed(fold.test))
                keys[fold.name] = hashlib.sha256(whole.encode()).hexdigest()
        return keys


def _listed(trials: Iterable[Trial]) -> list[tuple[object, ...]]:
    return [
        (t.signal, t.start, t.stop, t.subject, t.session, t.gesture, t.repetition, t.conditions)
        for t in trials
    ]


def _code_version() -> str:
    """A hash of this library's source and of the versions of those that it computes with."""
    digest = hashlib.sha256(" ".join(map(version, LIBRARIES)).encode())
    digest.update(f"{version('torch')} {device()}".encode() if has_torch() else b"")
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


# Taken as the code is loaded: the files may be upgraded under a running process.
CODE_VERSION = _code_version()
