"""From stored recordings to the filtered, trimmed samples of their trials."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from myocore.parts.steps import Step
from myocore.parts.windows import Array, Columns
from myocore.pipelines.framing import Framing
from myocore.pipelines.guarding import guarded_filter
from myocore.pipelines.trial_cache import TrialCache
from myocore.recordings.dataset import KINDS, Trial
from myocore.recordings.store import Signal, SignalStore


def filtered(recording: Signal, framing: Framing) -> Array:
    """The selected channels of a recording, after the filters."""
    return through_filters(recording[:, framing.columns], framing)


def through_filters(selected: Signal, framing: Framing) -> Array:
    signal = np.asarray(selected, dtype=np.float64)
    for step, rate_hz in zip(framing.preparation.filters, framing.rates[:-1], strict=True):
        run = partial(guarded_filter, step) if step.plugin else step
        signal = on_its_channels(step, framing, signal, lambda x: run(x, rate_hz))  # noqa: B023
    return signal


def on_its_channels(
    step: Step, framing: Framing, signal: Array, run: Callable[[Array], Array]
) -> Array:
    """A filter that is for one kind of channel leaves the others as they are."""
    if (only := getattr(step.parameters, "only", "all")) not in KINDS:
        return run(signal)
    if chosen := [at for at, kind in enumerate(framing.kinds) if kind == only]:
        signal = signal.copy()
        signal[:, chosen] = run(signal[:, chosen])
    return signal


class TrialSignals:
    """The filtered, trimmed samples of trials, on the selected channels."""

    cache: TrialCache | None = None

    def __init__(
        self, store: SignalStore, framing: Framing, cache: TrialCache | None = None
    ) -> None:
        self.framing, self.cache = framing, cache
        self._store = store
        self._filtered: dict[str, Array] = {}

    def __getitem__(self, trial: Trial) -> Array:
        """Samples by channels."""
        kept = self.framing.kept(trial)
        if not self.framing.preparation.filters:
            return filtered(self.recording(trial.signal)[kept.start : kept.stop], self.framing)
        if trial.signal not in self._filtered:
            self._filtered[trial.signal] = filtered(self.recording(trial.signal), self.framing)
        return self._filtered[trial.signal][kept.start : kept.stop]

    def anew(self) -> "TrialSignals":
        """The same, without the filtered recordings that this one holds."""
        return TrialSignals(self._store, self.framing, self.cache)

    def recording(self, key: str) -> Signal:
        return self._store.get(key)

    def unfiltered(self, trial: Trial) -> Signal:
        """As it was recorded, on all channels."""
        return self.recording(trial.signal)[trial.start : trial.stop]

    def identity(self, trial: Trial) -> Hashable:
        """What, beside the framing, decides a trial's samples. A signal's key is their hash."""
        return trial.signal, trial.start, trial.stop

    def per_trial(
        self,
        what: Hashable,
        trials: Sequence[Trial],
        compute: Callable[[Sequence[Trial]], list[Columns]],
    ) -> list[Columns]:
        """What `compute` gives for each trial. It is asked only for those that the cache lacks.

        `what` must hold all that the answer depends on, beside the trial's own samples.
        """
        if self.cache is None:
            return compute(trials)
        key, identities = (self.framing.sampling, what), list(map(self.identity, trials))
        known = self.cache.find(key)
        missing = {own: t for own, t in zip(identities, trials, strict=True) if own not in known}
        new = dict(zip(missing, compute(list(missing.values())), strict=True)) if missing else {}
        self.cache.keep(key, new)
        return [new[own] if own in new else known[own] for own in identities]

    def extremes(self, trials: Sequence[Trial]) -> list[Array]:
        """For each trial, a row of each channel's least value and a row of its greatest."""

        def measure(some: Sequence[Trial]) -> list[Columns]:
            names = list(self.framing.channels)
            # NumPy is several times quicker along long rows than down narrow columns.
            rows = (np.ascontiguousarray(self[trial].T) for trial in some)
            return [Columns(np.array([x.min(axis=1), x.max(axis=1)]), names) for x in rows]

        return [one.values for one in self.per_trial("extremes", trials, measure)]
