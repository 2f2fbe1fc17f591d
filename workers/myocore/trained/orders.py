"""Which trials a model is trained on, and whether it can be. It loads no heavy library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from myocore.common.errors import InputError
from myocore.common.machine import worker_memory
from myocore.common.ordering import distinct
from myocore.common.wording import byte_size, duration, listing
from myocore.evaluation.capping import refuse_small_cap
from myocore.evaluation.common_trials import long_enough
from myocore.evaluation.costs import Shape, cost
from myocore.evaluation.plan import MAX_FIT_SECONDS
from myocore.evaluation.protocols import Fold
from myocore.evaluation.protocols.repetitions import with_common_repetitions
from myocore.evaluation.protocols.selection import select_trials
from myocore.pipelines.adaptation.methods import (
    BASELINES,
    CALIBRATION_ONLY,
    ROTATE,
    SELF_TRAIN,
    UNCALIBRATED,
)
from myocore.pipelines.adaptation.rotation import check_ring
from myocore.pipelines.design import Selection
from myocore.pipelines.framing import Framing
from myocore.pipelines.naming import name_pipelines
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Dataset, Trial

MOST_CARRIED_BYTES = 500e6


def only_pipeline(spec: Spec) -> Pipeline:
    """The baselines that calibration adds do not count."""
    pipelines = spec.pipelines()
    own = [one for one in pipelines if one.preparation.adapt not in BASELINES] or pipelines[:1]
    if len(own) > 1:
        raise InputError(
            f"A model is one pipeline, and this spec has {len(own):,}: "
            f"{listing(map(str, name_pipelines(own)), 4)}. Keep one feature set, one classifier "
            "and one value of each sweep.",
            "classifiers",
        )
    return own[0]


def needs_calibration(pipeline: Pipeline) -> bool:
    return pipeline.preparation.adapt not in ("", UNCALIBRATED, SELF_TRAIN)


@dataclass(frozen=True)
class Order:
    """A training that has been checked. No signal was read for that."""

    dataset: Dataset
    pipeline: Pipeline
    framing: Framing
    seed: int
    fold: Fold
    adaptable: bool
    select: dict[str, Any]
    warnings: list[str]
    seconds: float

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        pipeline: Pipeline,
        seed: int,
        select: Selection,
        calibration: Mapping[str, Sequence[str]] | None = None,
        adaptable: bool = False,
    ) -> Self:
        """`calibration` picks, among the selected trials, those that the pipeline adapts to."""
        adaptable = adaptable or pipeline.preparation.adapt == SELF_TRAIN
        warnings = _refuse_or_warn(pipeline, bool(calibration), adaptable)
        if not calibration:
            pipeline = replace(pipeline, preparation=replace(pipeline.preparation, adapt=""))
        framing = Framing.of(pipeline.preparation, dataset)
        renumbered = with_common_repetitions(dataset)
        trials, short = long_enough(select_trials(dataset, select, renumbered), framing)
        fold = Fold("", "", tuple(trials), ())
        if calibration:
            given = set(select_trials(dataset, Selection.parse(calibration), renumbered))
            fold = _calibrated(trials, given, pipeline.preparation.adapt)
        if pipeline.preparation.adapts(ROTATE):
            warnings += check_ring([dataset.channels[c] for c in framing.columns], dataset.channels)
        if adaptable:
            _refuse_large(framing, trials)
        shape = Shape.of([fold], framing, pipeline.is_tuned)
        refuse_small_cap(pipeline.preparation.max_train_windows, (shape,))
        found = cost(pipeline.undecided, framing, shape)
        _refuse_cost(found.memory, cost(pipeline.undecided, framing, shape.at_best()).seconds)
        said = [*warnings, *short, *found.warnings]
        chosen = select.to_dict()
        return cls(dataset, pipeline, framing, seed, fold, adaptable, chosen, said, found.seconds)

    @property
    def trials(self) -> tuple[Trial, ...]:
        return self.fold.train + self.fold.calibration

    @property
    def trained_on(self) -> dict[str, int]:
        trials = self.trials
        return {
            "subjects": len({trial.subject for trial in trials}),
            "sessions": len({(trial.subject, trial.session) for trial in trials}),
            "trials": len(trials),
            "calibration_trials": len(self.fold.calibration),
            "windows": sum(map(self.framing.windows, trials)),
        }

    @property
    def subjects(self) -> list[str]:
        return distinct(trial.subject for trial in self.trials)


def _refuse_or_warn(pipeline: Pipeline, calibrates: bool, adaptable: bool) -> list[str]:
    adapt = pipeline.preparation.adapt
    if calibrates and not needs_calibration(pipeline):
        raise InputError(
            "This pipeline does not use labelled calibration trials. Leave the calibration out, "
            "or add 'calibrate: 1' to a cross-session or cross-subject protocol.",
            "calibration",
        )
    if adaptable and (calibrates or pipeline.classifier.part.raw):
        what = "is calibrated with labels" if calibrates else f"is a {pipeline.classifier.name}"
        raise InputError(f"A model that {what} cannot also adapt without labels.", "adaptable")
    if needs_calibration(pipeline) and not calibrates:
        return [
            f"No calibration trials were named, so '{adapt}' is left out: all trials count alike."
        ]
    return []


def _calibrated(trials: list[Trial], given: set[Trial], adapt: str) -> Fold:
    fold = Fold(
        "",
        "",
        train=tuple(trial for trial in trials if trial not in given),
        test=(),
        calibration=tuple(trial for trial in trials if trial in given),
    )
    sessions = {(trial.subject, trial.session) for trial in fold.calibration}
    if len(sessions) != 1:
        found = [f"subject {subject}, session {session}" for subject, session in sorted(sessions)]
        raise InputError(
            "Calibration is one session of one subject, among the selected trials. This is "
            f"{listing(found, 3) or 'none of them'}.",
            "calibration",
        )
    if adapt != CALIBRATION_ONLY and len({trial.gesture for trial in fold.train}) < 2:
        raise InputError("Beside the calibration, select other sessions to train on.", "select")
    return fold.given_to(adapt)


def _refuse_large(framing: Framing, trials: Sequence[Trial]) -> None:
    size = 8 * len(framing.channels) * sum(len(framing.kept(trial)) for trial in trials)
    if size > MOST_CARRIED_BYTES:
        raise InputError(
            f"An adaptable model carries its training trials. These take {byte_size(size)}, and "
            f"the limit is {byte_size(MOST_CARRIED_BYTES)}. Choose fewer.",
            "select",
        )


def _refuse_cost(memory: float, seconds: float) -> None:
    way = "Choose fewer trials, or set max_train_windows."
    if memory > (limit := worker_memory()):
        needs = f"about {byte_size(memory)} of memory, and has {byte_size(limit)}"
        raise InputError(f"Training would need {needs}. {way}", "select")
    if seconds > MAX_FIT_SECONDS:
        takes = f"{duration(seconds)} or more, and the limit is {duration(MAX_FIT_SECONDS)}"
        raise InputError(f"Training would take {takes}. {way}", "select")
