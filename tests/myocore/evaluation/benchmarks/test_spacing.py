from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.evaluation.benchmarks.spacing import chainable, safe_gap, spaced, window_starts
from myocore.evaluation.benchmarks.terms import Task, Terms
from myocore.recordings.dataset import Channel, Dataset, Recording, Trial
from support.synthetic import make_dataset


@given(st.integers(2, 60), st.integers(1, 80), st.integers(60, 300), st.sampled_from([1, 2, 4]))
def test_no_withheld_window_comes_near_any_other_window(window, stride, length, times):
    """One recording, in which each trial begins where the last one ends."""
    trials = tuple(
        Trial("1", "1", "ab"[n % 2], str(n // 2 + 1), "x", n * length, (n + 1) * length)
        for n in range(8)
    )
    dataset = Dataset(1000, (Channel("1"),), (Recording("x", "1", "1", "x", 8 * length, trials),))
    protocol = {"kind": "split", "train": {"repetition": [1, 3]}, "test": {"repetition": [2, 4]}}
    task = Task.of(
        dataset, Terms.of({"protocol": protocol, "window_ms": window, "stride_ms": stride})
    )
    starts = spaced(task, times * window)
    given = [start for own in starts.values() for start in own]
    trained = [start for trial in task.train for start in window_starts(task.framing, trial)]
    assert given and all(
        set(own) <= set(window_starts(task.framing, t)) for t, own in starts.items()
    )
    assert all(b - a >= (1 + times) * window for own in starts.values() for a, b in pairwise(own))
    assert all(abs(a - b) >= 2 * window for a in given for b in given + trained if a != b)


def held(rng, gesture, samples, channels):
    return np.repeat(rng.normal(size=(samples // 7 + 1, channels)), 7, axis=0)[:samples]


def with_a_clock(rng, gesture, samples, channels):
    clock = rng.integers(10**6) + np.arange(samples)
    return np.column_stack([rng.normal(size=(samples, channels - 1)), clock])


def drifting(rng, gesture, samples, channels):
    return rng.normal(size=(samples, channels)).cumsum(axis=0)


@pytest.mark.parametrize(
    ("signal", "wider"), [(held, False), (with_a_clock, True), (drifting, True)]
)
def test_the_gap_widens_until_windows_cannot_be_chained(tmp_path, signal, wider):
    dataset, store = make_dataset(tmp_path, signal, subjects=3, sessions=2, samples=1200)
    task = Task.of(dataset, Terms.of({"protocol": "cross-session", "window_ms": 250}))
    every = {trial: window_starts(task.framing, trial) for trial in task.test}
    assert chainable(every, 50, store.get) > 0.7
    starts = spaced(task, gap := safe_gap(task, store.get))
    assert (gap > 50) == wider and set(starts) == set(task.test)
    assert chainable(starts, 50, store.get) <= 0.1
    if signal is with_a_clock:
        assert {len(own) for own in starts.values()} == {1}
