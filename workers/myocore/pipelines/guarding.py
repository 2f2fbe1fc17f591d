"""What stands between a pipeline and code that is not ours, so that its faults stay its own.

A plug-in is given copies, as other pipelines share the originals. Its answers are checked, and so
is that a window's answer does not depend on the others, which in a test would be leakage.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.registry import Size
from myocore.parts.steps import Step
from myocore.parts.windows import Array, Batches, Columns, Windows


def numbers(name: str, found: Any, rows: int) -> Array:
    """What a part gave, as an array with so many rows."""
    try:
        values = np.asarray(found.toarray() if hasattr(found, "toarray") else found, dtype=float)
    except (TypeError, ValueError):
        values = None
    if values is None or found is None:
        raise InputError(f"{name} gave {type(found).__name__}, and not an array of numbers.")
    if values.shape[:1] != (rows,) or not values.size:
        raise InputError(
            f"{name} gave an array of shape {values.shape} for {rows:,} windows. It must give a "
            "row for each window."
        )
    return values


def refuse_mixing(name: str, answer: Callable[[Array], Array], x: Array, together: Array) -> None:
    """`together` is the answer for all of `x`. One that is random cannot be judged."""
    if len(x) < 2:
        return

    def same(a: Array, b: Array) -> bool:
        spread = np.abs(together).max(axis=0) if a.shape == b.shape else 0
        return a.shape == b.shape and not (np.abs(a - b) > 1e-3 * spread + 1e-6).any()

    # The first shows a look at later windows, and the last a look at earlier ones.
    ends = ((x[end], answer(x[end]), together[end]) for end in (slice(1), slice(-1, None)))
    if any(not same(alone, among) and same(alone, answer(one)) for one, alone, among in ends):
        raise InputError(
            f"{name} gives a window other values alone than among other windows, so test windows "
            "would inform each other. Compute along the last axis only, and learn any means or "
            "ranges from the training windows."
        )


def copies_of(batches: Batches) -> Batches:
    return lambda: (replace(batch, x=batch.x.copy()) for batch in batches())


def guarded_feature(step: Step, windows: Windows) -> Columns:
    def columns(x: Array) -> Columns:
        found = step(replace(windows, x=x.copy()))
        values = numbers(step.name, found.values if isinstance(found, Columns) else found, len(x))
        table = values.reshape(len(x), -1)
        if isinstance(found, Columns):
            if len(names := list(found.names)) != table.shape[1]:
                raise InputError(
                    f"{step.name} gave {len(names)} names for {table.shape[1]} columns."
                )
            return Columns(table, names)
        if values.ndim == 1 or values.shape[1] != len(windows.channels):
            return Columns(table, [f"{step.name} {at + 1}" for at in range(table.shape[1])])
        each = table.shape[1] // values.shape[1]
        labels = [f"{step.name} {at + 1}" for at in range(each)] if each > 1 else [step.name]
        return replace(windows, x=x).per_channel(table, labels)

    found = columns(windows.x)
    refuse_mixing(step.name, lambda x: columns(x).values, windows.x, found.values)
    return found


def guarded_filter(step: Step, signal: Array, rate_hz: float) -> Array:
    found, change = np.asarray(step(signal.copy(), rate_hz), dtype=float), step.part.rate
    ratio = change(Size(rate_hz, signal.shape[1], 0), step.parameters) / rate_hz if change else 1
    if found.shape[1:] != signal.shape[1:] or not 0 <= len(found) - round(len(signal) * ratio) <= 1:
        raise InputError(
            f"{step.name} gave an array of shape {found.shape} for one of {signal.shape}. A filter "
            "keeps the channels, and the samples too unless it is registered with `rate`."
        )
    if not np.isfinite(found).all():
        raise InputError(f"{step.name} gave a sample that is not a finite number.")
    return found


class Guarded:
    """An estimator that is a plug-in's, or that takes windows of so many `channels`."""

    def __init__(self, step: Step, estimator: Any, channels: int = 0) -> None:
        self.step, self.estimator, self._channels = step, estimator, channels

    @classmethod
    def of(cls, step: Step, estimator: Any, channels: int) -> Any:
        """Any other estimator is given back as it is."""
        if not (step.plugin or step.part.raw):
            return estimator
        return cls(step, estimator, channels * step.part.raw)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "estimator":
            raise AttributeError(name)
        found = getattr(self.estimator, name)
        if name in ("transform", "predict", "predict_proba"):
            return lambda x: self._answer(name, x)
        return found

    def takes(self, argument: str) -> bool:
        from sklearn.utils.validation import has_fit_parameter

        return bool(self._channels) and has_fit_parameter(self.estimator, argument)

    def fit(self, x: Array, labels: np.ndarray, **more: np.ndarray) -> "Guarded":
        if not hasattr(self.estimator, "fit"):
            raise InputError(
                f"{self.step.name} gave {type(self.estimator).__name__}, and not an estimator that "
                "has a `fit`."
            )
        taken = {key: value for key, value in more.items() if self.takes(key)}
        self.estimator.fit(self._given(x), labels.copy(), **taken)
        return self

    def fit_transform(self, x: Array, labels: np.ndarray) -> Array:
        if not hasattr(self.estimator, "fit_transform"):
            return self.fit(x, labels).transform(x)
        found = self.estimator.fit_transform(self._given(x), labels.copy())
        return numbers(self.step.name, found, len(x)).reshape(len(x), -1)

    def _given(self, x: Array) -> Array:
        x = x.copy() if self.step.plugin else x
        return x.reshape(len(x), self._channels, -1) if self._channels else x

    def _answer(self, verb: str, x: Array) -> Array:
        def answer(rows: Array) -> Array:
            found = getattr(self.estimator, verb)(self._given(rows))
            return numbers(self.step.name, found, len(rows)).reshape(len(rows), -1)

        found = answer(x)
        if self.step.plugin:
            refuse_mixing(self.step.name, answer, x, found)
        return found
