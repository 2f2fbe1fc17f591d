"""Deciding on samples as they come, in chunks of any size."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from myocore.common.errors import InputError, Notice
from myocore.common.wording import listing
from myocore.evaluation.running import reason
from myocore.parts.registry import FilterStream
from myocore.parts.steps import Step
from myocore.parts.windows import Array
from myocore.pipelines import pipeline
from myocore.pipelines.decisions import NO_GESTURE, decide
from myocore.pipelines.fitted import FittedPipeline
from myocore.pipelines.signals import on_its_channels
from myocore.pipelines.windowing import KEPT_VALUES
from myocore.trained.inputs import Inputs
from myocore.trained.levels import TrainedRange


class Decision(NamedTuple):
    sample: int
    """The window's first, from 0."""
    gesture: str | None
    """None for a rejected window."""
    confidence: float | None
    """The highest probability in this window alone, where the classifier gives any."""


@contextmanager
def plugin_faults(of: pipeline.Pipeline) -> Iterator[None]:
    """What a plug-in raises is bad input, and is told without a traceback."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) or not of.plugins:
            raise
        parts = listing(of.plugins)
        raise InputError(f"The pipeline with {parts} failed. {reason(error)}") from error


class Decider:
    """From filtered samples to decisions. It keeps an unfinished window, and the vote."""

    def __init__(self, fitted: FittedPipeline, first_sample: int = 0) -> None:
        self._fitted, self._framing, self._first = fitted, fitted.framing, first_sample
        self._rule = fitted.pipeline.decision or pipeline.Decision(1, 0.0)
        self._kept = np.empty((0, len(self._framing.channels)))
        self._skip = self._windows = 0
        self._votes = np.empty(0, int)

    def push(self, samples: Array) -> list[Decision]:
        window, stride = self._framing.window, self._framing.stride
        passed = min(self._skip, len(samples))
        x, found = np.concatenate([self._kept, samples[passed:]]), []
        self._skip -= passed
        most = max(1, KEPT_VALUES // (window * x.shape[1]))
        while (windows := min((len(x) - window) // stride + 1, most)) > 0:
            found += self._decide(x[: (windows - 1) * stride + window])
            x, self._skip = x[windows * stride :], max(0, windows * stride - len(x))
        self._kept = x.copy()
        return found

    def _decide(self, samples: Array) -> list[Decision]:
        fitted, rule = self._fitted, self._rule
        said = fitted.classify(fitted.columns(samples).values)
        count, chances = len(said.gestures), said.probabilities
        chosen = decide(pipeline.Decision(1, rule.reject_below), said.gestures, chances, [count])
        if rule.vote > 1:
            votes = np.concatenate([self._votes, chosen])
            chosen = decide(pipeline.Decision(rule.vote, 0), votes, None, [len(votes)])[-count:]
            self._votes = votes[1 - rule.vote :]
        step = self._framing.stride * self._framing.rates[0] / self._framing.rate_hz
        before, self._windows = self._windows, self._windows + count
        return [
            Decision(
                self._first + round((before + at) * step),
                None if number == NO_GESTURE else fitted.gestures[number],
                None if chances is None else round(float(chances[at].max()), 4),
            )
            for at, number in enumerate(chosen.tolist())
        ]


class Stream:
    """However a recording is cut into chunks, its decisions are those of the whole."""

    def __init__(self, fitted: FittedPipeline, inputs: Inputs, usual: TrainedRange) -> None:
        self._usual, self._pipeline = usual, fitted.pipeline
        self._first_second: list[Array] | None = []
        self._inputs, self._framing, self._decider = inputs, fitted.framing, Decider(fitted)
        steps = zip(self._framing.preparation.filters, self._framing.rates, strict=False)
        self._filters = [(step, _live(step, rate_hz)) for step, rate_hz in steps]
        self._finished = False

    def push(self, samples: Any) -> list[Decision]:
        """Takes samples by channels, or one sample. Gives the windows that these complete."""
        if self._finished:
            raise InputError("This stream is finished. Start another with `stream()`.")
        return self._through(self._inputs.checked(samples), 0)

    def finish(self) -> list[Decision]:
        """The windows that are left at the end. Only a filter that looks ahead leaves any."""
        found: list[Decision] = []
        for at, (_, run) in enumerate([] if self._finished else self._filters):
            if hasattr(run, "finish") and (rest := run.finish()) is not None:
                found += self._through(rest, at + 1)
        self._finished = True
        return found

    def _through(self, x: Array, first: int) -> list[Decision]:
        with plugin_faults(self._pipeline):
            for step, run in self._filters[first:]:
                if len(x):
                    x = on_its_channels(step, self._framing, x.copy() if step.plugin else x, run)
            found = self._decider.push(x)
        if self._first_second is not None and len(x):
            self._first_second.append(x.copy())
            if found and found[-1].sample >= self._inputs.rate_hz:
                samples, self._first_second = np.concatenate(self._first_second), None
                if remark := self._usual.remark(samples):
                    warnings.warn(remark, Notice, stacklevel=3)
        return found


def why_not_live(step: Step) -> str:
    if getattr(step.parameters, "zero_phase", False):
        return (
            f"The filter {step.name} is zero-phase: it runs backwards from a recording's end, so "
            "it cannot run on a stream. Predict on a whole file, or train without zero_phase."
        )
    if not step.part.stream:
        return (
            f"The filter {step.name} cannot run on a stream, as it is registered without `stream`. "
            "Predict on a whole file."
        )
    return ""


def _live(step: Step, rate_hz: float) -> FilterStream:
    if why := why_not_live(step):
        raise InputError(why)
    assert step.part.stream
    return step.part.stream(rate_hz, step.parameters)
