"""The features of LibEMG's list, each against a hand-worked value or an independent library."""

from itertools import combinations
from math import e, log, log10, sqrt

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from scipy.spatial.distance import cdist

from myocore.common.errors import InputError
from myocore.parts.registry import Size
from support.features import columns, value
from support.synthetic import step

X = [1, -2, 0, 3, -1, 1, 2, -1]
# Steps: -3 2 3 -4 2 1 -3. Second differences: 5 1 -7 6 -1 -4. Sums of squares: 21, 52 and 128.
NOISE = np.random.default_rng(0).normal(size=100)


def check(name, size, **parameters):
    feature = step("features", name, **parameters)
    return feature.part.check(size, feature.parameters)


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("IAV", {}, 11),
        ("ISD", {}, 21),
        ("MEAN", {}, 3 / 8),
        ("WAMP", {"threshold": 3}, 4),
        ("SKEW", {}, stats.skew(X)),
        ("LS", {}, np.mean([abs(a - b) for a, b in combinations(X, 2)]) / 2),
        ("MFL", {}, log10(18)),
        ("MSR", {}, abs(complex(2 + sqrt(3) + sqrt(2), 2 + sqrt(2))) / 8),
        ("VARP", {}, 21 / 8 - 9 / 64),
        ("LD", {}, (2 * 3 * 1 * 4 * 2 * 2 * 3 * 2) ** (1 / 8)),
        ("MAVFD", {}, 18 / 7),
        ("MPK", {}, 3),
        ("TM", {}, 47 / 8),
        ("TM", {"order": 4}, 117 / 8),
        ("MLK", {}, log(11) / 8),
        ("ACT", {}, 21 / 8),
        ("MOB", {}, sqrt(52 / 21)),
        ("COMP", {}, sqrt(128 / 52)),
        ("MDIFF", {}, 52 / 8),
        ("MZP", {}, sqrt(52 / 8)),
        ("COR", {}, 52 / 128 / 21),
        ("PAP", {}, sqrt(21 * 52 / 128)),
        ("MAVSLP", {"segments": 3}, [5 / 3 - 1, 3 / 2 - 5 / 3]),
        ("MAVSLP", {"segments": 5}, [1, -2, 3, -2]),
    ],
)
def test_hand_worked_values(name, parameters, expected):
    np.testing.assert_allclose(value(name, X, **parameters), expected)


def test_the_log_detector_survives_a_product_that_would_overflow():
    x = 1e6 * NOISE
    assert value("LD", x) == pytest.approx(stats.gmean(1 + np.abs(x)))


def test_tdpsd_compares_the_signal_with_its_log_power():
    def descriptors(energy, of_steps, of_bends, length_ratio):
        roots = sqrt(energy) / 3, sqrt(of_steps / 3), sqrt(of_bends / 3)
        m0, m2, m4 = (root**0.1 / 0.1 for root in roots)
        sparseness = sqrt(abs((m0 - m2) * (m0 - m4))) / m0
        found = [m0, m0 - m2, m0 - m4, sparseness, m2 / sqrt(m0 * m4), sqrt(length_ratio)]
        return np.log(np.abs(found))

    # The log power of 1, e, −1, 1 is 0, 2, 0, 0.
    of_steps, of_bends = (e - 1) ** 2 + (e + 1) ** 2 + 4, (2 * e) ** 2 + (e + 3) ** 2
    a = descriptors(3 + e * e, of_steps, of_bends, (2 * e + 2) / (3 * e + 3))
    b = descriptors(4, 8, 20, 4 / 6)
    np.testing.assert_allclose(value("TDPSD", [1, e, -1, 1]), -2 * a * b / (a * a + b * b))


def test_cepstral_coefficients_are_the_cepstrum_of_the_model():
    x = signal.lfilter([1], [1, -0.9, 0.5], NOISE)
    response = np.fft.rfft([1, *value("AR", x, order=6)], 4096)
    cepstrum = 2 * np.fft.irfft(-np.log(np.abs(response)))
    np.testing.assert_allclose(value("CC", x, order=6), cepstrum[1:7])


@pytest.mark.parametrize("rate_hz", [200.0, 1000.0, 2048.0])
def test_spectral_features_follow_scipys_periodogram_at_the_true_rate(rate_hz):
    options = {"nfft": 128, "detrend": False, "return_onesided": False, "scaling": "spectrum"}
    hertz, power = (half[:64] for half in signal.periodogram(NOISE, rate_hz, **options))
    assert value("MNF", NOISE, rate_hz) == pytest.approx(np.average(hertz, weights=power))
    median = np.quantile(hertz, 0.5, weights=power, method="inverted_cdf")
    assert value("MDF", NOISE, rate_hz) == pytest.approx(float(median))
    assert value("MNP", NOISE, rate_hz) == pytest.approx(power.mean())
    assert value("SM", NOISE, rate_hz, order=3) == pytest.approx(power @ hertz**3)
    edges = [edge for edge in (20, 92, 163, 235, 305, 378, 450) if edge < rate_hz / 2]
    means = stats.binned_statistic(hertz, np.sqrt(power), bins=edges).statistic
    np.testing.assert_allclose(value("DFTR", NOISE, rate_hz), means ** (2 / 3))


def test_dftr_refuses_a_rate_or_a_window_that_leaves_a_band_empty():
    with pytest.raises(InputError, match="above 184 Hz"):
        check("DFTR", Size(100.0, 2, 500))
    with pytest.raises(InputError, match="17 samples or more"):
        check("DFTR", Size(2000.0, 2, 16))
    assert check("DFTR", Size(2000.0, 2, 17)) == []
    assert len(value("DFTR", NOISE[:17], 2000.0)) == 6


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize(("rate_hz", "levels"), [(5.0, 1), (200.0, 5), (1000.0, 7), (2048.0, 9)])
def test_wavelet_features_follow_pywavelets(rate_hz, levels):
    bands = [band**2 for band in pywt.wavedec(NOISE, "sym8", level=levels)]
    expected = {
        "WENG": [log(sum(band) + 1e-10) for band in bands],
        "WV": [log(np.var(band) + 1e-10) for band in bands],
        "WWL": [log(sum(abs(band[1:] - band[:-1])) + 1e-10) for band in bands],
        "WENT": [stats.entropy(band) for band in bands],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(value(name, NOISE, rate_hz), values)


def test_phasors_are_distances_between_points_around_a_ring():
    # Four channels lie at right angles, so channels 1 and 3 face each other.
    x = np.outer([3, 4, 5, 12], [1, -1, 1, -1])
    distances = np.array([5, 8, sqrt(153), sqrt(41), 16, 13])
    found = columns("RMSPHASOR", x)
    np.testing.assert_allclose(found.values[0], np.log([*distances, *[1 / 2] * 6]))
    assert found.names[1] == "ch1 × ch3: RMSPHASOR distance"
    np.testing.assert_allclose(value("WLPHASOR", x), np.log([*(6 * distances), *[6 / 8] * 6]))
    with pytest.raises(InputError, match="only one"):
        check("WLPHASOR", Size(1000.0, 1, 100))


def test_sample_entropy_by_hand():
    # Runs of two: 01 10 01 10 00. The first four have one match each, over 4 × 3 comparisons.
    # Runs of three: 010 101 010 100. Two of the first three have one, over 3 × 3.
    assert value("SAMPEN", [0, 1, 0, 1, 0, 0]) == pytest.approx(log((4 / 12) / (2 / 9)))


@given(st.integers(0, 99), st.integers(7, 60), st.integers(1, 4), st.integers(1, 3))
def test_entropies_follow_scipys_distances(seed, samples, dimension, power):
    x = np.random.default_rng(seed).normal(size=samples)
    tolerance, matches, likeness = 0.5 * x.std(), [], []
    for length in (dimension, dimension + 1):
        runs = np.lib.stride_tricks.sliding_window_view(x, length)
        centred = runs - runs.mean(axis=1, keepdims=True)
        others = ~np.eye(len(runs), dtype=bool)[:-1]
        near = cdist(runs[:-1], runs, "chebyshev")[others] <= tolerance
        matches.append(near.sum() / (samples - length) / (samples - dimension - 1))
        alike = np.exp(-(cdist(centred[:-1], centred, "chebyshev")[others] ** power) / tolerance)
        likeness.append(alike.sum() / (samples - length) / (samples - length - 1))
    for name, pair, more in (("SAMPEN", matches, {}), ("FUZZYEN", likeness, {"power": power})):
        shorter, longer = np.array(pair) + np.spacing(1)
        found = value(name, x, dimension=dimension, tolerance=0.5, **more)
        assert found == pytest.approx(log(shorter / longer))


@pytest.mark.parametrize("level", [0, 0.1, -700.3])
def test_a_flat_window_has_plain_values(level):
    flat = np.full(50, level)
    for name in ("SAMPEN", "FUZZYEN", "MOB", "COMP", "COR", "PAP"):
        assert value(name, flat) == 0
    assert value("MFL", flat) == pytest.approx(-12)
    assert not value("WENT", flat)[1:].any()
