"""A protocol's folds as NumPy arrays, for people who train in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import listing
from myocore.evaluation.protocols import Fold
from myocore.evaluation.scoring.predictions import scored
from myocore.evaluation.scoring.scores import FoldScore
from myocore.parts.windows import Array
from myocore.pipelines.adaptation.unlabelled import heaped
from myocore.pipelines.decisions import NO_GESTURE, decide
from myocore.pipelines.extraction import TrialWindows
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.pipeline import Decision
from myocore.pipelines.signals import TrialSignals


@dataclass(frozen=True)
class Side:
    """Some of a fold's windows, in the order of their trials and of time."""

    x: Array
    """Windows by channels by samples: filtered, and normalised by the training trials."""
    y: np.ndarray
    """Each window's gesture, as its index in the fold's `gestures`."""
    trial: np.ndarray
    """A number for each window's trial. Hold out whole trials to validate on."""


class FoldArrays:
    """Each side is computed when it is asked for, and is not kept."""

    def __init__(self, signals: TrialSignals, fold: Fold) -> None:
        self._framing, self._signals, self._fold = signals.framing, signals, fold
        self.subject, self.name, self.gestures = fold.subject, fold.name, list(fold.gestures)

    def __repr__(self) -> str:
        return f"<fold of subject {self.subject}, {self.name}>"

    @property
    def train(self) -> Side:
        return self._side(self._fold.train, self._framing.preparation.max_train_windows)

    @property
    def test(self) -> Side:
        return self._side(self._fold.test)

    @property
    def calibration(self) -> Side | None:
        """With `calibrate` in the protocol."""
        return self._side(self._fold.calibration) if self._fold.calibration else None

    @property
    def unlabelled(self) -> Array | None:
        """With `labelled: false`: the calibration windows, shuffled."""
        if (heap := heaped(self._signals.anew(), self._fold.unlabelled)) is None:
            return None
        return np.ascontiguousarray(self._normalizer(heap.swapaxes(1, 2)).swapaxes(1, 2))

    @cached_property
    def _normalizer(self) -> Normalizer:
        extremes = self._signals.anew().extremes(self._fold.train + self._fold.calibration)
        return Normalizer.fit(self._framing.preparation.normalize, extremes)

    def _side(self, trials: Sequence[Any], most: int | None = None) -> Side:
        windows = TrialWindows(self._signals.anew(), trials, self._normalizer).thinned(most)
        x = np.empty((sum(windows.counts), len(self._framing.channels), self._framing.window))
        filled = 0
        for batch in windows.batches():
            x[filled : filled + len(batch.x)] = batch.x
            filled += len(batch.x)
        return Side(x, windows.labels(self.gestures), windows.trial_numbers())

    def _score(self, given: Any, decision: Decision | None) -> FoldScore:
        counts = list(map(self._framing.windows, self._fold.test))
        truth = np.repeat([self.gestures.index(t.gesture) for t in self._fold.test], counts)
        said, probabilities = self._read(given, len(truth))
        if decision:
            if decision.reject_below and probabilities is None:
                raise InputError("'reject_below' needs probabilities, and not gestures alone.")
            said = decide(decision, said, probabilities, counts)
        return scored(self._fold, counts, truth, said, probabilities)

    def _read(self, given: Any, windows: int) -> tuple[np.ndarray, Array | None]:
        values, known = np.asarray(given), len(self.gestures)
        where = f"Subject {self.subject}, {self.name}"
        if values.ndim not in (1, 2) or len(values) != windows:
            raise InputError(
                f"{where} has {windows:,} test windows, and its predictions have the shape "
                f"{values.shape}. Give a gesture or a row of probabilities for each window."
            )
        if values.ndim == 2 and values.shape[1] > 1:
            trained = len({t.gesture for t in self._fold.train + self._fold.calibration})
            sound = values.dtype.kind in "biuf" and values.shape[1] in (trained, known)
            if not (sound and values.min() >= 0 and np.allclose(values.sum(axis=1), 1, atol=1e-3)):
                raise InputError(
                    f"{where}: probabilities need a column for each of its {trained} trained "
                    "gestures, and rows that add up to 1. Turn logits into them with softmax."
                )
            return values.argmax(axis=1), values.astype(np.float64)
        numbers: dict[Any, int] = {NO_GESTURE: NO_GESTURE, None: NO_GESTURE}
        numbers |= {key: at for at, name in enumerate(self.gestures) for key in (at, name)}
        if strange := {one for one in values.ravel().tolist() if one not in numbers}:
            raise InputError(
                f"{where}: {listing(sorted(map(repr, strange)), 3)} is no gesture. Give numbers as "
                f"in `y`, from 0 to {known - 1}, or the names in `gestures`."
            )
        return np.array([numbers[one] for one in values.ravel().tolist()]), None
