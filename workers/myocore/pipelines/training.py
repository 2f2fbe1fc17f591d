"""Fitting pipelines. A Trainer is never given test trials, so it cannot learn from them."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.dummy import DummyClassifier
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler

from myocore.common.ordering import distinct
from myocore.parts.steps import Step
from myocore.parts.windows import Array, Columns
from myocore.pipelines.adaptation.methods import FINE_TUNE, RECENTRE
from myocore.pipelines.adaptation.recentring import recentred
from myocore.pipelines.adaptation.rotation import TurnedSignals
from myocore.pipelines.adaptation.self_training import SelfTrained, SelfTraining, sessions_of
from myocore.pipelines.adaptation.soft_labels import Training
from myocore.pipelines.augmentation import Variations, placing
from myocore.pipelines.extraction import FittedFeature, TrialWindows
from myocore.pipelines.fitted import FittedPipeline, Stage
from myocore.pipelines.guarding import Guarded, copies_of
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.notes import noting
from myocore.pipelines.pipeline import GAIN, Pipeline
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.turning import TurnGate, gated_stage, turns, windows_to_turn
from myocore.recordings.dataset import Trial

_SCALERS = {"standard": StandardScaler, "minmax": MinMaxScaler, "none": FunctionTransformer}
_CONSTANT = (
    "Every column was constant in training, so the score is that of a fixed guess. "
    "Check the normalisation and the feature's threshold."
)


class Trainer:
    """Fits pipelines of one preparation on training trials, sharing what they have in common."""

    def __init__(
        self,
        signals: TrialSignals,
        trials: Sequence[Trial],
        seed: int,
        calibration: Sequence[Trial] = (),
        unlabelled: Array | None = None,
    ) -> None:
        """`unlabelled` are filtered windows by channels by samples, to self-train on."""
        self._seed, self._sources, self._calibration = seed, trials, calibration
        self._framing, preparation = signals.framing, signals.framing.preparation
        self._notes: list[str] = []
        turns_alike = unlabelled is not None and self._framing.ring
        if turns_alike or (calibration and self._framing.rotates):
            signals = TurnedSignals(signals, trials, calibration)
            self._notes = signals.notes
        trials = [*trials, *calibration]
        self.gestures = distinct(trial.gesture for trial in trials)
        self.normalizer = Normalizer.fit(preparation.normalize, signals.extremes(trials))
        self._all = TrialWindows(signals, trials, self.normalizer)
        self.windows = self._all.thinned(preparation.max_train_windows, len(calibration))
        """Those that are trained on."""
        self._labels = self.windows.labels(self.gestures)
        self._variations = Variations(self.windows, seed)
        self._self_training = None
        if unlabelled is not None:
            self._self_training = SelfTraining(self.windows, self.gestures, unlabelled)
        self._self_trained: dict[tuple[Step, ...], tuple[SelfTrained, Array]] = {}
        self._learned: dict[object, object] = {}
        self._features: dict[Step, FittedFeature] = {}
        self._table: tuple[object, ...] = ()
        self._stages: dict[tuple[Step, ...], tuple[Stage, Array] | Exception] = {}
        self._row_labels = self._labels
        """Of the table's rows: any that are added to the windows', and then theirs."""
        self._gates: dict[Stage, TurnGate] = {}

    def fit(self, pipeline: Pipeline) -> FittedPipeline:
        """Its parameters have one value each."""
        stages, x = self._prepare(pipeline)
        notes = self._notes + [note for stage in stages for note in stage.notes]
        if np.ptp(x, axis=0).any():
            classifier = self._estimator(pipeline.classifier)
        else:
            classifier = DummyClassifier()
            notes.append(_CONSTANT)
        labels, more = self._row_labels, {}
        if pipeline.classifier.part.raw and isinstance(classifier, Guarded):
            more = self._about_rows(len(x))
        elif given := sum(self.windows.counts[len(self._sources) :]):
            # Calibration goes first, since a classifier may keep its last rows for validation.
            x, labels = np.roll(x, given, axis=0), np.roll(labels, given)
        started = time.process_time()
        with noting(pipeline.classifier.name) as said:
            classifier.fit(x, labels, **more)
        seconds = time.process_time() - started
        return FittedPipeline(
            pipeline=pipeline,
            framing=self._framing,
            gestures=self.gestures,
            normalizer=self.normalizer,
            features=self.features(pipeline.features),
            stages=stages,
            classifier=classifier,
            fit_seconds=seconds + sum(stage.seconds for stage in stages),
            notes=list(dict.fromkeys(notes + said)),
            gate=self._gate(pipeline.features, stages) if self._turns else None,
        )

    def _estimator(self, step: Step) -> Any:
        return Guarded.of(step, step(self._seed), len(self._framing.channels))

    def _about_rows(self, rows: int) -> dict[str, np.ndarray]:
        """For a network. An augmented copy of a window is of the same trial as the window."""
        trials = np.resize(self.windows.trial_numbers(), rows)
        tunes = self._framing.preparation.adapts(FINE_TUNE)
        return {"groups": trials, "calibration": tunes & (trials >= len(self._sources))}

    def features(self, steps: Sequence[Step]) -> list[FittedFeature]:
        for step in (step for step in steps if step not in self._features):
            if (learn := step.part.learn) and learn not in self._learned:
                batches = self.windows.batches
                self._learned[learn] = learn(copies_of(batches) if step.plugin else batches)
            span = self.normalizer.span if step.part.uses_span else None
            self._features[step] = FittedFeature(step, span, self._learned.get(learn))
        return [self._features[step] for step in steps]

    def columns(self, steps: Sequence[Step]) -> Columns:
        """Those of `windows`, as calibration leaves them."""
        features = self.features(steps)
        if guessed := self._guessed(steps):
            found, placed = guessed
            training = Training.of(placed, self._labels, sessions_of(self.windows))
            moved = training.moved(found.heap, found.soft)
            # Rounding would make a constant column vary, and scaling would then magnify that.
            return Columns(np.where(np.ptp(placed, axis=0), moved, placed), found.names)
        if not (self._calibration and self._framing.preparation.adapts(RECENTRE)):
            return self.windows.columns(features)
        # From all the windows, as thinning can leave a session too few for its means.
        columns, labels = self._all.columns(features), self._all.labels(self.gestures)
        moved = recentred(columns.values, labels, self._sources, self._all.counts)
        rows = self.windows.rows
        return Columns(moved if rows is None else moved[rows], columns.names)

    def _guessed(self, steps: Sequence[Step]) -> tuple[SelfTrained, Array] | None:
        """What self-training found, and the columns of `windows` under its placing."""
        if self._self_training and tuple(steps) not in self._self_trained:
            found = self._self_training(features := self.features(steps))
            [placed] = self._variations.columns(features, [found.placing])
            self._self_trained = {tuple(steps): (found, placed)}
        return self._self_trained.get(tuple(steps))

    def _augmented(self, steps: Sequence[Step]) -> tuple[Columns, np.ndarray]:
        """The table that is trained on, and its labels. Added rows go first, since a classifier
        may keep its last rows for validation."""
        columns, (found, placed) = self.columns(steps), self._guessed(steps) or (None, None)
        preparation, added = self._framing.preparation, []
        if found:
            some = slice(preparation.max_train_windows)
            added.append((found.heap[some], found.soft[some].argmax(axis=1)))
        if GAIN in preparation.augment:
            features, placings = self.features(steps), [found.placing if found else ()]
            [varied] = self._variations.columns(features, placings, gains=True)
            plain = self.windows.columns(features).values if placed is None else placed
            added.append((columns.values + (varied - plain), self._labels))
        if not added:
            return columns, self._labels
        tables, labels = zip(*added, (columns.values, self._labels), strict=True)
        return Columns(np.vstack(tables), columns.names), np.concatenate(labels)

    @property
    def _turns(self) -> bool:
        """Calibration finds the turn, which then need not be guessed in each window."""
        return self._framing.turns and not (self._calibration or self._self_training)

    def _gate(self, steps: Sequence[Step], stages: list[Stage]) -> TurnGate:
        stages = stages[: 1 + gated_stage([stage.selects for stage in stages[1:]])]
        if stages[-1] not in self._gates:
            self._gates[stages[-1]] = self._fit_gate(steps, stages)
        return self._gates[stages[-1]]

    def _fit_gate(self, steps: Sequence[Step], stages: list[Stage]) -> TurnGate:
        framing, turned = self._framing, turns(len(self._framing.ring))
        some = self.windows.thinned(windows_to_turn(len(stages[0].names), len(self.gestures)))
        placings = [placing(len(framing.channels), framing.ring, turn) for turn in turned]
        gains = GAIN in framing.preparation.augment
        tables = Variations(some, self._seed).columns(self.features(steps), placings, gains)
        for stage in stages:
            tables = [stage.estimator.transform(table) for table in tables]
        return TurnGate.fit(tables, some.labels(self.gestures), turned)

    def _prepare(self, pipeline: Pipeline) -> tuple[list[Stage], Array]:
        """The fitted scaler and transforms, and the training table after them."""
        if self._table != (pipeline.features, pipeline.scale):
            self._table, self._stages, self._gates = (pipeline.features, pipeline.scale), {}, {}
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
            name, estimator = chain[-1].name, self._estimator(chain[-1])
        else:
            columns, self._row_labels = self._augmented(pipeline.features)
            name, estimator = "", _SCALERS[pipeline.scale]()
        started = time.process_time()
        with noting(name) as notes:
            x = estimator.fit_transform(columns.values, self._row_labels)
        seconds = time.process_time() - started
        if selects := bool(chain) and chain[-1].part.selects:
            names = [columns.names[index] for index in estimator.get_support(indices=True)]
        else:
            names = [f"{name} {at + 1}" for at in range(x.shape[1])] if chain else columns.names
        return Stage(estimator, names, selects, seconds, notes), x
