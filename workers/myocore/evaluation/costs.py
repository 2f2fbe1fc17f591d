"""What pipelines will cost on a fold, and whether their parts suit it, before anything runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil

from myocore.common.errors import InputError
from myocore.evaluation.hooks import checks, estimate, feature_width
from myocore.evaluation.protocols import Fold, inner_folds
from myocore.parts.registry import Size
from myocore.parts.steps import Step
from myocore.pipelines.adaptation.methods import (
    CALIBRATION_ONLY,
    MOST_GUESSING_COLUMNS,
    RECENTRE,
    ROTATE,
    SELF_TRAIN,
    TURNS_TRIED,
    WINDOWS_TO_GUESS_FROM,
)
from myocore.pipelines.adaptation.unlabelled import most_unlabelled
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import GAIN, Pipeline
from myocore.pipelines.turning import MOST_TURNED_WINDOWS, turns
from myocore.pipelines.windowing import KEPT_VALUES

PROCESS_BYTES = 300e6
_TABLE_COPIES = 5
_UNTUNED = (
    "One calibration repetition is too few to tune on, so training on calibration alone takes the "
    "first listed value of each tuned parameter."
)


@dataclass(frozen=True)
class Shape:
    """Folds that share a fit, in numbers. Those of one shape cost the same."""

    train: int
    uncapped: int
    """The training windows before any are thinned out."""
    test: int
    folds: int
    gestures: int
    subjects: int
    samples: int
    trials: int
    inner: tuple["Shape", ...] = ()
    unlabelled: int = 0

    @classmethod
    def of(cls, folds: Sequence[Fold], framing: Framing, tuned: bool) -> "Shape":
        first = folds[0]
        trained, tested = first.train + first.calibration, tuple(t for f in folds for t in f.test)
        inner = inner_folds(first.train, first.calibration) if tuned else []
        return cls(
            train=(windows := sum(map(framing.windows, trained))),
            uncapped=windows,
            test=sum(map(framing.windows, tested)),
            folds=len(folds),
            gestures=len({trial.gesture for trial in trained + tested}),
            subjects=len({trial.subject for trial in trained}),
            samples=sum(trial.samples for trial in trained + tested),
            trials=len(trained + tested),
            inner=tuple(cls.of([fold], framing, False) for fold in inner),
            unlabelled=sum(map(framing.windows, first.unlabelled)),
        ).capped(framing.preparation.max_train_windows)

    def at_best(self) -> "Shape":
        """With nothing to test, and gestures as easy to part as one person's."""
        return replace(self, test=0, subjects=1, inner=tuple(one.at_best() for one in self.inner))

    def capped(self, most: int | None) -> "Shape":
        if not most or most >= self.train:
            return self
        return replace(self, train=most, inner=tuple(one.capped(most) for one in self.inner))


@dataclass(frozen=True)
class Cost:
    """Of one pipeline on the folds of a shape."""

    shared: dict[object, float]
    """Seconds of each piece of work that other pipelines in the same unit can reuse."""
    reusable: dict[object, float]
    """The bytes of the columns that do not depend on the fold, where nothing is normalised."""
    own: float
    fits: int
    memory: float
    warnings: tuple[str, ...]

    @property
    def seconds(self) -> float:
        return self.own + sum(self.shared.values())


def in_turn(costs: Sequence[Cost]) -> Cost:
    """Of one pipeline's fits in a unit, which are on much the same trials."""
    if len(costs) == 1:
        return costs[0]
    return Cost(
        shared={
            key if key in one.reusable else (turn, key): seconds
            for turn, one in enumerate(costs)
            for key, seconds in one.shared.items()
        },
        reusable=costs[0].reusable,
        own=sum(one.own for one in costs),
        fits=sum(one.fits for one in costs),
        memory=max(one.memory for one in costs),
        warnings=tuple(warning for one in costs for warning in one.warnings),
    )


@lru_cache(maxsize=2**14)
def cost(pipeline: Pipeline, framing: Framing, shape: Shape) -> Cost:
    """Raises InputError if a part refuses the data."""
    if not pipeline.is_tuned:
        return _plain_cost(pipeline, framing, shape)
    if not shape.inner and pipeline.preparation.adapt == CALIBRATION_ONLY:
        untuned = _plain_cost(pipeline.candidates()[0], framing, shape)
        return replace(untuned, warnings=(*untuned.warnings, _UNTUNED))
    if not shape.inner:
        raise InputError(
            "Tuning holds out some of a fold's training repetitions, and a fold has only one. "
            "Give the parameters fixed values, or add repetitions.",
            next(step.key for step in pipeline.steps if step.tuned),
        )
    candidates = pipeline.candidates()
    final = max((_plain_cost(one, framing, shape) for one in candidates), key=lambda c: c.own)
    smallest = min(shape.inner, key=lambda inner: inner.train)
    tries = [_plain_cost(one, framing, smallest) for one in candidates]
    repeats = len(shape.inner)
    inner = {("inner", key): repeats * s for one in tries for key, s in one.shared.items()}
    return Cost(
        shared=final.shared | inner,
        reusable=final.reusable,
        own=final.own + repeats * sum(one.own for one in tries),
        fits=1 + repeats * len(tries),
        memory=final.memory + repeats * (max(one.memory for one in tries) - PROCESS_BYTES),
        warnings=final.warnings,
    )


def _plain_cost(pipeline: Pipeline, framing: Framing, shape: Shape) -> Cost:
    channels = len(framing.channels)
    recentres = pipeline.preparation.adapts(RECENTRE)
    rows, varied = _added_windows(framing, shape)
    extracted = (shape.uncapped if recentres else shape.train) + shape.test + varied
    windows = Size(framing.rate_hz, channels, framing.window, extracted, raw_emg=framing.raw_emg)
    shared: dict[object, float] = {
        "signals": 4e-4 * shape.trials + 3e-8 * shape.samples * channels + 4e-9 * windows.values
    }
    if framing.rotates or shape.unlabelled:
        shared[ROTATE] = 2e-4 * shape.trials + 3e-8 * shape.samples * channels
    sized: list[tuple[Step, Size]] = []
    for index, step in enumerate(pipeline.preparation.filters):
        samples = round(shape.samples * framing.rates[index] / framing.rates[0])
        sized.append((step, size := Size(framing.rates[index], channels, samples)))
        shared[index, step] = estimate(step, "seconds", size, 3e-8 * samples * channels)
    columns, reusable = 0, dict[object, float]()
    for step in pipeline.features:
        _refuse_short_window(step, framing)
        sized.append((step, windows))
        shared[step] = estimate(step, "seconds", windows, 6e-9 * windows.values)
        width = feature_width(step, windows)
        columns += width
        if step.part.fold_independent and shape.train == shape.uncapped and not varied:
            reusable[step] = 8 * width * windows.windows
    table = replace(
        windows,
        windows=shape.train + rows,
        columns=columns,
        gestures=shape.gestures,
        subjects=shape.subjects,
    )
    widest = columns
    passes = 1 + recentres
    shared[pipeline.features, pipeline.scale] = 0.002 + 2e-8 * passes * windows.windows * columns
    if shape.unlabelled:
        narrow = min(columns, MOST_GUESSING_COLUMNS)
        guess = 0.02 + 4e-10 * narrow * columns * min(shape.train, WINDOWS_TO_GUESS_FROM)
        shared[pipeline.features, SELF_TRAIN] = guess
        judged = TURNS_TRIED * min(shape.train, WINDOWS_TO_GUESS_FROM) * bool(framing.ring)
        shared[SELF_TRAIN] = judged * channels * (3e-6 + 8e-8 * framing.window)
    for length, step in enumerate(pipeline.transforms, 1):
        sized.append((step, table))
        key = (pipeline.features, pipeline.scale, pipeline.transforms[:length])
        shared[key] = estimate(step, "seconds", table, 0.003 + 1e-7 * table.windows * table.columns)
        table = replace(table, columns=estimate(step, "width", table, table.columns))
        widest = max(widest, table.columns)
    sized.append((pipeline.classifier, table))
    # A network's table is neither scaled nor projected, and its test windows come in batches.
    rows = 2 * table.windows if pipeline.classifier.part.raw else _TABLE_COPIES * windows.windows
    held = min(windows.values, 2 * KEPT_VALUES) + rows * widest
    held += shape.samples * channels if pipeline.preparation.filters else 0
    extra = [estimate(step, "memory", size, 0) for step, size in sized]
    fitting = estimate(
        pipeline.classifier, "seconds", table, 0.01 + 1e-6 * table.windows * table.columns
    )
    deciding = estimate(pipeline.classifier, "predict_seconds", table, 0)
    return Cost(
        shared=shared,
        reusable=reusable,
        own=fitting + 0.002 * (shape.folds - 1) + shape.test * (deciding + 1e-7 * shape.gestures),
        fits=1,
        memory=PROCESS_BYTES + 8 * held + max(extra),
        warnings=tuple(warning for step, size in sized for warning in checks(step, size)),
    )


def _added_windows(framing: Framing, shape: Shape) -> tuple[int, int]:
    """What augmenting and self-training add: rows to train on, and windows to extract."""
    augment = framing.preparation.augment
    heap = min(shape.unlabelled, most_unlabelled(len(framing.channels), framing.window))
    rows = varied = heap + shape.train * (GAIN in augment)
    if framing.ring and heap:
        varied += 2 * rows + 2 * shape.train
    elif framing.turns:
        varied += len(turns(len(framing.ring))) * min(shape.train, MOST_TURNED_WINDOWS)
    return rows, varied


def _refuse_short_window(step: Step, framing: Framing) -> None:
    if framing.window < (least := step.part.min_samples):
        needed = ceil(framing.milliseconds(least))
        raise InputError(
            f"{step.name} needs windows of {least} samples or more, and "
            f"{framing.preparation.window_ms:g} ms at {framing.rate_hz:g} Hz is {framing.window}. "
            f"Use a window of {needed} ms or more.",
            "window_ms",
            {"window_ms": needed},
        )
