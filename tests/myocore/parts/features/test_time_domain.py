from math import e, log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import burg

from myocore.common.errors import InputError
from support.features import value

X = [1, -2, 0, 3, -1, 1, 2, -1]
# Steps: -3 2 3 -4 2 1 -3. Second differences: 5 1 -7 6 -1 -4. Third: -4 -8 13 -7 -3.


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("RAW", {}, 3 / 8),
        ("MAV1", {}, (0.5 * 1 + 2 + 0 + 3 + 1 + 1 + 0.5 * 2 + 0.5 * 1) / 8),
        ("MAV2", {}, (0.5 * 1 + 2 + 0 + 3 + 1 + 1 + 0.5 * 2 + 0 * 1) / 8),
        ("MAVSLP", {}, 5 / 4 - 6 / 4),
        ("VARE", {}, 21 / 7),
        ("TM3", {}, 27 / 8),
        ("VORDER", {}, (47 / 8) ** (1 / 3)),
        ("VORDER", {"order": 1}, 11 / 8),
        ("AAC", {}, 18 / 8),
        ("DASDV", {}, sqrt(52 / 7)),
        ("ZC", {}, 4),
        ("ZC", {"threshold": 3}, 3),
        ("MYOP", {}, 7 / 8),
        ("MYOP", {"threshold": 2}, 3 / 8),
        ("IASD", {}, 24),
        ("IATD", {}, 35),
        ("IEAV", {}, 1 + 4 * e + 2 * e**2 + e**3),
        ("IE", {}, e**-2 + 2 / e + 1 + 2 * e + e**2 + e**3),
        ("IALV", {}, log(3 * 2 * 5 * 3 * 4) + log(1e12)),
        ("IALV", {"offset": 2.5}, log(3.5 * 2 * 2.5 * 5.5 * 1.5 * 3.5 * 4.5 * 1.5)),
    ],
)
def test_hand_worked_values(name, parameters, expected):
    assert value(name, X, **parameters) == pytest.approx([expected])


def test_raw_of_one_sample_is_the_sample():
    assert value("RAW", [[0.3], [-2]]).tolist() == [0.3, -2]


@given(st.integers(0, 99), st.integers(1, 8), st.integers(20, 200))
def test_ar_agrees_with_statsmodels(seed, order, samples):
    x = np.random.default_rng(seed).normal(size=(2, samples)).cumsum(axis=1)
    expected = [-burg(channel, order, demean=False)[0] for channel in x]
    np.testing.assert_allclose(value("AR", x, order=order), np.ravel(expected), atol=1e-8)


def test_ar_of_flat_windows():
    assert value("AR", [[0.1] * 9, [0] * 9]).tolist() == [-1, 0, 0, 0, 0, 0, 0, 0]


def test_an_exponential_that_overflows_is_refused():
    with pytest.raises(InputError, match="Normalise the signal"):
        value("IE", [1, 2000])
