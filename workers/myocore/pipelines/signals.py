"""From stored recordings to normalised windows and their feature columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myocore.common.errors import InputError
from myocore.parts.steps import Step
from myocore.parts.windows import Array, Columns, Windows
from myocore.pipelines.framing import Framing
from myocore.pipelines.pipeline import Normalization
from myocore.recordings.dataset import Trial
from myocore.recordings.store import SignalStore

# Overlapping windows are views. They are copied a batch at a time, small enough for the CPU's
# cache, and the batches are kept for the next feature only where they are few.
BATCH_VALUES = 2**17
KEPT_VALUES = 2**23


class TrialSignals:
    """The filtered, trimmed samples of trials, on the selected channels."""

    def __init__(self, store: SignalStore, framing: Framing) -> None:
        self.framing = framing
        self._store = store
        self._filtered: dict[str, Array] = {}

    def __getitem__(self, trial: Trial) -> Array:
        """Samples by channels."""
        kept = self.framing.kept(trial)
        if self.framing.preparation.filters:
            return self._recording(trial.signal)[kept.start : kept.stop]
        rows = self._store.get(trial.signal)[kept.start : kept.stop]
        return np.asarray(rows[:, self.framing.columns], dtype=np.float64)

    def _recording(self, key: str) -> Array:
        if key not in self._filtered:
            signal = np.asarray(self._store.get(key)[:, self.framing.columns], dtype=np.float64)
            steps = self.framing.preparation.filters
            for step, rate_hz in zip(steps, self.framing.rates[:-1], strict=True):
                signal = step(signal, rate_hz)
            self._filtered[key] = signal
        return self._filtered[key]


@dataclass(frozen=True)
class Normalizer:
    """Per channel: (x − origin) / extent × factor + shift."""

    span: tuple[float, float]
    origin: Array | float = 0.0
    extent: Array | float = 1.0
    factor: float = 1.0
    shift: float = 0.0

    @classmethod
    def fit(cls, kind: Normalization, signals: Iterable[Array]) -> "Normalizer":
        extremes = np.array([(signal.min(axis=0), signal.max(axis=0)) for signal in signals])
        least, most = extremes[:, 0].min(axis=0), extremes[:, 1].max(axis=0)
        if isinstance(kind, tuple):
            low, high = kind
            return cls(kind, least, np.where(most > least, most - least, 1.0), high - low, low)
        if kind == "peak":
            peak = np.maximum(-least, most)
            return cls((-1.0, 1.0), extent=np.where(peak > 0, peak, 1.0))
        return cls((float(least.min()), float(most.max())))

    def __call__(self, signal: Array) -> Array:
        return (signal - self.origin) / self.extent * self.factor + self.shift


class Extractor:
    """The feature columns of some trials. Each feature is computed once.

    It never fits a feature on its own trials: a fitted one takes its state from `training`.
    """

    def __init__(
        self,
        signals: TrialSignals,
        trials: Sequence[Trial],
        normalizer: Normalizer,
        training: "TrainingExtractor | None" = None,
    ) -> None:
        self._training = training
        self._signals, self._trials, self._normalizer = signals, trials, normalizer
        self._framing = signals.framing
        self.counts = [self._framing.windows(trial) for trial in trials]
        self._window_values = len(self._framing.channels) * self._framing.window
        few = sum(self.counts) * self._window_values <= KEPT_VALUES
        self._kept = list(self._batches()) if few else None
        self._columns: dict[Step, Columns] = {}

    def labels(self, gestures: Sequence[str]) -> np.ndarray:
        """Each window's gesture, as its index in `gestures`."""
        return np.repeat([gestures.index(trial.gesture) for trial in self._trials], self.counts)

    def columns(self, steps: Sequence[Step]) -> Columns:
        for step in steps:
            if step not in self._columns:
                self._columns[step] = self._compute(step)
        found = [self._columns[step] for step in steps]
        if len(found) == 1:
            return found[0]
        names = [name for columns in found for name in columns.names]
        return Columns(np.hstack([columns.values for columns in found]), names)

    def learned(self, step: Step) -> object:
        if self._training is None:
            raise RuntimeError(f"{step.name} is fitted, and this extractor has no training one")
        return self._training.learned(step)

    def first_window(self, steps: Sequence[Step]) -> Array:
        """One window's columns, computed afresh from its samples, as in live use."""
        windows = self._batch([self._normalizer(self._first_samples).T[None]])
        learned = [self.learned(step) if step.part.learn else None for step in steps]
        given = zip(steps, learned, strict=True)
        return np.hstack([extract(s, replace(windows, learned=own)).values for s, own in given])

    @cached_property
    def _first_samples(self) -> Array:
        return self._signals[self._trials[0]][: self._framing.window]

    def _compute(self, step: Step) -> Columns:
        values, filled = None, 0
        learned = self.learned(step) if step.part.learn else None
        for windows in self._kept or self._batches():
            batch = extract(step, replace(windows, learned=learned))
            if values is None:
                values = np.empty((sum(self.counts), len(batch.names)))
            values[filled : filled + len(windows.x)] = batch.values
            filled += len(windows.x)
        assert values is not None
        values.flags.writeable = False
        return Columns(values, batch.names)

    def _batches(self) -> Iterator[Windows]:
        size = max(1, BATCH_VALUES // self._window_values)
        pieces: list[Array] = []
        room = size
        for trial in self._trials:
            signal = np.ascontiguousarray(self._normalizer(self._signals[trial]).T)
            view = sliding_window_view(signal, self._framing.window, axis=1)
            view = view[:, :: self._framing.stride].swapaxes(0, 1)
            while len(view):
                pieces.append(view[:room])
                view, room = view[room:], room - len(pieces[-1])
                if not room:
                    yield self._batch(pieces)
                    pieces, room = [], size
        if pieces:
            yield self._batch(pieces)

    def _batch(self, pieces: list[Array]) -> Windows:
        x = np.empty((sum(map(len, pieces)), *pieces[0].shape[1:]))
        np.concatenate(pieces, out=x)
        return Windows(x, self._framing.rate_hz, self._framing.channels, self._normalizer.span)


class TrainingExtractor(Extractor):
    """The extractor of a fold's training trials, on which features are fitted."""

    @cached_property
    def _learned(self) -> dict[object, object]:
        return {}

    def learned(self, step: Step) -> object:
        learn = step.part.learn
        assert learn
        if learn not in self._learned:
            self._learned[learn] = learn(lambda: self._kept or self._batches())
        return self._learned[learn]


def extract(step: Step, windows: Windows) -> Columns:
    """One feature's named, finite columns."""
    found = step(windows)
    columns = found if isinstance(found, Columns) else windows.per_channel(found, [step.name])
    if not (finite := np.isfinite(columns.values).all(axis=0)).all():
        raise InputError(
            f"The column '{columns.names[finite.argmin()]}' is not a finite number in every "
            "window. Normalise the signal, or leave the feature out."
        )
    return columns
