"""A work unit: some pipelines of one preparation, on one fold."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from myocore.evaluation.protocols import Fold
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline

LIBRARIES = ("numpy", "scipy", "scikit-learn", "lightgbm", "catboost", "numba", "pywavelets")


@dataclass(frozen=True)
class Unit:
    fold: Fold
    framing: Framing
    pipelines: dict[int, Pipeline]
    """By their position in the plan."""
    seed: int
    seconds: float = 0.0
    """Estimated."""

    def cache_key(self, position: int) -> str:
        """A hash of all that a pipeline's outcome on this fold depends on."""
        settings = json.dumps(self.pipelines[position].written(), sort_keys=True)
        return hashlib.sha256((self.fold_key + settings).encode()).hexdigest()

    @cached_property
    def fold_key(self) -> str:
        """The part of every cache key that is not the pipeline's own."""
        trials = [
            [
                (t.signal, t.start, t.stop, t.subject, t.session, t.gesture, t.repetition)
                for t in side
            ]
            for side in (self.fold.train, self.fold.calibration, self.fold.test)
        ]
        framing = (self.framing.columns, self.framing.channels, self.framing.rates)
        shared = json.dumps([trials, framing, self.seed, CODE_VERSION])
        return hashlib.sha256(shared.encode()).hexdigest()


def _code_version() -> str:
    """A hash of this library's source and of the versions of those that it computes with."""
    digest = hashlib.sha256(" ".join(map(version, LIBRARIES)).encode())
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


# Taken as the code is loaded: the files may be upgraded under a running process.
CODE_VERSION = _code_version()
