"""Fitting one pipeline on all the chosen trials, to keep."""

import io
from dataclasses import replace
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.settings import entry_name, joined_spec
from myocore.evaluation.local import one_thread
from myocore.evaluation.tuning import TuningTrainer
from myocore.parts.steps import Step
from myocore.parts.windows import Windows
from myocore.pipelines.fitted import FittedPipeline
from myocore.pipelines.guarding import Guarded
from myocore.pipelines.notes import noting
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.zero_level import ZeroLevel
from myocore.recordings.store import SignalStore
from myocore.trained import foreign, model_file
from myocore.trained.examples import Examples
from myocore.trained.inputs import FileHabits, Inputs
from myocore.trained.levels import TrainedRange
from myocore.trained.model_file import Contents, made_plain
from myocore.trained.orders import Order
from myocore.trained.streaming import plugin_faults, why_not_live

_COMPARED_WINDOWS, _TOY_WINDOWS = 300, 120


def train(
    order: Order, store: SignalStore, habits: FileHabits, about: dict[str, Any] | None = None
) -> Contents:
    """What it gives has been through a model file, and has decided as the fit itself does."""
    for step in order.pipeline.steps:
        refuse_unsavable(step.candidates()[0], len(order.framing.channels), order.framing.window)
    signals = TrialSignals(store, order.framing)
    with one_thread(), plugin_faults(order.pipeline):
        trainer = TuningTrainer.of(signals, order.fold, order.seed)
        fitted = trainer.fit(order.pipeline)
        made = _contents(order, signals, fitted, habits, about)
        model_file.write(made, file := io.BytesIO())
        reopened = model_file.read(file, "The new model")
        some = trainer.windows.thinned(_COMPARED_WINDOWS)
        before, after = (f.classify_trials(some, {}) for f in (fitted, _on(reopened, fitted)))
    if not np.array_equal(before.gestures, after.gestures):
        raise InputError(
            f"{_name(order)} decides otherwise once it is saved and opened, so no model was made. "
            "A part that draws random numbers as it predicts does that."
        )
    return replace(reopened, warnings=made.warnings)


def _on(reopened: Contents, fitted: FittedPipeline) -> FittedPipeline:
    return replace(reopened.fitted, normalizer=fitted.normalizer)


def _name(order: Order) -> str:
    keys = order.pipeline.written()
    return str(replace(entry_name(keys), variant=""))


def _contents(
    order: Order,
    signals: TrialSignals,
    fitted: FittedPipeline,
    habits: FileHabits,
    about: dict[str, Any] | None,
) -> Contents:
    framing, keys = order.framing, fitted.pipeline.written() | {"seed": order.seed}
    notes = [*fitted.notes, *ZeroLevel(signals, order.fold.train, fitted.normalizer).notes(fitted)]
    notes += filter(None, map(why_not_live, framing.preparation.filters))
    told = {
        "pipeline": _name(order),
        "spec": joined_spec({"select": {}}, keys),
        "trained_on": order.trained_on,
        "adaptable": order.adaptable,
    }
    inputs = Inputs(order.dataset.rate_hz, order.dataset.channels, framing.columns, habits)
    examples = Examples.of(signals, order.trials, fitted.gestures) if order.adaptable else None
    told, usual = told | (about or {}), TrainedRange.of(signals, order.trials)
    return Contents(
        made_plain(fitted), order.seed, inputs, told, usual, examples, [*order.warnings, *notes]
    )


def refuse_unsavable(step: Step, channels: int, samples: int) -> None:
    """Tries a plug-in's part on a few made-up windows, so that no long fit is in vain."""
    if not step.plugin or (step.key == "features" and not step.part.learn):
        return
    labels = np.arange(_TOY_WINDOWS) % 3
    x = np.random.default_rng(0).uniform(0, 0.3, (_TOY_WINDOWS, channels, samples))
    x *= 1 + labels[:, None, None]
    try:
        with noting(step.name):
            if step.part.learn:
                names = tuple(map(str, range(channels)))
                learned = step.part.learn(lambda: [Windows(x, 1000.0, names)])
            else:
                table = x.reshape(len(x), -1)[:, : None if step.part.raw else 20]
                learned = Guarded.of(step, step(0), channels).fit(table, labels).estimator
    except (Exception, SystemExit):
        # It may need real data. Then its real fit is judged.
        return
    foreign.dumped(step, learned)
