"""Small made-up datasets, and a way to run a spec on them in this process."""

from dataclasses import replace
from itertools import product

import numpy as np

from myocore.evaluation.cache import Cache
from myocore.evaluation.helpers import fitting_helpers
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.findings.report import run_report
from myocore.parts.steps import read_step
from myocore.parts.windows import Windows
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Channel, Dataset, Recording, Trial
from myocore.recordings.store import FolderStore


def separable(rng, gesture, samples, channels):
    """Noise that is loudest on a channel of the gesture's own."""
    loudness = np.where(np.arange(channels) == gesture % channels, 2 + gesture // channels, 1.0)
    return rng.normal(size=(samples, channels)) * loudness


def faint(rng, gesture, samples, channels):
    return rng.normal(size=(samples, channels)) * (1 + 0.15 * (np.arange(channels) == gesture))


def make_dataset(
    folder,
    signal=separable,
    *,
    subjects=2,
    sessions=1,
    gestures=3,
    repetitions=3,
    samples=400,
    channels=3,
    rate_hz=200.0,
    seed=0,
):
    """A dataset with a recording per trial, all labelled from 1, and the store of its signals."""
    rng, store, recordings = np.random.default_rng(seed), FolderStore(folder), []
    for numbers in product(*map(range, (subjects, sessions, gestures, repetitions))):
        labels = [str(number + 1) for number in numbers]
        values = signal(rng, numbers[2], samples, channels)
        key = store.put(values)
        trial = Trial(*labels, key, 0, len(values))
        recordings.append(Recording("/".join(labels), *labels[:2], key, len(values), (trial,)))
    named = tuple(Channel(f"ch{number + 1}") for number in range(channels))
    return Dataset(rate_hz, named, tuple(recordings)), store


def lengthened(dataset, samples):
    """For planning alone: the signals are no longer than they were."""
    recordings = (
        replace(one, trials=tuple(replace(trial, stop=samples) for trial in one.trials))
        for one in dataset.recordings
    )
    return replace(dataset, recordings=tuple(recordings))


def spec(**keys):
    usual = {"window_ms": 250, "features": ["MAV"], "classifiers": ["LDA"]}
    return Spec.parse(keys if "preset" in keys else usual | keys)


def run_plan(planned, store, jobs=1):
    running = LocalRun(planned, Cache(None))
    with fitting_helpers(jobs) as helpers:
        running.compute(store, helpers=helpers)
    return run_report(running)


def run(dataset, store, **keys):
    return run_plan(plan(dataset, spec(**keys)), store)


def watch_fits(monkeypatch):
    """A set that gathers the subject and classifier of each fit in this process from now on."""
    from myocore.evaluation import running

    fitted, run_unit = set(), running.run_unit

    def watched(unit, *more):
        fitted.update((unit.subject, one.classifier.name) for one in unit.pipelines.values())
        return run_unit(unit, *more)

    monkeypatch.setattr(running, "run_unit", watched)
    return fitted


def step(key, name, **parameters):
    return read_step(key, {name: parameters})[0]


def windows(x, rate_hz=1000.0, span=(-1.0, 1.0)):
    """Windows from one window's samples, its channels by samples, or a whole batch."""
    x = np.array(x, dtype=float, ndmin=3)
    return Windows(x, rate_hz, tuple(f"ch{number + 1}" for number in range(x.shape[1])), span)
