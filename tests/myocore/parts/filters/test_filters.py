import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.common.errors import InputError
from myocore.evaluation.plan import plan
from myocore.parts.registry import FILTERS, Size
from support.synthetic import make_dataset, run, spec, step


def tone(hz, rate_hz, seconds=8):
    return np.cos(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)[:, None]


def response(name, at, rate_hz=1000.0, **parameters):
    """The complex gain at a whole frequency, from two seconds well after the start."""
    out = step("filters", name, **parameters)(tone(at, rate_hz), rate_hz)
    return 2 * np.fft.rfft(out[int(4 * rate_hz) : int(6 * rate_hz), 0])[2 * at] / (2 * rate_hz)


def warped(hz):
    return np.tan(np.pi * hz / 1000)


def said(name, rate_hz, **parameters):
    one = step("filters", name, **parameters)
    return " ".join(one.part.check(Size(rate_hz, 1, 1000), one.parameters))


@given(st.integers(2, 490), st.integers(1, 8), st.booleans())
def test_butterworth_gains_are_those_of_the_formula(hz, order, zero_phase):
    w, low, high = warped(hz), warped(20), warped(200)
    cases = [
        ("lowpass", {"cutoff_hz": 200}, w / high),
        ("highpass", {"cutoff_hz": 20}, low / w),
        ("bandpass", {"low_hz": 20, "high_hz": 200}, (w * w - low * high) / (w * (high - low))),
    ]
    for name, edges, distance in cases:
        gain = response(name, hz, order=order, zero_phase=zero_phase, **edges)
        power = 1 / (1 + distance ** (2 * order))
        # Forward and back, the gain is real: there is no shift of phase.
        assert (gain if zero_phase else abs(gain) ** 2) == pytest.approx(power, abs=1e-6)


def test_a_notch_removes_its_frequency_and_only_the_multiples_asked_for():
    assert abs(response("notch", 50)) < 1e-6
    assert abs(response("notch", 100)) > 0.999
    assert abs(response("notch", 180, hz=60, harmonics=3)) < 1e-6
    assert abs(response("notch", 240, hz=60, harmonics=3)) > 0.999
    for edge in (49, 51, 99, 101):
        half_power = abs(response("notch", edge, quality=25, harmonics=2)) ** 2
        assert half_power == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("name", ["bandpass", "lowpass", "highpass", "notch", "envelope"])
def test_by_default_no_sample_depends_on_a_later_one(name):
    signal, one = np.random.default_rng(0).normal(size=(400, 2)), step("filters", name)
    np.testing.assert_array_equal(one(signal, 1000.0)[:150], one(signal[:150], 1000.0))


def test_an_offset_does_not_ring_at_the_start():
    assert abs(step("filters", "bandpass")(np.full((300, 1), 32768.0), 1000.0)).max() < 1e-6


def test_rectify_and_envelope():
    assert step("filters", "rectify")(np.array([[-2.0, 3.0]]), 1000.0).tolist() == [[2, 3]]
    level = step("filters", "envelope")(3 * tone(70, 1000), 1000.0)[1000:]
    assert level == pytest.approx(3 * 2 / np.pi, rel=0.005)


@pytest.mark.parametrize("edge", [100, 500])
def test_an_edge_at_or_above_nyquist_is_lowered_with_a_warning(edge):
    assert f"{edge} Hz was lowered to 95 Hz" in said("bandpass", 200.0, high_hz=edge)
    assert "lowered to 95 Hz" in said("lowpass", 200.0, cutoff_hz=edge)
    assert abs(response("bandpass", 95, 200.0, high_hz=edge)) ** 2 == pytest.approx(0.5)
    assert abs(response("lowpass", 95, 200.0, cutoff_hz=edge)) ** 2 == pytest.approx(0.5)
    assert not said("bandpass", 200.0, high_hz=99)


def test_a_notch_at_nyquist_is_left_out_with_a_warning():
    assert "The notch at 50 Hz was left out:" in said("notch", 100.0)
    assert "at 100 Hz was left out, with any above it" in said("notch", 200.0, harmonics=4)
    assert not said("notch", 200.0)
    np.testing.assert_array_equal(step("filters", "notch")(tone(49, 100), 100.0), tone(49, 100))


@pytest.mark.parametrize(
    ("asked", "way_out"),
    [
        ({"bandpass": {"low_hz": 60, "high_hz": 60}}, "Set low_hz below high_hz"),
        ({"bandpass": {"low_hz": 96}}, "Set low_hz below 95"),
        ({"highpass": {"cutoff_hz": 100}}, "Lower cutoff_hz"),
        ({"resample": {"to_hz": 5000}}, "between 0.2 and 4000"),
    ],
)
def test_the_planner_refuses_what_cannot_be_done(tmp_path, asked, way_out):
    with pytest.raises(InputError, match=way_out) as caught:
        plan(make_dataset(tmp_path)[0], spec(filters=[asked]))
    assert caught.value.field == "filters"


@pytest.mark.parametrize("to_hz", [200, 300, 1000, 2500])
def test_resampling_keeps_a_tone_in_place_whatever_its_offset(to_hz):
    out = step("filters", "resample", to_hz=to_hz)(5000 + tone(20, 1000), 1000.0)
    np.testing.assert_allclose(out[50:-50], 5000 + tone(20, to_hz)[50:-50], atol=0.005)


def test_resampling_removes_what_would_alias():
    assert abs(step("filters", "resample", to_hz=200)(tone(170, 1000), 1000.0)[50:-50]).max() < 0.01


def test_a_rate_that_cannot_be_reached_exactly_is_reported():
    assert "gives 1000 Hz, the nearest to 1000.1 Hz" in said("resample", 2000.0, to_hz=1000.1)
    assert not said("resample", 2048.0, to_hz=1000)


def test_windows_and_later_filters_use_the_new_rate(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1, samples=403)
    filters = [{"resample": {"to_hz": 120}}, "lowpass"]
    assert plan(dataset, spec(filters=filters)).units[0].framing.window == 30
    found = run(dataset, store, filters=filters)
    assert "lowered to 57 Hz" in found["warnings"][0]
    assert found["results"][0]["balanced_accuracy"] > 0.9


@pytest.mark.parametrize("name", ["highpass", "bandpass"])
def test_an_offset_leaves_no_rounding_error_whose_sign_could_be_counted(name):
    signal = np.random.default_rng(0).normal(500, 40, (200, 8))
    signal[:, 0] = 43.7
    filtered = FILTERS[name].function(signal, 1000.0)
    assert not filtered[0].any() and not filtered[:, 0].any() and filtered[1:, 1:].all()
