import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.recordings.importing.onsets import bursts
from myocore.recordings.layout import Onset
from support.sources import bursting

SECONDS = np.array([[2, 3.5], [6, 7], [10, 13], [15, 16.5], [19, 20.5]])


def assert_found(signal, kinds, rate_hz, within=0.1):
    found = np.array(bursts(signal, kinds, rate_hz, Onset())) / rate_hz
    assert found.shape == SECONDS.shape
    assert np.abs(found - SECONDS).max() <= within


def emg(rate_hz, gains=8.0, seed=0):
    return bursting((SECONDS * rate_hz).astype(int), 24 * rate_hz, gains, seed=seed)


@given(
    st.sampled_from([200, 1000, 2048]),
    st.floats(3, 50),
    st.sampled_from([1e-6, 1, 300]),
    st.integers(0, 99),
)
def test_edges_are_found_at_any_rate_scale_and_offset(rate_hz, gain, scale, seed):
    assert_found((emg(rate_hz, gain, seed) + 512) * scale, ["EMG"] * 2, rate_hz)


def test_weak_bursts_beside_strong_ones():
    assert_found(emg(1000, [20, 6, 20, 6, 12]), ["EMG"] * 2, 1000, 0.12)


def test_drift_hum_and_dead_channels_do_not_matter():
    time = np.arange(24_000)[:, None] / 1000
    signal = emg(1000) + 40 * np.sin(time / 3) + 2 * np.sin(2 * np.pi * 50 * time)
    assert_found(np.c_[signal, np.zeros(24_000), bursting([], 24_000)], ["EMG"] * 5, 1000)


@pytest.mark.parametrize(("kind", "sign"), [("FMG", 1), ("FMG", -1), ("EMG", 1)])
def test_pressure_rising_or_falling_and_envelopes(kind, sign):
    time = np.arange(1200) / 50
    held = sum((time >= start) & (time < stop) for start, stop in SECONDS)
    signal = (500 + sign * 100 * held + time / 2)[:, None] + bursting([], 1200)
    assert_found(signal, [kind] * 2, 50, 0.12)


@given(st.sampled_from([100, 200, 1000]), st.sampled_from(["EMG", "FMG"]), st.integers(0, 99))
def test_rest_alone_has_no_bursts(rate_hz, kind, seed):
    assert bursts(bursting([], 20 * rate_hz, seed=seed), [kind] * 2, rate_hz, Onset()) == []


def test_short_dips_are_bridged_and_twitches_dropped():
    signal = bursting([(1000, 2000), (2200, 3000), (5000, 5150), (7000, 8000)], 10_000)
    found = bursts(signal, ["EMG"] * 2, 1000, Onset())
    assert np.allclose(found, [(1000, 3000), (7000, 8000)], atol=60)
