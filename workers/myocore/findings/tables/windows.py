"""Tables with a row for each window: a fold's predictions, and its feature columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.evaluation.protocols import Fold
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Pipeline
from myocore.recordings.dataset import ASPECTS, Dataset, Trial
from myocore.recordings.store import SignalStore

MOST_CELLS = 20_000_000
Row = list[Any]


@dataclass(frozen=True)
class WindowLabels:
    """The cells that say which window a row is of."""

    dataset: Dataset
    framing: Framing

    @property
    def heads(self) -> list[str]:
        return [*ASPECTS, *self.dataset.conditions, "file", "sample"]

    def of(self, trials: Sequence[Trial]) -> Iterator[Row]:
        """`sample` is the window's first, counted from 0 at the start of its recording."""
        paths = {one.signal: one.path for one in self.dataset.recordings}
        framing, aspects = self.framing, self.heads[:-2]
        ratio = framing.rates[0] / framing.rate_hz
        for trial in trials:
            labels, first = (
                [*map(trial.label, aspects), paths[trial.signal]],
                framing.kept(trial).start,
            )
            for window in range(framing.windows(trial)):
                yield [*labels, round((first + window * framing.stride) * ratio)]


def prediction_heads(labels: WindowLabels, gestures: Sequence[str]) -> list[str]:
    return ["fold", *labels.heads, "predicted", *(f"probability of {one}" for one in gestures)]


def prediction_rows(
    labels: WindowLabels, gestures: Sequence[str], fold: Fold, arrays: Mapping[str, np.ndarray]
) -> Iterator[Row]:
    """`arrays` are an Outcome's. A rejected window's cell is empty, as is a lacking probability."""
    own = arrays["gestures"].tolist()
    said = [[*own, None][number] for number in arrays["predicted"].tolist()]
    chances = np.full((len(said), len(gestures)), None)
    if "probabilities" in arrays:
        columns = [gestures.index(name) for name in own[: arrays["probabilities"].shape[1]]]
        chances[:, columns] = arrays["probabilities"].astype(float).round(7)
    for window, gesture, row in zip(labels.of(fold.test), said, chances.tolist(), strict=True):
        yield [fold.name, *window, gesture, *row]


def feature_rows(
    labels: WindowLabels, store: SignalStore, fold: Fold, pipeline: Pipeline, seed: int
) -> Iterator[Row]:
    """The heads, and then every window of the fold, under what was fitted on its training trials.

    The columns are as the features give them, before scaling, adaptation or augmentation.
    """
    from myocore.evaluation.tuning import TuningTrainer
    from myocore.pipelines.extraction import TrialWindows
    from myocore.pipelines.signals import TrialSignals

    signals = TrialSignals(store, labels.framing)
    trainer = TuningTrainer.of(signals, fold, seed)
    tuned = any(step.tuned for step in pipeline.features)
    features = trainer.fit(pipeline).features if tuned else trainer.features(pipeline.features)
    sides = {
        "train": fold.train,
        "calibration": fold.calibration + fold.unlabelled,
        "test": fold.test,
    }
    each = ((role, trial) for role, trials in sides.items() for trial in trials)
    for at, (role, trial) in enumerate(each):
        columns = TrialWindows(signals, [trial], trainer.normalizer).columns(features)
        if not at:
            cells = len(columns.names) * sum(map(labels.framing.windows, fold.trials))
            if cells > MOST_CELLS:
                raise InputError(
                    f"This table would hold {cells:,} numbers, and the limit is {MOST_CELLS:,}. "
                    "Run the pipeline with a longer stride or fewer trials."
                )
            yield ["role", *labels.heads, *columns.names]
        for window, values in zip(labels.of([trial]), columns.values.tolist(), strict=True):
            yield [role, *window, *values]
