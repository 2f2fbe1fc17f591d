"""The fitted pipeline: all that was learned, and the way from samples to decisions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.windows import Array, Columns
from myocore.pipelines.decisions import NO_GESTURE, decide
from myocore.pipelines.extraction import FittedFeature, TrialWindows, joined
from myocore.pipelines.framing import Framing
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.notes import noting
from myocore.pipelines.pipeline import Decision, Pipeline
from myocore.pipelines.signals import filtered
from myocore.pipelines.turning import TurnGate, gated_stage
from myocore.pipelines.windowing import cut, in_batches
from myocore.recordings.store import Signal


@dataclass(frozen=True, eq=False)
class Stage:
    """A fitted scaler or transform. Pipelines that begin alike hold the same stages."""

    estimator: Any
    names: list[str]
    """Of the columns that it gives."""
    selects: bool
    seconds: float
    notes: list[str]


@dataclass(frozen=True)
class Prediction:
    """What a classifier says of each window on its own, before any vote or rejection."""

    gestures: np.ndarray
    """Indices in the fitted pipeline's `gestures`."""
    probabilities: Array | None


@dataclass(frozen=True, eq=False)
class FittedPipeline:
    """It stands alone: it holds no trial, store or trainer, and using it never changes it."""

    pipeline: Pipeline
    """With the values that tuning chose."""
    framing: Framing
    gestures: list[str]
    """Those that it was trained on, in the order of their numbers."""
    normalizer: Normalizer
    features: list[FittedFeature]
    stages: list[Stage]
    classifier: Any
    fit_seconds: float
    notes: list[str]
    gate: TurnGate | None = None
    """With `augment: turn`."""

    def predict(self, recording: Signal) -> list[str | None]:
        """The gesture of each window, or None for a rejected one.

        `recording` is samples by channels, with the rate and all the channels of the dataset.
        """
        x = self.columns(filtered(recording, self.framing)).values
        decisions = self.decide(self.classify(x), [len(x)])
        return [None if one == NO_GESTURE else self.gestures[one] for one in decisions]

    def columns(self, samples: Array) -> Columns:
        """The feature columns of each window of filtered samples."""
        if len(samples) < self.framing.window:
            raise InputError(
                f"One window needs {self.framing.window:,} samples, and there are {len(samples):,}."
            )
        view = cut(self.normalizer(samples), self.framing)
        return joined([one(in_batches([view], self.framing), len(view)) for one in self.features])

    def tables(self, x: Array) -> list[Array]:
        """Feature columns after scaling, and after each transform."""
        return [x := stage.estimator.transform(x) for stage in self.stages]

    def classify(self, x: Array) -> Prediction:
        """From feature columns."""
        with noting(""):
            return self.classify_tables(self.tables(x))

    def classify_trials(self, windows: TrialWindows, shared: dict[Stage, Array]) -> Prediction:
        """`shared` keeps these windows' tables for the next pipeline that has the same stages."""
        assert windows.normalizer is self.normalizer
        if self.pipeline.classifier.part.raw:
            # All the test windows' samples would be a very large table, and nothing shares it.
            each = [self.classify(w.x.reshape(len(w.x), -1)) for w in windows.batches()]
            chances = [one.probabilities for one in each if one.probabilities is not None]
            gestures = np.concatenate([one.gestures for one in each])
            return Prediction(gestures, np.vstack(chances) if len(chances) == len(each) else None)
        if self.stages[0] not in shared:
            shared.clear()
        with noting(""):
            x = None
            for stage in self.stages:
                if stage not in shared:
                    given = windows.columns(self.features).values if x is None else x
                    shared[stage] = stage.estimator.transform(given)
                x = shared[stage]
            return self.classify_tables([shared[stage] for stage in self.stages])

    def decide(self, said: Prediction, counts: list[int]) -> np.ndarray:
        """After rejection and the vote, which starts anew in each trial of `counts` windows."""
        if not (decision := self.pipeline.decision):
            return said.gestures
        return decide(decision, said.gestures, said.probabilities, counts)

    def deciding(self, decision: Decision | None) -> "FittedPipeline":
        """The same fit with another vote and rejection."""
        return replace(self, pipeline=replace(self.pipeline, decision=decision))

    @property
    def curve(self) -> list[dict[str, Any]]:
        """A network's learning curve."""
        ours = self.pipeline.classifier.part.raw and not self.pipeline.classifier.plugin
        return getattr(self.classifier, "curve_", []) if ours else []

    @property
    def selected(self) -> list[str]:
        """The columns that its last selection kept."""
        return next((stage.names for stage in reversed(self.stages) if stage.selects), [])

    def classify_tables(self, tables: list[Array]) -> Prediction:
        said = self._classify(tables[-1])
        if self.gate is None:
            return said
        scaled = tables[gated_stage([stage.selects for stage in self.stages[1:]])]
        if said.probabilities is None:
            sure = np.eye(len(self.gestures))[said.gestures]
            return Prediction(self.gate(scaled, sure).argmax(axis=1), None)
        probabilities = self.gate(scaled, said.probabilities)
        return Prediction(probabilities.argmax(axis=1), probabilities)

    def _classify(self, table: Array) -> Prediction:
        name, known = self.pipeline.classifier.name, len(self.gestures)
        if hasattr(self.classifier, "predict_proba"):
            probabilities = self.classifier.predict_proba(table)
            if probabilities.shape[1] != known:
                raise InputError(
                    f"{name} gave {probabilities.shape[1]} probabilities for {known} gestures."
                )
            if np.isfinite(probabilities).all():
                return Prediction(probabilities.argmax(axis=1), probabilities)
        said = np.ravel(self.classifier.predict(table))
        if len(said) != len(table) or not np.isin(said, np.arange(known)).all():
            raise InputError(f"{name} predicted something other than the labels that it was given.")
        return Prediction(said.astype(int), None)
