import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from myocore.pipelines.extraction import extract
from support.synthetic import step, windows


def value(name, x, span=(-1.0, 1.0), **parameters):
    return extract(step("features", name, **parameters), windows(x, span=span)).values[0]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("RMS", (30 / 4) ** 0.5),
        ("IEMG", 10),
        ("MAV", 2.5),
        ("WL", 3 + 5 + 1),
        ("LOG", 24**0.25),
        ("SSI", 30),
        ("VAR", (0.25 + 12.25 + 2.25 + 6.25) / 3),
        ("WA", 3),
        ("SSC", 1),
        ("SKW", (-0.125 - 42.875 + 3.375 + 15.625) / 4 / 5.25**1.5),
        ("KURT", (0.0625 + 150.0625 + 5.0625 + 39.0625) / 4 / 5.25**2),
    ],
)
def test_hand_worked_values(name, expected):
    assert value(name, [1, -2, 3, 4]) == pytest.approx([expected])


def test_a_step_that_equals_the_threshold_counts():
    assert value("WA", [0, 0.5, 0.75, 0.25], threshold=0.5) == [2]
    assert value("SSC", [0, 0.5, 0, 0.25, 0], threshold=0.25) == [1]


def test_log_floors_zeros():
    assert value("LOG", [0, 1]) == pytest.approx([1e-6])


@pytest.mark.parametrize("name", ["SKW", "KURT"])
@pytest.mark.parametrize("level", [0, 0.1, -1 / 3, 1e9 + 0.1])
def test_moments_of_a_flat_window_are_zero(name, level):
    assert value(name, [level] * 7) == [0]


def test_histogram_bins_are_right_closed_clipped_and_averaged_over_channels():
    channels = [[-5, -1, -0.5, 0], [0.001, 0.5, 1, 7]]
    assert value("HIST", channels, bins=4).tolist() == [1.5, 0.5, 1, 1]
    assert len(value("HIST", channels)) == 30


def test_histogram_spans_the_normalisation_range():
    assert value("HIST", [0.5, 1.5, 1.6], span=(0, 2), bins=2).tolist() == [1, 2]


@given(st.integers(0, 10**6), st.integers(3, 80))
def test_moments_agree_with_scipy(seed, samples):
    x = np.random.default_rng(seed).gamma(2, size=(3, samples))
    assert value("SKW", x) == pytest.approx(stats.skew(x, axis=1))
    assert value("KURT", x) == pytest.approx(stats.kurtosis(x, axis=1, fisher=False))
    assert value("VAR", x) == pytest.approx(stats.tvar(x, axis=1))
