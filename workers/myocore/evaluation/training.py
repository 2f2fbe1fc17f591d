"""Fitting and predicting. A Trainer is never given test trials, so it cannot learn from them."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler

from myocore.common.errors import Notice
from myocore.common.ordering import distinct
from myocore.evaluation.protocols import inner_folds
from myocore.evaluation.scoring.confusion import balanced_accuracy, confusion
from myocore.parts.steps import Step
from myocore.parts.windows import Array, Columns
from myocore.pipelines.adaptation.methods import RECENTRE, ROTATE
from myocore.pipelines.adaptation.recentring import recentred
from myocore.pipelines.adaptation.rotation import TurnedSignals
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.signals import Extractor, Normalizer, TrainingExtractor, TrialSignals
from myocore.recordings.dataset import Trial

_SCALERS = {"standard": StandardScaler, "minmax": MinMaxScaler, "none": FunctionTransformer}


@dataclass(frozen=True, eq=False)
class Stage:
    """A fitted scaler or transform. Pipelines that begin alike hold the same stages."""

    estimator: Any
    names: list[str]
    """Of the columns that it gives."""
    seconds: float
    notes: list[str]


@dataclass(frozen=True)
class Model:
    """All that was fitted for a pipeline in one fold, but for the trainer's normaliser."""

    pipeline: Pipeline
    """With the values that tuning chose."""
    stages: list[Stage]
    classifier: Any
    fit_seconds: float
    notes: list[str] = field(default_factory=list)


@contextmanager
def noting(name: str) -> Iterator[list[str]]:
    """Collect the warnings that a user should hear of, and silence the rest."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield notes
    for warning in caught:
        if issubclass(warning.category, ConvergenceWarning):
            notes.append(f"{name} stopped at its iteration limit before it converged.")
        elif issubclass(warning.category, Notice):
            notes.append(str(warning.message))


class Trainer:
    """Fits pipelines of one preparation on training trials, sharing what they have in common."""

    def __init__(
        self,
        signals: TrialSignals,
        trials: Sequence[Trial],
        seed: int,
        calibration: Sequence[Trial] = (),
    ) -> None:
        self._recorded, self._seed = signals, seed
        self._sources, self._calibration = trials, calibration
        self._notes: list[str] = []
        if calibration and signals.framing.preparation.adapts(ROTATE):
            signals = TurnedSignals(signals, trials, calibration)
            self._notes = signals.notes
        self.signals, trials = signals, [*trials, *calibration]
        kind = signals.framing.preparation.normalize
        self.normalizer = Normalizer.fit(kind, (signals[trial] for trial in trials))
        self._extractor = TrainingExtractor(signals, trials, self.normalizer)
        self._labels = self._extractor.labels(distinct(trial.gesture for trial in trials))
        self._table: tuple[object, ...] = ()
        self._stages: dict[tuple[Step, ...], tuple[Stage, Array] | Exception] = {}
        self._inner: list[tuple[Trainer, Tester]] = []

    def extractor(self, trials: Sequence[Trial]) -> Extractor:
        """For other trials, with the normaliser and the features that were fitted here."""
        return Extractor(self.signals, trials, self.normalizer, self._extractor)

    def fit(self, pipeline: Pipeline) -> Model:
        if pipeline.is_tuned:
            pipeline = self._choose(pipeline.candidates())
        stages, x = self._prepare(pipeline)
        notes = self._notes + [note for stage in stages for note in stage.notes]
        if np.ptp(x, axis=0).any():
            classifier = pipeline.classifier(self._seed)
        else:
            classifier = DummyClassifier()
            notes.append(
                "Every column was constant in training, so the score is that of a fixed guess. "
                "Check the normalisation and the feature's threshold."
            )
        labels = self._labels
        if given := sum(self._extractor.counts[len(self._sources) :]):
            # Calibration goes first, since a classifier may keep its last rows for validation.
            x, labels = np.roll(x, given, axis=0), np.roll(labels, given)
        started = time.process_time()
        with noting(pipeline.classifier.name) as said:
            classifier.fit(x, labels)
        seconds = time.process_time() - started + sum(stage.seconds for stage in stages)
        return Model(pipeline, stages, classifier, seconds, list(dict.fromkeys(notes + said)))

    def _prepare(self, pipeline: Pipeline) -> tuple[list[Stage], Array]:
        """The fitted scaler and transforms, and the training table after them."""
        if self._table != (pipeline.features, pipeline.scale):
            self._table, self._stages = (pipeline.features, pipeline.scale), {}
        stages: list[Stage] = []
        for length in range(len(pipeline.transforms) + 1):
            chain = pipeline.transforms[:length]
            if chain not in self._stages:
                try:
                    self._stages[chain] = self._fit_stage(pipeline, chain)
                except Exception as error:
                    # Remembered, so that a slow failure is not repeated for each classifier.
                    self._stages[chain] = error
            if isinstance(fitted := self._stages[chain], Exception):
                raise fitted
            stages.append(fitted[0])
            if not np.ptp(fitted[1], axis=0).any():
                break
        return stages, fitted[1]  # type: ignore[index]

    def _fit_stage(self, pipeline: Pipeline, chain: tuple[Step, ...]) -> tuple[Stage, Array]:
        if chain:
            before = self._stages[chain[:-1]]
            assert not isinstance(before, Exception)
            columns = Columns(before[1], before[0].names)
            name, estimator = chain[-1].name, chain[-1](self._seed)
        else:
            columns = self._extractor.columns(pipeline.features)
            if self._calibration and pipeline.preparation.adapts(RECENTRE):
                counts = self._extractor.counts
                moved = recentred(columns.values, self._labels, self._sources, counts)
                columns = Columns(moved, columns.names)
            name, estimator = "", _SCALERS[pipeline.scale]()
        started = time.process_time()
        with noting(name) as notes:
            x = estimator.fit_transform(columns.values, self._labels)
        seconds = time.process_time() - started
        if not chain:
            names = columns.names
        elif hasattr(estimator, "get_support"):
            names = [columns.names[index] for index in estimator.get_support(indices=True)]
        else:
            names = [f"{name} {index + 1}" for index in range(x.shape[1])]
        return Stage(estimator, names, seconds, notes), x

    def _choose(self, candidates: list[Pipeline]) -> Pipeline:
        """The candidate that does best on inner folds; of equals, the first."""
        if not self._inner:
            for fold in inner_folds(self._sources, self._calibration):
                trainer = Trainer(self._recorded, fold.train, self._seed, fold.calibration)
                self._inner.append((trainer, Tester(trainer, fold.test, fold.gestures)))
        scores = [
            sum(tester.score(trainer.fit(candidate)) for trainer, tester in self._inner)
            for candidate in candidates
        ]
        return candidates[int(np.argmax(np.round(scores, 12)))]


class Tester:
    """Applies a trainer's models to other trials."""

    __test__ = False

    def __init__(self, trainer: Trainer, trials: Sequence[Trial], gestures: Sequence[str]) -> None:
        self.extractor = trainer.extractor(trials)
        self._gestures = gestures
        self.counts = self.extractor.counts
        self.truth = self.extractor.labels(gestures)
        self._tables: dict[Stage, Array] = {}

    def predict(self, model: Model) -> tuple[np.ndarray, Array | None]:
        """Each window's gesture number and, if the classifier gives them, its probabilities."""
        with noting(model.pipeline.classifier.name):
            x = self._table(model)
            if hasattr(model.classifier, "predict_proba"):
                probabilities = model.classifier.predict_proba(x)
                if np.isfinite(probabilities).all():
                    return probabilities.argmax(axis=1), probabilities
            return np.ravel(model.classifier.predict(x)).astype(int), None

    def score(self, model: Model) -> float:
        return balanced_accuracy(confusion(self.truth, self.predict(model)[0], self._gestures))

    def _table(self, model: Model) -> Array:
        if model.stages[0] not in self._tables:
            self._tables = {}
        x = None
        for stage in model.stages:
            if stage not in self._tables:
                given = self.extractor.columns(model.pipeline.features).values if x is None else x
                self._tables[stage] = stage.estimator.transform(given)
            x = self._tables[stage]
        assert x is not None
        return x
