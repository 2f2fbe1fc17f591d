"""LOGCOV, ENVCOV and LOGAMP, and the fitting of features."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm, logm

from myocore.evaluation.plan import plan
from myocore.parts.features.covariance import blocks, delays
from myocore.parts.features.levels import Levels
from myocore.parts.registry import Size
from myocore.pipelines.extraction import TrialWindows, extract
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.training import Trainer
from support.synthetic import make_dataset, spec, step, windows

each_feature = pytest.mark.parametrize("name", ["LOGCOV", "ENVCOV", "LOGAMP"])


def noise(*shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape) * rng.lognormal(0, 1, (*shape[:-1], 1))


def fitted(name, train, test):
    feature = step("features", name)
    learned = feature.part.learn(lambda: [windows(train[:3]), windows(train[3:])])
    return extract(feature, replace(windows(test), learned=learned))


@pytest.mark.parametrize(
    ("rate_hz", "channels", "samples", "expected"),
    [
        (200, 8, 50, (0, 1)),
        (1000, 16, 250, (0, 1)),
        (1000, 17, 250, (0,)),
        (1000, 4, 250, (0, 1, 2, 4)),
        (4000, 2, 1000, (0, 1, 2, 4, 8, 16, 32, 64)),
        (200, 2, 50, (0, 1, 2)),
        (4000, 2, 9, (0, 1, 2)),
        (15, 8, 3, (0,)),
    ],
)
def test_delays_follow_from_rate_channels_and_window(rate_hz, channels, samples, expected):
    assert delays(rate_hz, channels, samples) == expected


def test_every_channel_is_in_one_block_of_a_bounded_size():
    for channels in range(1, 300):
        runs = [range(channels)[block] for block in blocks(channels)]
        assert [channel for run in runs for channel in run] == list(range(channels))
        assert len(runs) == 1 if channels <= 32 else max(map(len, runs)) <= 16


@pytest.mark.filterwarnings("ignore:logm result")
@pytest.mark.parametrize("name", ["LOGCOV", "ENVCOV"])
def test_the_tangent_vector_agrees_with_scipy(name):
    train, test = noise(8, 5, 40), noise(3, 5, 40, seed=1)
    levels = Levels.fit(lambda: [windows(train)])

    def matrix(window):
        x = levels(window)
        rows = np.abs(x) if name == "ENVCOV" else np.vstack([x[:, 2:], x[:, 1:-1], x[:, :-2]])
        moments = np.mean([np.outer(sample, sample) for sample in rows.T], axis=0)
        return moments + 1e-4 * (np.square(rows).mean() + 0.01) * np.eye(len(rows))

    whitener = expm(-np.mean([logm(matrix(window)) for window in train], axis=0) / 2)
    expected = [logm(whitener @ matrix(window) @ whitener) for window in test]
    upper = [one[np.triu_indices(len(one))] for one in expected]
    np.testing.assert_allclose(fitted(name, train, test).values, upper, atol=1e-9)


def test_columns_name_their_channels_and_delays():
    names = extract(step("features", "LOGCOV"), windows(noise(1, 1, 4))).names
    assert names == ["ch1 × ch1: LOGCOV", "ch1 × ch1 -1: LOGCOV", "ch1 -1 × ch1 -1: LOGCOV"]


def test_a_column_of_a_large_array_holds_the_pair_that_it_names():
    x = np.random.default_rng(0).normal(size=(1, 40, 500))
    x[0, 35] += 3 * x[0, 30]
    columns = extract(step("features", "LOGCOV"), windows(x))
    assert columns.names[columns.values.argmax()] == "ch36 × ch36: LOGCOV"
    assert columns.values[0, columns.names.index("ch31 × ch36: LOGCOV")] > 1


def test_rest_is_the_quietest_windows_level():
    # The windows' mean squares about 5 are 0, 16 and 16 + 16.
    levels = Levels.fit(lambda: [windows([[[5, 5]], [[1, 9]]]), windows([[[5, 13]]])])
    assert (levels.rest.item(), levels.unit.item()) == (5, 4)


def test_log_amplitudes_by_hand():
    # The steps are -4, 4, -4 and the second steps 8, -8.
    (found,) = extract(step("features", "LOGAMP"), windows([1, -3, 1, -3])).values
    amplitudes = np.array([2, 4, 2, (128 / 9) ** 0.5, 8])
    assert found == pytest.approx([*np.log(amplitudes + 0.01), np.log(2**0.5 - 1)])


@each_feature
@settings(max_examples=15, derandomize=True, deadline=None)
@given(channels=st.sampled_from([1, 2, 8, 40]), samples=st.integers(3, 60), seed=st.integers(0, 99))
def test_gain_offset_and_batch_change_nothing(name, channels, samples, seed):
    x, rng = noise(12, channels, samples, seed=seed), np.random.default_rng(seed)
    other = (x + rng.normal(0, 100, (channels, 1))) * rng.lognormal(0, 6, (channels, 1))
    values = fitted(name, x[:9], x[9:]).values
    np.testing.assert_allclose(
        fitted(name, other[:9], other[10:11]).values[0], values[1], atol=1e-6
    )
    assert values.shape[1] == step("features", name).part.width(Size(1000, channels, samples), None)


@each_feature
def test_a_channel_that_was_dead_in_training_has_no_say(name):
    x = noise(8, 3, 30)
    dead = x.copy()
    dead[:, 1] = 0.1
    np.testing.assert_allclose(fitted(name, dead, x).values, fitted(name, dead, dead).values)


@each_feature
def test_other_trials_get_the_state_of_the_training_trials(tmp_path, name):
    dataset, store = make_dataset(tmp_path, subjects=1, rate_hz=1000.0, samples=500)
    unit = plan(dataset, spec(normalize="none")).units[0]
    signals, features = TrialSignals(store, unit.framing), [step("features", name)]
    trainer = Trainer(signals, unit.folds[0].train, seed=0)
    train, test = (
        np.vstack([signals[trial].reshape(2, 250, 3).swapaxes(1, 2) for trial in trials])
        for trials in (unit.folds[0].train, unit.folds[0].test)
    )
    found = (
        TrialWindows(signals, unit.folds[0].test, trainer.normalizer)
        .columns(trainer.features(features))
        .values
    )
    np.testing.assert_allclose(found, fitted(name, train, test).values, atol=1e-9)
    assert not np.allclose(found, fitted(name, test, test).values, atol=1e-3)
