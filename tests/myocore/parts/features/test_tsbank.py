import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist
from scipy.stats import zscore

from myocore.common.errors import InputError
from myocore.parts.features.tsbank import FAMILIES
from support.synthetic import spec, step, windows
from support.tsfresh_columns import by_tsfresh


def bank(series, **parameters):
    """By label, a value for each row."""
    columns = step("features", "TSBANK", **parameters)(windows(np.atleast_2d(series)[:, None]))
    labels = [name.removeprefix("ch1: ") for name in columns.names]
    return dict(zip(labels, columns.values.T, strict=True))


def signals(samples):
    """Noise, a walk, a rectified signal, a noisy tone, an offset, and coarse whole and decimal."""
    noise = np.random.default_rng(samples).normal(size=(7, samples))
    tone = np.sin(0.7 * np.arange(samples)) + 0.1 * noise[3]
    coarse = np.round(noise[5] * 20), np.round(noise[6], 1)
    return np.array([noise[0], noise[1].cumsum(), abs(noise[2]), tone, 5 + noise[4] / 10, *coarse])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("samples", [7, 19, 30, 60, 61, 300, 601])
def test_every_column_is_tsfreshs(samples):
    series = signals(samples)
    ours, theirs = bank(series), by_tsfresh(series)
    assert set(theirs) == {label for label in ours if not label.startswith("matrix profile")}
    for label, expected in theirs.items():
        known = np.isfinite(expected)
        np.testing.assert_allclose(
            ours[label][known], expected[known], rtol=1e-6, atol=1e-9, err_msg=label
        )
        assert known[:5].all() or samples < 300
        assert label == "sample entropy" or not ours[label][~known].any(), label


@pytest.mark.parametrize(("samples", "length", "too_near"), [(30, 4, 1), (60, 7, 2), (300, 37, 10)])
def test_the_matrix_profile_is_that_of_comparing_every_pair(samples, length, too_near):
    for series in signals(samples)[:5]:
        pieces = zscore(sliding_window_view(series, length), axis=1)
        distances, index = cdist(pieces, pieces), np.arange(len(pieces))
        distances[abs(index - index[:, None]) <= too_near] = np.inf
        profile = distances.min(axis=1)
        expected = [profile.mean(), *np.percentile(profile, [0, 25, 50, 75, 100])]
        found = np.ravel(list(bank(series, families="matrix-profile").values()))
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_sample_entropy_counts_one_match_where_there_is_none():
    # The run 0, 1 makes three pairs, and no run of three comes twice.
    found = bank([0, 1, 5, 0, 1, 9, 0, 1, -7], families="sample-entropy")
    assert found["sample entropy"] == pytest.approx(np.log(3))


def test_a_flat_window_has_no_shape():
    found = bank(np.full(60, 0.1))
    shapes = ("skewness", "kurtosis", "autocorr", "partial", "FFT angle", "Friedrich", "Langevin")
    shapes += ("spectral", "Welch", "Fourier", "binned", "CID")
    assert not any(value for label, value in found.items() if label.startswith(shapes))
    assert found["FFT modulus bin 0"] == pytest.approx(6)


def test_autocorrelation_does_not_depend_on_the_unit():
    series = signals(60)
    volts = bank(series * 1e-6, families="autocorrelation")
    for label, values in bank(series, families="autocorrelation").items():
        np.testing.assert_allclose(volts[label], values, atol=1e-12)


@given(arrays(float, st.integers(4, 80), elements=st.floats(-1e6, 1e6)))
def test_every_column_is_finite(series):
    assert np.isfinite(list(bank(series).values())).all()


def test_the_families_make_up_the_bank_and_each_channel_keeps_its_own_columns():
    x = signals(60)[:6].reshape(3, 2, 60)
    whole = step("features", "TSBANK")(windows(x))
    assert len(whole.names) == 2 * 462
    apart = {}
    for family in FAMILIES:
        apart |= bank(x[:, 1], families=[family])
    assert whole.names[462:] == [f"ch2: {label}" for label in apart]
    np.testing.assert_allclose(whole.values[:, 462:].T, list(apart.values()), atol=1e-12)


def test_families_can_be_swept_and_their_order_makes_no_difference():
    asked = {"sweep": ["fft-abs", ["c3", "welch"], ["welch", "c3", "c3"]]}
    pipelines = spec(features=[{"TSBANK": {"families": asked}}]).pipelines()
    assert [p.features[0].parameters.families for p in pipelines] == [("fft-abs",), ("c3", "welch")]


@pytest.mark.parametrize("families", [[], ["fft"], 3])
def test_unknown_families_are_refused(families):
    with pytest.raises(InputError, match="families"):
        step("features", "TSBANK", families=families)
