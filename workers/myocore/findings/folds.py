"""Scoring predictions that were made elsewhere, on an experiment's own folds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from myocore.common.errors import InputError
from myocore.evaluation.arrays import FoldArrays
from myocore.evaluation.design import make_design
from myocore.findings.report import Entry, design_report, report
from myocore.pipelines.adaptation.methods import POOL, SELF_TRAIN
from myocore.pipelines.framing import Framing
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Dataset
from myocore.recordings.store import SignalStore


class Folds:
    """A list of folds, each with `train` and `test` windows, and a way to `score` predictions."""

    def __init__(
        self, dataset: Dataset, store: SignalStore, spec: Spec, warnings: Sequence[str] = ()
    ) -> None:
        """The spec's features, transforms and classifiers are not used."""
        pipelines = spec.pipelines()
        framings = [Framing.of(one, dataset) for one in {p.preparation for p in pipelines}]
        alike = {
            (f.sampling, f.preparation.normalize, f.preparation.max_train_windows) for f in framings
        }
        if len(alike) > 1 or len(decisions := {one.decision for one in pipelines}) > 1:
            raise InputError("Folds have one kind of window and one vote. Take the sweeps out.")
        framing, design = framings[0], make_design(dataset, spec, framings[:1])
        adapt = SELF_TRAIN if spec.protocol.labelled is False else POOL
        signals = TrialSignals(store, framing)
        self._folds = [FoldArrays(signals, one.given_to(adapt)) for one in design.folds[framing]]
        self._decision = decisions.pop()
        self._design = design_report(spec.protocol.to_dict(), design.facts)
        self.rate_hz, self.channels = framing.rate_hz, list(framing.channels)
        self.warnings = [*warnings, *design.warnings]

    def __len__(self) -> int:
        return len(self._folds)

    def __getitem__(self, at: int) -> FoldArrays:
        return self._folds[at]

    def __iter__(self) -> Iterator[FoldArrays]:
        return iter(self._folds)

    def score(self, predictions: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
        """Gives what `evaluate` gives. For each method's name, list an array for each fold: of
        gestures as in `test.y`, of their names, or of probabilities. −1 rejects a window."""
        if not (isinstance(predictions, Mapping) and predictions):
            raise InputError("Give the predictions by method, as in {'mine': [fold 1's, ...]}.")
        entries = []
        for name, given in predictions.items():
            if len(own := list(given)) != len(self):
                raise InputError(f"{name} has predictions for {len(own)} folds of {len(self)}.")
            try:
                scores = [f._score(one, self._decision) for f, one in zip(self, own, strict=True)]
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            entries.append(Entry(str(name), self._summary, scores))
        subjects = list(dict.fromkeys(fold.subject for fold in self))
        return report(entries, subjects, self.warnings) | self._design

    @property
    def _summary(self) -> dict[str, Any]:
        rule = self._decision
        return {"vote": rule.vote, "reject_below": rule.reject_below} if rule else {}
