"""Running a work unit."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.evaluation.response_time import Stopwatch
from myocore.evaluation.scoring.confusion import accuracy, balanced_accuracy, confusion
from myocore.evaluation.scoring.further_metrics import further_metrics
from myocore.evaluation.scoring.scores import FoldScore
from myocore.evaluation.training import Model, Tester, Trainer
from myocore.evaluation.units import Unit
from myocore.parts.steps import written
from myocore.pipelines.decisions import decide
from myocore.pipelines.pipeline import Pipeline, numbered
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.store import SignalStore

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    position: int
    score: FoldScore
    arrays: dict[str, np.ndarray]
    """Per test window: `truth`, `predicted` and any `probabilities`, whose numbers index
    `gestures`. `counts` holds the number of windows in each test trial. Empty after a failure.

    With a vote or rejection `predicted` holds the decisions, −1 for a rejected window, and
    `undecided` what the classifier said. The probabilities are always the classifier's own."""


def run_unit(unit: Unit, store: SignalStore, timed: bool = False) -> Iterator[Outcome]:
    """An outcome for each pipeline. One pipeline's failure is its own, and the rest go on."""
    fold = unit.fold
    place: dict[str, Any] = {"subject": fold.subject, "fold": fold.name, "session": fold.session}
    bench = fitted = None
    for position, pipeline in unit.pipelines.items():
        try:
            if bench is None:
                signals = TrialSignals(store, unit.framing)
                trainer = Trainer(signals, fold.train, unit.seed, fold.calibration)
                tester = Tester(trainer, fold.test, fold.gestures)
                bench = trainer, tester, Stopwatch(tester.extractor, unit.framing)
            trainer, tester, stopwatch = bench
            if pipeline.undecided != fitted:
                fitted = None
                model = trainer.fit(pipeline.undecided)
                said, probabilities = tester.predict(model)
                fitted = pipeline.undecided
            predicted = said
            if pipeline.decision:
                predicted = decide(pipeline.decision, said, probabilities, tester.counts)
            timing = stopwatch.time(pipeline, model) if timed else {}
        except Exception as error:
            log.debug("Pipeline %s failed on %s", position, fold.name, exc_info=True)
            yield Outcome(position, FoldScore(**place, error=_reason(error)), {})
            continue
        counts = confusion(tester.truth, predicted, fold.gestures)
        kept = None if probabilities is None else probabilities.astype(np.float32)
        score = FoldScore(
            **place,
            balanced_accuracy=balanced_accuracy(counts),
            accuracy=accuracy(counts),
            confusion=counts,
            metrics=further_metrics(counts, tester.truth, kept),
            fit_seconds=model.fit_seconds,
            timing=timing,
            chosen=_chosen(pipeline, model),
            selected=_selected(model),
            notes=model.notes,
        )
        arrays = {
            "gestures": np.array(fold.gestures),
            "counts": np.array(tester.counts),
            "truth": tester.truth.astype(np.int32),
            "predicted": predicted.astype(np.int32),
        }
        if pipeline.decision:
            arrays["undecided"] = said.astype(np.int32)
        if kept is not None:
            arrays["probabilities"] = kept
        yield Outcome(position, score, arrays)


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Use a longer stride, or fewer columns."
    if isinstance(error, OSError):
        return f"The worker could not read or write a file: {error.strerror or 'no reason given'}."
    return f"{type(error).__name__}: {' '.join(str(error).split()):.400}"


def _chosen(pipeline: Pipeline, model: Model) -> dict[str, Any]:
    steps = numbered(pipeline.steps)
    return {
        f"{part}.{name}": written(getattr(got.parameters, name))
        for (part, asked), got in zip(steps.items(), model.pipeline.steps, strict=True)
        for name in asked.tuned
    }


def _selected(model: Model) -> list[str]:
    selectors = [stage for stage in model.stages if hasattr(stage.estimator, "get_support")]
    return selectors[-1].names if selectors else []
