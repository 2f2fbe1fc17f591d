import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.pipelines import windowing
from myocore.pipelines.extraction import FittedFeature, TrialWindows
from myocore.pipelines.framing import Framing
from myocore.pipelines.normalizer import Normalizer
from myocore.pipelines.signals import TrialSignals
from support.synthetic import make_dataset, spec, step

TRAINING = [np.array([[0.0, 5, 0], [2, 5, 0]]), np.array([[-4.0, 5, 0]])]


@pytest.mark.parametrize(
    ("kind", "expected", "span"),
    [
        ((-1.0, 1.0), [3, 1, 3], (-1, 1)),
        ((0.0, 1.0), [2, 1, 2], (0, 1)),
        ("peak", [2, 1.2, 2], (-1, 1)),
        ("none", [8, 6, 2], (-4, 5)),
    ],
)
def test_normalisation_does_not_clip_and_divides_a_flat_channel_by_one(kind, expected, span):
    normalizer = Normalizer.fit(kind, TRAINING)
    assert normalizer(np.array([8.0, 6, 2])) == pytest.approx(expected)
    assert normalizer.span == span


def ramp(rng, gesture, samples, channels):
    return np.arange(samples * channels, dtype=float).reshape(channels, samples).T.copy() + gesture


@given(st.integers(1, 20), st.integers(1, 25), st.integers(0, 9), st.sampled_from([7, 50, 2**17]))
def test_windows_start_at_the_trim_and_never_cross_the_end(
    tmp_path_factory, window, stride, trim, batch
):
    dataset, store = make_dataset(
        tmp_path_factory.mktemp("signals"),
        ramp,
        subjects=1,
        repetitions=1,
        samples=40,
        rate_hz=1000,
    )
    asked = spec(window_ms=window, stride_ms=stride, trim_ms=trim, select={"channels": ["ch2"]})
    framing = Framing.of(asked.pipelines()[0].preparation, dataset)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(windowing, "BATCH_VALUES", batch)
        windows = TrialWindows(TrialSignals(store, framing), dataset.trials, Normalizer((0, 1)))
        columns = windows.columns([FittedFeature(step("features", "MAV"))])
    starts = range(trim, 40 - trim - window + 1, stride)
    expected = [40 + start + (window - 1) / 2 + g for g in range(3) for start in starts]
    assert columns.values[:, 0] == pytest.approx(expected)
    assert columns.names == ["ch2: MAV"]
    assert windows.labels(["1", "2", "3"]).tolist() == [g for g in range(3) for _ in starts]
