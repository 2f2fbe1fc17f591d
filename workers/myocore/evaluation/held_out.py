"""Applying fitted pipelines to a fold's test trials."""

from myocore.evaluation.protocols import Fold
from myocore.evaluation.scoring.confusion import balanced_accuracy, confusion
from myocore.parts.windows import Array
from myocore.pipelines.extraction import TrialWindows
from myocore.pipelines.fitted import FittedPipeline, Prediction, Stage
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.windowing import KEPT_VALUES


class HeldOut:
    """A fold's test windows, for pipelines that have this normaliser."""

    def __init__(
        self,
        signals: TrialSignals,
        fold: Fold,
        normalizer: Normalizer,
        kept_values: int = KEPT_VALUES,
    ) -> None:
        self.fold = fold
        self.windows = TrialWindows(signals, fold.test, normalizer, kept_values=kept_values)
        self.truth = self.windows.labels(fold.gestures)
        self._tables: dict[Stage, Array] = {}

    def classify(self, fitted: FittedPipeline) -> Prediction:
        return fitted.classify_trials(self.windows, self._tables)

    def score(self, fitted: FittedPipeline) -> float:
        """The balanced accuracy of its decisions."""
        decisions = fitted.decide(self.classify(fitted), self.windows.counts)
        return balanced_accuracy(confusion(self.truth, decisions, self.fold.gestures))
