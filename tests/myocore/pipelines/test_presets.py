"""Every preset finds what is there, and nothing where there is nothing."""

from statistics import fmean

import numpy as np
import pytest

from myocore import Spec
from myocore.pipelines.presets import presets
from support.synthetic import make_dataset, run

GESTURES = 3


def own_gain(rng, gesture, samples, channels):
    """Each trial can be told from every other by its gain, and none by its gesture."""
    return rng.normal(size=(samples, channels)) * rng.lognormal(0, 0.7, channels)


def own_pattern(rng, gesture, samples, channels):
    """A gesture is louder and higher on a channel of its own."""
    own = np.arange(channels) == gesture
    return rng.normal(size=(samples, channels)) * (1 + 3 * own) + 3 * own


def lightened(name):
    """The pairing study's variations keep what they vary. The study itself covers the rest."""
    shorter = {
        "pairing-study-normalization": {"classifiers": ["LDA"]},
        "pairing-study-thresholds": {"classifiers": ["LDA"]},
        "pairing-study-tuned": {
            "features": ["MAV"],
            "classifiers": presets()["pairing-study-tuned"].spec["classifiers"][5::4],
        },
        "pairing-study-windows": {"features": ["MAV"], "classifiers": ["KNN"]},
    }
    return {"preset": name} | shorter.get(name, {})


def scores(folder, signal, name, subjects):
    keys = lightened(name)
    spec = Spec.parse(keys)
    longest = max(p.preparation.window_ms + 2 * p.preparation.trim_ms for p in spec.pipelines())
    rate_hz = 1000 if longest < 1000 else 100
    dataset, store = make_dataset(
        folder,
        signal,
        subjects=subjects,
        sessions=2 if spec.protocol.kind == "cross-session" else 1,
        gestures=GESTURES,
        repetitions=3,
        samples=round((longest + 3 * min(longest, 1250)) * rate_hz / 1000),
        rate_hz=rate_hz,
    )
    rows = run(dataset, store, **keys)["results"]
    assert [row["error"] for row in rows if "error" in row] == []
    return rows


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", presets())
def test_random_labels_score_at_chance(tmp_path, name):
    # A split that mixed a trial's windows would score near 1 here. With 36 independent test
    # trials, chance itself has a standard error of 0.08.
    rows = scores(tmp_path, own_gain, name, subjects=4)
    assert fmean(row["balanced_accuracy"] for row in rows) == pytest.approx(1 / GESTURES, abs=0.16)
    for pipeline in {row["pipeline"] for row in rows}:
        own = fmean(row["balanced_accuracy"] for row in rows if row["pipeline"] == pipeline)
        assert own < 0.62, pipeline


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", presets())
def test_a_real_difference_is_found(tmp_path, name):
    rows = scores(tmp_path, own_pattern, name, subjects=1)
    assert max(row["balanced_accuracy"] for row in rows) > 0.9
